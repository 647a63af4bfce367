/** The way to a range of samples in a resource of any container, and to its end. */
import type { FlacEvent } from "../decode/flac_event.ts";
import { openLink, type ReadFlacOptions } from "../decode/read_flac.ts";
import { audioOfFlac } from "../formats/flac.ts";
import type { FormatEvent, FormatOptions } from "../formats/input_format.ts";
import { readAnyFlac } from "../formats/recognise.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { type ByteSource, readOnward } from "./byte_source.ts";
import { fromFirstFrame, locateSample } from "./locate_sample.ts";
import { inOrder, provenEnd } from "./numbering.ts";
import type { Landing } from "./ogg_seeker.ts";
import type { Survey } from "./survey_stream.ts";

/** An open resource. */
export interface Seeking {
  source: ByteSource;
  survey: Survey;
  signal: AbortSignal;
  /** Whether `to` will change the audio. */
  isConverted?: boolean;
}

/** The bytes to give the reader, and what to add to its options so that it takes them. */
export interface Route {
  chunks: AsyncIterable<Uint8Array>;
  reading: {
    offset: number;
    read(input: ByteQueue, options: FormatOptions): Parser<void, FormatEvent>;
  };
}

/** Seeks to `start` or a little before it. `end` only says how much to ask the source for. */
export async function routeTo(
  { start, end }: { start: number; end: number },
  seeking: Seeking,
): Promise<Route> {
  const { source, signal } = seeking, landing = await land(start, seeking);
  if (!landing) {
    return { chunks: source.read(0, Infinity, signal), reading: { offset: 0, read: readAnyFlac } };
  }
  const { offset, bytesToTarget, bytesPerSample, frameBytes, preamble } = landing;
  const length = bytesToTarget + (end - start) * bytesPerSample + 2 * frameBytes;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    if (preamble) yield preamble;
    yield* readOnward(source, { start: offset, length, signal });
  }
  const read: Route["reading"]["read"] = (input, options) =>
    audioOfFlac((reading) => landing.read(input, reading), options);
  return { chunks: chunks(), reading: { offset: offset - (preamble?.length ?? 0), read } };
}

/** The count of samples by the last frame, unless the frames' numbers cannot be gone by. */
export async function seekLength(
  { source, survey: { info, map, ogg }, signal }: Seeking,
): Promise<number | undefined> {
  if (!map) return await ogg?.findLength({ source, signal });
  return (await provenEnd(info.streamInfo!, { source, map, signal }))?.sample;
}

/** Where to start decoding for `target`, unless that must be the start of the resource. */
async function land(
  target: number,
  { source, survey: { info, map, ogg }, signal, isConverted }: Seeking,
): Promise<Landing | undefined> {
  if (!map) return await ogg?.land(target, { source, signal }, isConverted);
  const context = { source, map, signal };
  const { met, ...found } = await locateSample(Math.min(target, map.totalSamples - 1), context);
  const isSound = found.offset === map.first.offset ||
    await provenEnd(info.streamInfo!, context) && inOrder([map.first, ...met, ...map.witnesses!]);
  const approach = isSound ? found : fromFirstFrame(target, map);
  return {
    ...approach,
    frameBytes: map.frameBytes,
    *read(input: ByteQueue, options: ReadFlacOptions): Parser<void, FlacEvent> {
      yield { type: "start", info };
      const link = openLink(info.streamInfo, { ...options, seekedTo: approach.sample });
      yield* link.read(input);
      yield* link.end(input.position);
    },
  };
}
