/** Gets the reader to `start` without reading what lies before it, where the format allows that. */
import { inputNeeded } from "../convert/converted_range.ts";
import { SampleRange } from "../convert/sample_range.ts";
import { FlacLog } from "../decode/flac_log.ts";
import { FlacError } from "../format/error.ts";
import type { FlacWarning } from "../format/warning.ts";
import { mayLieLow } from "../formats/iff/format_chunk.ts";
import type { AudioDescription } from "../formats/input_format.ts";
import { strideOf } from "../pcm/pcm_layout.ts";
import { type ByteSource, HEAD_BYTES, parseAt } from "../seek/byte_source.ts";
import { routeTo } from "../seek/route.ts";
import { mapFrames, type Survey } from "../seek/survey_stream.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { describeAudio, readStored } from "./audio_reader.ts";
import type { ReaderOptions } from "./read_options.ts";

/** The bytes to give the reader, and what to add to its options so that it takes them. */
interface Route {
  chunks: AsyncIterable<Uint8Array>;
  reading?: ReaderOptions;
}

/** What the start of a source says. */
interface Head {
  audio: AudioDescription;
  /** Where the samples start, if they lie in the source as they are. */
  offset?: number;
  /** Present if it is FLAC whose frames can be searched. */
  survey?: Survey;
}

export async function seekStart(
  source: ByteSource,
  { options, signal }: { options: ReaderOptions; signal: AbortSignal },
): Promise<Route> {
  const all = source.read(0, Infinity, signal);
  if (!options.start || options.recoverWith) return { chunks: all };
  const warnings: FlacWarning[] = [];
  const quiet = { ...options, onWarning: (warning: FlacWarning) => void warnings.push(warning) };
  const head = await parseAt((input) => readHead(input, quiet), { source, start: 0, signal });
  if (!head) return { chunks: all };

  // A caller's function picks its sample once.
  const { audio, survey } = head, { start, end } = new SampleRange(audio, options);
  const sample = inputNeeded({ start, end }, audio.format, options.to).start;
  if (!survey) {
    return {
      chunks: pastSamples(sample, { source, signal, head }) ?? all,
      reading: { start, end },
    };
  }
  const route = await routeTo({ start: sample, end: Infinity }, { source, survey, signal });
  // The reader will not pass through the metadata again.
  for (const warning of warnings) options.onWarning?.(warning);
  const known = { metadata: audio.metadata };
  return { chunks: route.chunks, reading: { ...route.reading, start, end, known } };
}

/** Gives nothing for a fault or a media file, which are for the reading that follows. */
function* readHead(input: ByteQueue, options: ReaderOptions): Parser<Head | undefined> {
  try {
    const log = new FlacLog(), events = readStored(input, { ...options, log });
    const audio = yield* describeAudio(events, options), { info } = log;
    if (info?.container === "flac" && info.streamInfo) {
      const map = yield* mapFrames(input, { info, options });
      return { audio, survey: map && { info, map } };
    }
    if (audio.isCompressed || audio.hasChunks && !options.validBits && isInDoubt(audio)) {
      return { audio };
    }
    for (const event of events) {
      if (event) return { audio, offset: input.offsetOf(event as Uint8Array) };
      yield;
    }
    return { audio };
  } catch (error) {
    if (!(error instanceof FlacError)) throw error;
  }
}

/** Whether only the first samples can show which end of their bytes all of them fill. */
function isInDoubt({ stored }: AudioDescription): boolean {
  return stored.encoding !== "float" && mayLieLow(stored);
}

/**
 * The reader does not look at samples before its range if it believes the stated length. So it is
 * shown silence in their place, and still finds whatever follows the audio.
 */
function pastSamples(
  sample: number,
  { source, signal, head: { audio, offset } }: {
    source: ByteSource;
    signal: AbortSignal;
    head: Head;
  },
): AsyncIterable<Uint8Array> | undefined {
  if (offset === undefined) return undefined;
  const skipped = Math.min(sample, audio.totalSamples) * strideOf(audio.stored);
  const from = offset + HEAD_BYTES, to = Math.min(offset + skipped, source.size);
  if (to <= from) return undefined;
  return (async function* (): AsyncGenerator<Uint8Array> {
    yield* source.read(0, from, signal);
    const silence = new Uint8Array(1 << 20);
    for (let at = from; at < to; at += silence.length) yield silence.subarray(0, to - at);
    yield* source.read(to, Infinity, signal);
  })();
}
