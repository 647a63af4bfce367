import { isBoolean, isFunction, type OptionChecks } from "../../format/arguments.ts";
import { FlacError } from "../../format/error.ts";
import { isLimits, type Limits } from "../../format/limits.ts";
import type { WarningHandler } from "../../format/warning.ts";
import {
  BLOCK_TYPES,
  blockCode,
  findBlock,
  type MetadataBlock,
  withTagsSecond,
} from "../blocks/block.ts";
import { fitOggPadding, fitPadding } from "./padding.ts";
import type { Renumberer } from "../../ogg/renumber_pages.ts";
import { writeHeaderPages } from "../../ogg/write_header_pages.ts";
import type { Head } from "../parse_metadata.ts";
import { serializeBlocks, serializeMetadata } from "../blocks/block_bytes.ts";
import { setTags } from "../tags/set_tags.ts";
import { isTags, mergeTags, type Tags } from "../tags/tags.ts";
import { checkBlocks, faultsOf } from "../write_metadata.ts";

/** A change to the metadata of an existing stream. */
export interface EditOptions {
  /** Gives the blocks to write, STREAMINFO first. It may change the ones that it is handed. */
  edit?: (blocks: MetadataBlock[]) => readonly MetadataBlock[] | Promise<readonly MetadataBlock[]>;
  /** Tags to replace, after `edit`. An empty list of values removes one; others are kept. */
  tags?: Tags;
  /**
   * Gathers the padding at the end, and resizes it to keep the audio where it is. With `false`, the
   * blocks are written as they are. Default: true.
   */
  usePadding?: boolean;
  /** Bounds on the input. */
  limits?: Limits;
  /** Hears of each damaged block. One that cannot be mended is kept, with the type `"unknown"`. */
  onWarning?: WarningHandler;
}

export const EDIT_CHECKS: OptionChecks<EditOptions> = {
  edit: isFunction,
  tags: isTags,
  usePadding: isBoolean,
  limits: isLimits,
  onWarning: isFunction,
};

/** What stands in for the metadata of a stream. */
export interface EditedHead {
  /** The marker and blocks, or Ogg's header pages. */
  bytes: Uint8Array<ArrayBuffer>;
  /** Present if all that follows must pass through it, since pages or frames change their numbers. */
  renumber?: Renumberer;
}

/** Applies an edit to the metadata of a stream. */
export async function applyEdit(
  { metadata, markerOffset, audioOffset, ogg }: Head,
  { edit, tags, usePadding = true }: EditOptions,
): Promise<EditedHead> {
  const before = faultsOf(metadata);
  let edited = edit ? await edit(mergeTags(metadata)) : metadata;
  if (!Array.isArray(edited)) throw new TypeError("edit must return the blocks to write");
  checkBlocks(edited, before);
  edited = tags ? setTags(edited, tags) : mergeTags(edited);
  refuseHiddenTags(edited);
  if (ogg) {
    const blocks = withTagsSecond(edited);
    return writeHeaderPages(serializeBlocks(usePadding ? fitOggPadding(blocks, ogg) : blocks), ogg);
  }
  const blocks = usePadding ? fitPadding(edited, audioOffset - markerOffset) : edited;
  return { bytes: serializeMetadata(blocks) };
}

/** Readers take the first block of a type, so new tags beside damaged ones would go unseen. */
function refuseHiddenTags(blocks: readonly MetadataBlock[]): void {
  const first = blocks.find((block) => BLOCK_TYPES[blockCode(block)] === "vorbis-comment");
  if (first?.type !== "unknown" || !findBlock(blocks, "vorbis-comment")) return;
  const message = "The VORBIS_COMMENT block is damaged: remove it before setting tags";
  throw new FlacError("malformed", message);
}
