/** Finds all the tags of a source that can seek, also those that follow its audio. */
import { checkOptions, isFunction } from "../format/arguments.ts";
import type { FlacError } from "../format/error.ts";
import { isLimits } from "../format/limits.ts";
import { findFormat } from "../formats/table.ts";
import { type InputTagOptions, TagChunks } from "../formats/tags/tag_chunks.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { isEncoding } from "../metadata/decode_text.ts";
import { skipLeader } from "../metadata/id3v2.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { ParserCore, runCore } from "../streams/core.ts";
import { type LocalSource, parseSeeking, seekableSource } from "../streams/seekable_source.ts";
import type { ReadOptions } from "./read_options.ts";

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
  return (await scanTags(source, options)).blocks();
}

/** The tags of a source, for the reader's `tagChunks` option. */
export async function scanTags(source: LocalSource, options: InputTagOptions): Promise<TagChunks> {
  const tags = new TagChunks(options);
  for await (const _ of parseSeeking(await seekableSource(source), (input) => scan(input, tags)));
  return tags;
}

/** As {@linkcode scanTags}, in memory, if they are wanted. */
export function scanTagsIn(bytes: Uint8Array, options: ReadOptions): TagChunks | undefined {
  if (!options.tagsFromInput || options.format) return undefined;
  const tags = new TagChunks(options);
  Array.from(runCore(new ParserCore((input) => scan(input, tags)), bytes));
  return tags;
}

function* scan(input: ByteQueue, tags: TagChunks): Parser {
  try {
    yield* skipLeader(input, tags.keepLeader);
  } catch (error) {
    // It is for the reader of the audio to say that a tag is cut short.
    if ((error as FlacError).code !== "truncated") throw error;
  }
  yield* input.fill(16);
  yield* findFormat(input.bytes)?.scanTags?.(input, tags) ?? [];
}
