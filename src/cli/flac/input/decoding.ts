/** A FLAC input: what it says of itself, and which part of it will be read. */
import { bareInfo, type FlacInfo, type FlacInputOptions } from "../../../decode/flac_info.ts";
import { FlacLog } from "../../../decode/flac_log.ts";
import { sampleStride } from "../../../format/audio_format.ts";
import { FLAC_MARKER } from "../../../format/stream_info.ts";
import type { AudioDescription } from "../../../formats/input_format.ts";
import { fileStream } from "../../../fs/file_stream.ts";
import { lendingStream } from "../../../fs/read_ahead.ts";
import { findBlock } from "../../../metadata/blocks/block.ts";
import { skipLeader } from "../../../metadata/id3v2.ts";
import { countStreams } from "../../../ogg/page.ts";
import type { RangeOptions } from "../../../output/decode_options.ts";
import { type DecodeToOptions, decodeWith } from "../../../output/decode_to.ts";
import { type DecodeResult, flacReading } from "../../../output/decoder_core.ts";
import { describeAudio, readStored } from "../../../reader/audio_reader.ts";
import type { ReaderOptions } from "../../../reader/read_options.ts";
import type { ByteQueue } from "../../../streams/byte_queue.ts";
import { spells } from "../../../streams/bytes.ts";
import { parseStart } from "../../../streams/parse_start.ts";
import type { Sink } from "../../../streams/sink.ts";
import { CommandError } from "../../shared/flags.ts";
import { checkReached, cueRange, isPartial, type Range, rangeOf } from "../flags/range.ts";
import type { Job } from "../job.ts";
import { FramesAhead } from "./frames_ahead.ts";
import { nativeMd5 } from "./native_md5.ts";

/** What decoding, testing and analyzing an input have in common. */
export interface Decoding {
  info: FlacInfo;
  range: Range;
  options: FlacInputOptions & RangeOptions;
  /** Shows that so many samples of the range are done. */
  advance(sampleCount: number): void;
  /** Judges the finished work. */
  conclude(result: DecodeResult): void;
}

/** Reads the metadata of a FLAC input, and settles how the rest will be read. */
export async function openDecoding(job: Job): Promise<Decoding> {
  const { ogg, serialNumber, decodeChain, recover } = job.settings;
  const { size, name, track: media } = job.input.origin, log = new FlacLog();
  const samples = media?.format && { ...media, inputSize: size };
  const audio = await peekAudio(job, flacReading({ ...samples, serialNumber, recover, log }));
  const info = log.info ?? bareInfo(audio.format, audio.metadata);
  const { sampleRate, channels, bitsPerSample } = info.format;
  if (info.container === "flac") {
    if (ogg) throw new CommandError("This is native FLAC, not Ogg: leave out --ogg");
    if (serialNumber !== undefined) job.note("--serial-number has no effect: this is not Ogg");
  } else if (await countOggStreams(job) === "several" && !decodeChain) {
    job.note("Only one of its Ogg streams is read: --decode-chained-stream reads all of a chain");
  }

  const { totalSamples } = audio, range = chooseRange(job, audio);
  if (isPartial(range)) job.lose("only a part of it is decoded");
  const expected = (range.end ?? totalSamples) - range.start;
  const ratio = size && totalSamples && !decodeChain
    ? 8 * size / (totalSamples * channels * bitsPerSample)
    : undefined;
  const track = job.session.display.track(name);
  const links = decodeChain ? "all" : "first";
  return {
    info,
    range,
    options: { ...samples, ...range, serialNumber, links, recover, onWarning: job.onWarning },
    advance(sampleCount: number): void {
      const fraction = expected > 0 && sampleCount <= expected ? sampleCount / expected : undefined;
      track({ fraction, seconds: sampleCount / sampleRate, ratio });
    },
    conclude({ md5Status, sampleCount }: DecodeResult): void {
      if (!totalSamples) checkReached(range, sampleCount);
      if (md5Status === "not-stated") {
        const message = "It states no MD5 to check its audio by";
        // A media file's track seldom has an MD5, since its muxer writes the header before the
        // audio.
        if (media) job.note(message);
        else job.warn({ message });
      } else if (!totalSamples && sampleCount > 0) job.caution("It does not state its length");
    },
  };
}

/** A file with less FLAC than this is decoded before another thread could be of use. */
const WORTH_THREADS = 24 << 20;

/** Other threads to decode an input of native FLAC, if that pays. They must be closed. */
function framesAheadFor(
  { input, settings: { threads, recover }, session: { console: { entry } } }: Job,
  { format, totalSamples }: Pick<AudioDescription, "format" | "totalSamples">,
): FramesAhead | undefined {
  const size = input.origin.stats?.size ?? 0,
    expansion = totalSamples * sampleStride(format) / size;
  return size >= WORTH_THREADS && threads > 1 && entry && !recover && !input.origin.track?.format
    ? new FramesAhead(input.read, { format, threads, entry, expansion })
    : undefined;
}

/** The bytes of any audio, and the options with which other threads decode them, if that pays. */
export async function readOnThreads(
  job: Job,
  audio: AudioDescription & { reading: ReaderOptions },
): Promise<
  { source: ReadableStream<Uint8Array>; options: ReaderOptions; close(): void } | undefined
> {
  const isNativeFlac = !audio.reading.format && spells(await job.input.head(4), FLAC_MARKER);
  const ahead = isNativeFlac ? framesAheadFor(job, audio) : undefined;
  return ahead && {
    source: lendingStream(ahead.read),
    options: { prefetched: ahead.prefetched, newMd5: nativeMd5 },
    close: () => ahead.close(),
  };
}

/** Decodes the input from its start, into `sink` if there is one, and on threads if that pays. */
export async function decodeInput(
  job: Job,
  { info, sink, options }: { info: FlacInfo; sink?: Sink; options: DecodeToOptions },
): Promise<DecodeResult> {
  const audio = { format: info.format, totalSamples: info.streamInfo?.totalSamples ?? 0 };
  const ahead = info.container === "flac" ? framesAheadFor(job, audio) : undefined;
  try {
    const source = lendingStream(ahead?.read ?? job.input.read);
    return await decodeWith(source, sink, {
      ...options,
      signal: job.session.console.signal,
      ...ahead && { prefetched: ahead.prefetched, newMd5: nativeMd5 },
    });
  } finally {
    ahead?.close();
  }
}

function chooseRange(job: Job, { format, totalSamples, metadata }: AudioDescription): Range {
  const { cue } = job.settings;
  if (!cue) return rangeOf(job.settings, { ...format, totalSamples });
  const sheet = findBlock(metadata, "cuesheet");
  if (sheet) return cueRange(cue, { sheet, totalSamples });
  job.warn({ message: "It has no cue sheet for --cue, so all of it is decoded" });
  return { start: 0 };
}

/** What an input says of itself. Warnings are left for the reading that follows. */
export function peekAudio(job: Job, reading: ReaderOptions): Promise<AudioDescription> {
  return job.input.peek((input) => describeAudio(readStored(input, reading), reading));
}

/**
 * Whether an Ogg input is one stream or several, which its start does not tell. That cannot be
 * known of a pipe, nor of a file whose pages break off.
 */
export async function countOggStreams(job: Job): Promise<"one" | "several" | "unknown"> {
  const { path } = job.input.origin;
  function* parse(input: ByteQueue): ReturnType<typeof countStreams> {
    yield* skipLeader(input);
    return yield* countStreams(input);
  }
  const count = path === undefined ? "unknown" : await parseStart(fileStream(path), parse);
  if (count !== "one") job.lose("it may hold more than one Ogg stream");
  return count;
}
