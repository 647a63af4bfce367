/** The metadata of Ogg FLAC, read with all that is needed to put other pages in its place. */
import { FlacError } from "../format/error.ts";
import { enforceLimit, type Limits } from "../format/limits.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import { isIntact } from "./checksum.ts";
import { opensFlac, versionOf } from "./mapping.ts";
import { type OggPacket, PacketJoiner, piecesOf } from "./packets.ts";
import { CONTINUED, damaged, FIRST_PAGE, LAST_PAGE, type Page, peekPage } from "./page.ts";

/** The run of pages from the start of a file to the last header page of its first FLAC stream. */
export interface HeaderPages {
  serialNumber: number;
  firstPageNumber: number;
  /** The stream's own pages, and the bytes that they take. */
  count: number;
  byteLength: number;
  /** Whether the last of them ends the stream, which then has no audio. */
  endsStream: boolean;
  /** The minor version of FLAC's mapping that the stream states. */
  minorVersion: number;
  /** The pages of other streams, such as video: those before the stream's first, and the rest. */
  others: { before: Uint8Array[]; after: Uint8Array[] };
}

/** Reads the header pages, and leaves `input` after them. */
export function* readHeaderPages(
  input: ByteQueue,
  { limits, onPacket }: { limits?: Limits; onPacket: (packet: OggPacket) => void },
): Parser<HeaderPages> {
  const start = input.position, others: HeaderPages["others"] = { before: [], after: [] };
  let found: HeaderPages | undefined;
  let isWhole = false, hasLaterPage = false;
  const joiner = new PacketJoiner(limits);

  // Some muxers flag STREAMINFO as the last block though more follow, and some flag none.
  while (!isWhole && !found?.endsStream) {
    const page = yield* expectPage(input);
    const { flags, serialNumber, pageNumber, offset, length, bytes } = page;
    const body = bytes.subarray(page.bodyAt);
    const isOurs = found ? serialNumber === found.serialNumber : opensEditableFlac(page);
    // All first pages come before any other, and a stream has only one.
    if (flags & FIRST_PAGE && (hasLaterPage || found && isOurs)) {
      throw damaged("malformed", offset, "a stream starts among the header pages");
    }
    hasLaterPage ||= !(flags & FIRST_PAGE);
    if (isOurs && !(flags & CONTINUED) && body[0] === 0xff && !joiner.isInPacket) break;

    input.take(length);
    enforceLimit("maxMetadataBytes", offset - start, { limits, what: "The Ogg header", offset });
    if (!isOurs) {
      others[found ? "after" : "before"].push(bytes);
      continue;
    }
    if (!isIntact(bytes)) throw damaged("crc_mismatch", offset);
    found ??= {
      serialNumber,
      firstPageNumber: pageNumber,
      count: 0,
      byteLength: 0,
      endsStream: false,
      minorVersion: versionOf(body)!.minor,
      others,
    };
    const joinsUp = body.length === 0 || joiner.joinsUp(page);
    if (pageNumber !== found.firstPageNumber + found.count++ >>> 0 || !joinsUp) {
      throw damaged("malformed", offset, "a header page is missing");
    }
    found.byteLength += length;
    found.endsStream = (flags & LAST_PAGE) !== 0;
    // One more header page would change which link the pages after it belong to.
    if (found.endsStream && !hasLaterPage && (yield* input.fill(1))) {
      throw notEditable("ends on its first page", offset);
    }

    for (const piece of piecesOf(bytes)) {
      const startsPacket = !joiner.isInPacket && piece.from < piece.to;
      if (startsPacket && (isWhole || bytes[piece.from] === 0xff)) {
        throw notEditable("has audio on a header page", offset);
      }
      if (flags & FIRST_PAGE && joiner.count > 0) {
        throw notEditable("crowds its first page", offset);
      }
      const packet = joiner.add(page, piece);
      if (!packet) continue;
      onPacket(packet);
      isWhole = packet.bytes[0] > 0x7f && !packet.startsLink;
    }
  }
  if (joiner.count > 0 && !joiner.isInPacket) return found!;
  throw damaged("malformed", input.position, "a packet is cut short");
}

/** Waits for all of the page that must come next, and gives a copy of it. */
function* expectPage(input: ByteQueue): Parser<Page> {
  const page = yield* peekPage(input);
  if (typeof page === "object") return { ...page, bytes: page.bytes.slice() };
  if (page === "truncated") throw input.truncated("the Ogg header");
  if (spells(input.bytes, "OggS")) throw notEditable("is of a later version", input.position);
  throw damaged("malformed", input.position);
}

/** Whether a page is the first of a FLAC stream. Throws if no such page can still come. */
function opensEditableFlac({ flags, bytes, bodyAt, offset }: Page): boolean {
  if (!(flags & FIRST_PAGE)) {
    const message = "This is Ogg, but no FLAC stream starts in it: check the input";
    throw new FlacError("unsupported", message, { offset });
  }
  const body = bytes.subarray(bodyAt);
  if (!opensFlac(body)) return false;
  if (versionOf(body)?.major === 1) return true;
  throw notEditable("is not in version 1 of FLAC's mapping", offset);
}

function notEditable(what: string, offset: number): FlacError {
  const message = `The Ogg stream at byte ${offset} ${what}: encode it again first`;
  return new FlacError("unsupported", message, { offset });
}
