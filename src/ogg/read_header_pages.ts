/** The metadata of Ogg FLAC, read with all that is needed to put other pages in its place. */
import { FlacError } from "../format/error.ts";
import { enforceLimit, type Limits } from "../format/limits.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { concat, spells } from "../streams/bytes.ts";
import { FLAC_MARKER } from "../metadata/blocks/block.ts";
import { isIntact } from "./checksum.ts";
import {
  CAPTURE_PATTERN,
  CONTINUED,
  FIRST_PAGE,
  LAST_PAGE,
  MAPPING_HEADER_LENGTH,
  MAPPING_SIGNATURE,
  type PageHeader,
  peekPageHeader,
  piecesOf,
} from "./page.ts";

/** The run of pages from the start of a file to the last header page of its first FLAC stream. */
export interface HeaderPages {
  serialNumber: number;
  firstPageNumber: number;
  /** The stream's own pages, and the bytes that they take. */
  count: number;
  byteLength: number;
  /** Whether the last of them ends the stream, which then has no audio. */
  endsStream: boolean;
  /** The mapping's signature and version. */
  mapping: Uint8Array;
  /** The pages of other streams, such as video: those before the stream's first, and the rest. */
  others: { before: Uint8Array[]; after: Uint8Array[] };
}

/** A metadata block with its header, and where its packet starts. */
export type BlockHandler = (bytes: Uint8Array, offset: number) => void;

/** Reads the header pages, and leaves `input` after them. */
export function* readHeaderPages(
  input: ByteQueue,
  { limits, onBlock }: { limits?: Limits; onBlock: BlockHandler },
): Parser<HeaderPages> {
  const start = input.position, others: HeaderPages["others"] = { before: [], after: [] };
  let found: HeaderPages | undefined;
  let packets = 0, isWhole = false, hasLaterPage = false;
  let partial: { pieces: Uint8Array[]; length: number; offset: number } | undefined;

  // Some muxers flag STREAMINFO as the last block though more follow, and some flag none.
  while (!isWhole && !found?.endsStream) {
    const offset = input.position, header = yield* peekPage(input);
    const { flags, serialNumber, pageNumber, bodyAt, length } = header;
    const body = input.bytes.subarray(bodyAt, length);
    const isOurs = found
      ? serialNumber === found.serialNumber
      : opensFlac(header, { body, offset });
    // All first pages come before any other, and a stream has only one.
    if (flags & FIRST_PAGE && (hasLaterPage || found && isOurs)) {
      throw damaged("malformed", "a stream starts among the header pages", offset);
    }
    hasLaterPage ||= !(flags & FIRST_PAGE);
    if (isOurs && !(flags & CONTINUED) && body[0] === 0xff && !partial) break;

    const page = input.take(length).slice();
    enforceLimit("maxMetadataBytes", offset - start, { limits, what: "The Ogg header", offset });
    if (!isOurs) {
      others[found ? "after" : "before"].push(page);
      continue;
    }
    if (!isIntact(page)) {
      throw damaged("crc_mismatch", "a page fails its checksum", offset);
    }
    found ??= {
      serialNumber,
      firstPageNumber: pageNumber,
      count: 0,
      byteLength: 0,
      endsStream: false,
      mapping: body.slice(0, MAPPING_HEADER_LENGTH - 2),
      others,
    };
    const joinsUp = body.length === 0 || Boolean(flags & CONTINUED) === Boolean(partial);
    if (pageNumber !== found.firstPageNumber + found.count++ >>> 0 || !joinsUp) {
      throw damaged("malformed", "a header page is missing", offset);
    }
    found.byteLength += length;
    found.endsStream = (flags & LAST_PAGE) !== 0;
    // One more header page would change which link the pages after it belong to.
    if (found.endsStream && !hasLaterPage && (yield* input.fill(1))) {
      throw notEditable("ends on its first page", offset);
    }

    for (const { from, to, ends } of piecesOf(page)) {
      partial ??= { pieces: [], length: 0, offset: offset + from };
      if (partial.length === 0 && from < to && (isWhole || page[from] === 0xff)) {
        throw notEditable("has audio on a header page", offset);
      }
      if (flags & FIRST_PAGE && packets > 0) throw notEditable("crowds its first page", offset);
      partial.pieces.push(page.subarray(from, to));
      const context = { limits, what: "The Ogg packet", offset: partial.offset };
      enforceLimit("maxOggPacketBytes", partial.length += to - from, context);
      if (!ends) continue;
      if (partial.length > 0) {
        const skipped = packets++ === 0 ? MAPPING_HEADER_LENGTH + FLAC_MARKER.length : 0;
        const block = concat(partial.pieces).subarray(skipped);
        onBlock(block, partial.offset + skipped);
        isWhole = block[0] > 0x7f && packets > 1;
      }
      partial = undefined;
    }
  }
  if (partial || packets === 0) throw damaged("malformed", "a packet is cut short", input.position);
  return found!;
}

/** Waits for all of the page that must come next. */
function* peekPage(input: ByteQueue): Parser<PageHeader> {
  const header = yield* peekPageHeader(input);
  if (header && (yield* input.fill(header.length))) return header;
  if (spells(input.bytes, CAPTURE_PATTERN.slice(0, input.length))) {
    throw input.truncated("the Ogg header");
  }
  if (spells(input.bytes, "OggS")) throw notEditable("is of a later version", input.position);
  throw damaged("malformed", "no page starts", input.position);
}

/** Whether a page is the first of a FLAC stream. */
function opensFlac(
  { flags }: PageHeader,
  { body, offset }: { body: Uint8Array; offset: number },
): boolean {
  if (!(flags & FIRST_PAGE)) {
    const message = "This is Ogg, but no FLAC stream starts in it: check the input";
    throw new FlacError("unsupported", message, { offset });
  }
  const isMapped = spells(body, MAPPING_SIGNATURE);
  if (isMapped ? body[MAPPING_SIGNATURE.length] !== 1 : spells(body, FLAC_MARKER)) {
    throw notEditable("is not in version 1 of FLAC's mapping", offset);
  }
  return isMapped;
}

function damaged(code: "malformed" | "crc_mismatch", what: string, offset: number): FlacError {
  return new FlacError(code, `The Ogg stream is damaged: ${what} at byte ${offset}`, { offset });
}

function notEditable(what: string, offset: number): FlacError {
  const message = `The Ogg stream at byte ${offset} ${what}: encode it again first`;
  return new FlacError("unsupported", message, { offset });
}
