import type { CueSheetBlock } from "./cue_sheet.ts";
import type { PictureBlock } from "./picture.ts";
import type { SeekTableBlock } from "./seek_table.ts";
import type { StreamInfoBlock } from "./stream_info.ts";
import type { VorbisCommentBlock } from "./vorbis_comment.ts";

/** Room for other blocks to grow into, so that an edit need not move the audio. */
export interface PaddingBlock {
  /** The kind of block. */
  type: "padding";
  /** Its size in bytes, without the four of its header. */
  length: number;
}

/** Data that belongs to some other program. */
export interface ApplicationBlock {
  /** The kind of block. */
  type: "application";
  /** The program's registered ID: four bytes, as four Latin-1 characters. */
  id: string;
  /** What follows the ID. */
  data: Uint8Array;
}

/** A block that is carried along unread. */
export interface UnknownBlock {
  /** The kind of block. */
  type: "unknown";
  /** The type number in its header: 7 to 126, or that of a known type if the block is damaged. */
  code: number;
  /** What follows the header. */
  data: Uint8Array;
}

/** A metadata block as plain data (RFC 9639, section 8). */
export type MetadataBlock =
  | StreamInfoBlock
  | PaddingBlock
  | ApplicationBlock
  | SeekTableBlock
  | VorbisCommentBlock
  | CueSheetBlock
  | PictureBlock
  | UnknownBlock;

/** The member of {@linkcode MetadataBlock} with a given `type`. */
type BlockOf<Type extends MetadataBlock["type"]> = Extract<MetadataBlock, { type: Type }>;

/** The known types, each at the index of its type number. */
export const BLOCK_TYPES: readonly MetadataBlock["type"][] = [
  "streaminfo",
  "padding",
  "application",
  "seektable",
  "vorbis-comment",
  "cuesheet",
  "picture",
];

export const BLOCK_HEADER_BYTES = 4;
export const MAX_BLOCK_BYTES = 2 ** 24 - 1;

/** The type number that stands for `block` in its header. */
export function blockCode(block: MetadataBlock): number {
  return block.type === "unknown" ? block.code : BLOCK_TYPES.indexOf(block.type);
}

/** The format's own name for a type number: "VORBIS_COMMENT". */
export function blockName(code: number): string {
  return (BLOCK_TYPES[code] ?? "unknown").replace("-", "_").toUpperCase();
}

/** The first of `blocks` that is of `type`. */
export function findBlock<Type extends MetadataBlock["type"]>(
  blocks: readonly MetadataBlock[],
  type: Type,
): BlockOf<Type> | undefined {
  return blocks.find((block): block is BlockOf<Type> => block.type === type);
}

/** The order of Ogg, whose programs look for tags just after STREAMINFO, even if there are none. */
export function withTagsSecond([first, ...rest]: readonly MetadataBlock[]): MetadataBlock[] {
  const tags = rest.find((block) => BLOCK_TYPES[blockCode(block)] === "vorbis-comment") ??
    { type: "vorbis-comment", vendor: "", comments: [] };
  return [first, tags, ...rest.filter((block) => block !== tags)];
}
