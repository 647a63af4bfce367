/** The ways to run a scan for tags: on bytes, on a source that seeks, and on a passing stream. */
import {
  checkOptions,
  isBoolean,
  isFunction,
  isInstance,
  type OptionChecks,
  unwrapBuffer,
} from "../format/arguments.ts";
import { isLimits } from "../format/limits.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { isEncoding } from "../metadata/decode_text.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { ParserCore } from "../streams/core.ts";
import { type LocalSource, seekableSource } from "../streams/seekable_source.ts";
import { type InputTagOptions, type Scan, TagChunks } from "../formats/tags/tag_chunks.ts";

/** The options of `encode`, `encodeTo` and `splitAudio` for the tags of a WAV or AIFF file. */
export interface TagsFromInputOptions extends InputTagOptions {
  /**
   * Carries the text and cover art of a WAV or AIFF input over, as {@linkcode readInputTags} reads
   * them. Of a stream, those that follow the audio come too late, and get a warning. Default: false.
   */
  tagsFromInput?: boolean;
}

export const TAGS_FROM_INPUT_CHECKS: OptionChecks<
  Pick<TagsFromInputOptions, "tagsFromInput" | "textEncoding">
> = { tagsFromInput: isBoolean, textEncoding: isEncoding };

/**
 * Reads the LIST/INFO, ID3v2, bext and AIFF text of a WAV, RF64, Wave64 or AIFF file, and its cover
 * art, as blocks for the encoder's `metadata`. Any other input has none.
 *
 * @example
 * ```ts
 * import { FlacEncoderStream, readInputTags } from "@flacstream/flacstream";
 *
 * async function flacOf(wav: Blob): Promise<ReadableStream<Uint8Array>> {
 *   const metadata = await readInputTags(wav);
 *   return wav.stream().pipeThrough(new FlacEncoderStream({ metadata }));
 * }
 * ```
 */
export async function readInputTags(
  source: LocalSource,
  options: InputTagOptions = {},
): Promise<MetadataBlock[]> {
  checkOptions(options, { textEncoding: isEncoding, onWarning: isFunction, limits: isLimits });
  const chunks = new TagChunks(options);
  await scanSource(chunks.scan(), source);
  return chunks.blocks();
}

/** As {@linkcode readInputTags}, in memory. */
export function tagsInBytes(bytes: Uint8Array, options: InputTagOptions): MetadataBlock[] {
  const chunks = new TagChunks(options), scan = chunks.scan();
  for (let step = scan.next(); !step.done;) {
    step = scan.next(bytes.subarray(step.value.at, step.value.at + step.value.length));
  }
  return chunks.blocks();
}

/** Reads the tags of an input beside whoever reads its audio. */
export interface TagListener {
  /** Takes each chunk before the reader of the audio does. */
  hear(chunk: Uint8Array): void | Promise<void>;
  /** Called once, when the audio's header has been read. */
  blocks(): MetadataBlock[];
}

/** Bytes and Blobs give all their tags. Other sources give those that precede the audio. */
export function listenForTags(given: unknown, options: InputTagOptions): TagListener {
  const source = unwrapBuffer(given), chunks = new TagChunks(options);
  const blocks = (): MetadataBlock[] => chunks.blocks();
  if (isInstance(source, Uint8Array) || "slice" in Object(source)) {
    let scanned: Promise<void> | undefined;
    return { hear: () => scanned ??= scanSource(chunks.scan(), source as LocalSource), blocks };
  }
  const message = "Left out the tags that follow the audio: in a stream they come too late for " +
    "FLAC's header, so give the input as a file";
  const scan = chunks.scan(() => options.onWarning?.({ code: "metadata_dropped", message }));
  const core = new ParserCore((input) => scanQueue(scan, input));
  return { hear: (chunk) => void Array.from(core.push(chunk)), blocks };
}

async function scanSource(scan: Scan, source: LocalSource): Promise<void> {
  const input = await seekableSource(source);
  for (let step = scan.next(); !step.done;) {
    const { at } = step.value, length = Math.min(step.value.length, input.size - at);
    step = scan.next(length > 0 ? await input.read(at, length) : new Uint8Array(0));
  }
}

function* scanQueue(scan: Scan, input: ByteQueue): Parser {
  for (let step = scan.next(); !step.done;) {
    const { at, length } = step.value;
    yield* input.skip(at - input.position);
    yield* input.fill(length);
    step = scan.next(input.bytes.subarray(0, length));
  }
}
