import type { EncodeResult } from "../encode/finalizer/encode_result.ts";
import { enforceLimit } from "../format/limits.ts";
import type { StreamInfo } from "../format/stream_info.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import type { AudioSource } from "../reader/encoder_input.ts";
import { pullThrough } from "../reader/open_input.ts";
import { concat } from "../streams/bytes.ts";
import { openFlacPart } from "./flac_part.ts";
import type { OpenPart, PartResult } from "./part.ts";
import { checkSplitOptions, type SplitOptions } from "./split_options.ts";
import { type SplitEvent, Splitter, type SplitterOptions } from "./splitter.ts";

/** One of the files that {@linkcode splitAudio} makes. */
export interface FlacPart {
  /** The whole file, finalized. */
  bytes: Uint8Array<ArrayBuffer>;
  /** Its place among the parts, from 0. */
  index: number;
  /** The samples before it: those of the earlier parts, and of a cue sheet's tracks of data. */
  firstSample: number;
  /** Its format, length and MD5. */
  streamInfo: StreamInfo;
  /** All of its blocks. */
  metadata: MetadataBlock[];
}

/**
 * Encodes a source as several FLAC files: of a size or a length, between given points, or a cue
 * sheet's tracks. Their samples, joined, are the source's, and each has its tags. It makes a part
 * only when asked for it, and holds no other. Leaving the loop, like any failure, cancels the source.
 *
 * @example
 * ```ts
 * import { splitAudio } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 48000, channels: 2, bitsPerSample: 16 };
 * const options = { format, to: { sampleRate: 16000, channels: 1 }, seconds: 2 };
 * for await (const part of splitAudio(new Uint8Array(960000), options)) {
 *   console.log(part.index, part.firstSample, part.bytes.length);
 * }
 * ```
 */
export function splitAudio(
  source: AudioSource,
  options: SplitOptions,
): AsyncGenerator<FlacPart, void> {
  checkSplitOptions(options);
  return collectParts(splitEvents(source, { ...options, openPart: openFlacPart }), options);
}

/** Runs a splitter over a source, for callers that write each part as it is made. */
export function splitEvents<Result extends PartResult>(
  source: AudioSource,
  { openPart, ...options }: SplitterOptions & { openPart: OpenPart<Result> },
): AsyncGenerator<SplitEvent<Result>> {
  return pullThrough(source, options, (given) => new Splitter(given, openPart));
}

async function* collectParts(
  events: AsyncIterable<SplitEvent<EncodeResult>>,
  { limits }: SplitOptions,
): AsyncGenerator<FlacPart, void> {
  const pieces: Uint8Array[] = [];
  let index = 0, length = 0;
  for await (const event of events) {
    if (event instanceof Uint8Array) {
      enforceLimit("maxDecodedBytes", length += event.length, { limits, what: "A part" });
      pieces.push(event);
      continue;
    }
    const { header, firstSample, streamInfo, metadata } = event, bytes = concat(pieces.splice(0));
    bytes.set(header);
    length = 0;
    yield { bytes, index: index++, firstSample, streamInfo, metadata };
  }
}
