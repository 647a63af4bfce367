/** The JSON that `--list --json` gives for a file, and from which `--import-tags-from` takes tags. */
import type { ForeignTag } from "../../decode/foreign_tags.ts";
import { show } from "../../format/arguments.ts";
import { enforceLimit } from "../../format/limits.ts";
import {
  BLOCK_HEADER_BYTES,
  BLOCK_TYPES,
  blockCode,
  type MetadataBlock,
} from "../../metadata/blocks/block.ts";
import type { VorbisCommentBlock } from "../../metadata/blocks/vorbis_comment.ts";
import { blockByteLength } from "../../metadata/edit/padding.ts";
import { isValidTagName, mergeTags } from "../../metadata/tags/tags.ts";
import { CommandError } from "../shared/flags.ts";

interface Listing {
  file: string;
  /** Each with its number in the file. */
  blocks: [number, MetadataBlock][];
  foreignTags: ForeignTag[];
}

/** One line, without its end. */
export function formatListing({ file, blocks, foreignTags }: Listing): string {
  return JSON.stringify({
    file,
    blocks: blocks.map(([number, block]) => toJson(block, number)),
    ...foreignTags.length > 0 && { foreignTags },
  });
}

/** The library's own fields, with bytes in base64. */
function toJson(block: MetadataBlock, number: number): object {
  const length = blockByteLength(block) - BLOCK_HEADER_BYTES;
  const { Buffer } = process.getBuiltinModule("node:buffer");
  const data = "data" in block ? Buffer.from(block.data).toString("base64") : undefined;
  return { number, code: blockCode(block), length, ...block, data, originalBytes: undefined };
}

/** Whether JSON starts before any tag does. A tag's name may start with a bracket, but not so. */
export function isJson(text: string): boolean {
  return /^[ \t]*(\{\s*["}]|\[\s*[{"])/m.test(text.split("=", 1)[0]);
}

/** The tags of a listing, in order. Its other blocks are passed over. */
export function tagsOfListing(text: string): [name: string, value: string][] {
  const { blocks } = Object(parseListing(text));
  if (!Array.isArray(blocks)) throw notAListing('it has no list of "blocks"');
  const [merged] = mergeTags(blocks.filter(holdsTags)) as (VorbisCommentBlock | undefined)[];
  const comments = merged?.comments ?? [];
  enforceLimit("maxTags", comments.length, { limits: undefined, what: "The number of tags" });
  return comments.map(splitComment);
}

function parseListing(text: string): unknown {
  let listings: unknown[];
  try {
    // jq and PowerShell may put the one listing in an array.
    listings = [JSON.parse(text)].flat();
  } catch (cause) {
    listings = text.match(/^\{"file":/gm) ?? [];
    if (listings.length < 2) {
      const message = `Cannot read the tag file as JSON: ${(cause as Error).message}`;
      throw new CommandError(message, { cause });
    }
  }
  if (listings.length === 1) return listings[0];
  throw notAListing(`it has ${listings.length} entries, and must describe just one file`);
}

function holdsTags(block: unknown): block is VorbisCommentBlock {
  const { type, code, comments } = Object(block);
  if (type === "unknown" && BLOCK_TYPES[code] === "vorbis-comment") {
    throw new CommandError("The tag file lists a damaged block of tags, which cannot be imported");
  }
  if (type !== "vorbis-comment" && comments === undefined) return false;
  if (type === "vorbis-comment" && Array.isArray(comments)) return true;
  throw notAListing('a block of tags needs the "type" "vorbis-comment" and a list of "comments"');
}

/** Halves of surrogate pairs, but for those that stand for bytes which are not UTF-8. */
const NO_CHARACTER = /[\ud800-\udc7f\udd00-\udfff]/u;

function splitComment(comment: unknown, index: number): [name: string, value: string] {
  const text = typeof comment === "string" ? comment : "", equals = text.indexOf("=");
  const fault = equals < 0
    ? "is not a string of the form NAME=value"
    : !isValidTagName(text.slice(0, equals))
    ? "has a name that is empty, or not printable ASCII"
    : NO_CHARACTER.test(text) && "holds half of a character";
  if (!fault) return [text.slice(0, equals), text.slice(equals + 1)];
  const shown = show(text ? text.slice(0, 60) : comment);
  throw new CommandError(`Comment ${index + 1} of the tag file ${fault}: ${shown}`);
}

function notAListing(reason: string): CommandError {
  return new CommandError(`The tag file is JSON, but not as --list --json gives it: ${reason}`);
}
