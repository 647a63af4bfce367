/** A file as FLAC frames that can be had from any place in it. */
import {
  type CodedFrame,
  encodeTo,
  FlacError,
  type FlacReader,
  MemorySink,
  openFlac,
  type StreamInfo,
} from "@flacstream/flacstream";

export interface Recording {
  /** Its `totalSamples` is the true length, whatever the file states. */
  streamInfo: StreamInfo;
  /** The frames that end after sample `start`, and no later than `end`. */
  frames(start: number, end: number): AsyncGenerator<CodedFrame>;
}

/** FLAC's frames are copied, and other audio is encoded. It throws if the file's end is missing. */
export async function openRecording(file: Deno.FsFile): Promise<Recording> {
  const reader = await openFlac(file).catch((error) => {
    if (!(error instanceof FlacError)) throw error;
  });
  return await (reader?.streamInfo ? copying(reader) : encoding(file));
}

function endOf({ firstSample, sampleCount }: CodedFrame): number {
  return firstSample + sampleCount;
}

async function copying(reader: FlacReader): Promise<Recording> {
  let totalSamples = 0;
  const start = Math.max(0, reader.streamInfo!.totalSamples - 1);
  for await (const frame of reader.readFrames({ start })) totalSamples = endOf(frame);
  return {
    streamInfo: { ...reader.streamInfo!, totalSamples },
    async *frames(start: number, end: number): AsyncGenerator<CodedFrame> {
      for await (const frame of reader.readFrames({ start, end })) {
        if (endOf(frame) <= end) yield frame;
      }
    },
  };
}

async function encoding(file: Deno.FsFile): Promise<Recording> {
  let skipped = 0;
  const { streamInfo } = await encodeTo(file, new WritableStream(), {
    start: ({ totalSamples }) => skipped = Math.max(0, totalSamples - 1),
    patchable: true,
  });
  return {
    streamInfo: { ...streamInfo, totalSamples: skipped + streamInfo.totalSamples },
    async *frames(start: number, end: number): AsyncGenerator<CodedFrame> {
      const sink = new MemorySink();
      await encodeTo(file, sink, { start, end });
      for await (const frame of (await openFlac(sink.bytes())).readFrames()) {
        yield { ...frame, firstSample: start + frame.firstSample };
      }
    },
  };
}
