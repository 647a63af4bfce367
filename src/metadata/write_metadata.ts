import { arrayOf } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { blockCode, blockName, findBlock, type MetadataBlock } from "./blocks/block.ts";
import { isBlock } from "./blocks/is_block.ts";
import { brokenRule, ruleError } from "./blocks/rules.ts";
import { serializeMetadata } from "./blocks/block_bytes.ts";

const SINGLE_TYPES: readonly MetadataBlock["type"][] = [
  "streaminfo",
  "seektable",
  "vorbis-comment",
];

/**
 * Makes the bytes that come before a stream's first frame: the `fLaC` marker and `blocks`, of which
 * the first must be STREAMINFO. A block past 16 MiB is a `FlacError` with the code `too_large`,
 * and one that breaks a rule of RFC 9639 is a `RangeError`, unless it was read so.
 *
 * @example
 * ```ts
 * import { encode, readMetadata, writeMetadata } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const flac = encode(new Uint8Array(1600), { format });
 * const { metadata, audioOffset } = await readMetadata(flac);
 * const bare = new Blob([writeMetadata(metadata.slice(0, 1)), flac.slice(audioOffset)]);
 * ```
 */
export function writeMetadata(blocks: readonly MetadataBlock[]): Uint8Array<ArrayBuffer> {
  checkBlocks(blocks);
  return serializeMetadata(blocks);
}

/** What keeps `blocks` from being a stream's metadata, though each is well formed. */
export function faultsOf(blocks: readonly MetadataBlock[]): Error[] {
  return blocks.flatMap((block, i) => {
    const earlier = blocks.slice(0, i);
    if (SINGLE_TYPES.includes(block.type) && findBlock(earlier, block.type)) {
      const name = blockName(blockCode(block));
      return new FlacError(
        "malformed",
        `A stream can have only one ${name} block: remove the others`,
      );
    }
    const rule = !("originalBytes" in block && block.originalBytes) && brokenRule(block, earlier);
    return rule ? ruleError(block, rule) : [];
  });
}

/** Throws unless `blocks` can be a stream's metadata. It may keep the faults that it had `before`. */
export function checkBlocks(blocks: readonly MetadataBlock[], before: readonly Error[] = []): void {
  arrayOf(isBlock)(blocks, "blocks");
  if (blocks[0]?.type !== "streaminfo") throw new RangeError("The first block must be STREAMINFO");
  const excused = before.map(({ message }) => message);
  for (const fault of faultsOf(blocks)) {
    if (!excused.includes(fault.message)) throw fault;
    excused.splice(excused.indexOf(fault.message), 1);
  }
}
