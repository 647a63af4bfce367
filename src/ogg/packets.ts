/** Finding the packets in pages. */
import { FlacError } from "../format/error.ts";
import { enforceLimit, type Limits } from "../format/limits.ts";
import { concat } from "../streams/bytes.ts";
import { MARKER_AT, versionOf } from "./mapping.ts";
import { CONTINUED, type Page, PAGE_HEADER_LENGTH } from "./page.ts";

/** The part of a page that belongs to one packet, and whether the packet ends with it. */
interface Piece {
  from: number;
  to: number;
  ends: boolean;
}

/** A piece of FLAC. The packets of one link, end to end, are a native FLAC stream. */
export interface OggPacket {
  /** `fLaC` with STREAMINFO, a metadata block or a frame. It may be a view of its page. */
  bytes: Uint8Array;
  /** Where the packet starts in the input. */
  offset: number;
  /** Whether this is the first packet of a link in the chain. */
  startsLink: boolean;
}

/** The pieces of a page, of which only the header need be there. */
export function piecesOf(page: Uint8Array): Piece[] {
  const sizes = page.subarray(PAGE_HEADER_LENGTH, PAGE_HEADER_LENGTH + page[26]), pieces = [];
  let from = PAGE_HEADER_LENGTH + sizes.length, to = from;
  for (const [index, size] of sizes.entries()) {
    to += size;
    if (size === 255 && index < sizes.length - 1) continue;
    pieces.push({ from, to, ends: size < 255 });
    from = to;
  }
  return pieces;
}

/** Joins the pieces of one FLAC stream into packets. */
export class PacketJoiner {
  /** The packets given so far. */
  count = 0;
  readonly #limits: Limits | undefined;
  #partial: { pieces: Uint8Array[]; length: number; offset: number } | undefined;

  constructor(limits: Limits | undefined) {
    this.#limits = limits;
  }

  /** Whether a packet has begun and not yet ended. */
  get isInPacket(): boolean {
    return this.#partial !== undefined;
  }

  /** Whether `page` says that it goes on with a packet just when one has begun. */
  joinsUp({ flags }: Page): boolean {
    return Boolean(flags & CONTINUED) === this.isInPacket;
  }

  /** Takes the next piece, and gives the packet that it ends, unless that is empty. */
  add(page: Page, { from, to, ends }: Piece): OggPacket | undefined {
    const { pieces = [], length = 0, offset = page.offset + from } = this.#partial ?? {};
    const piece = page.bytes.subarray(from, to), total = length + piece.length;
    const context = { limits: this.#limits, what: "The Ogg packet", offset };
    enforceLimit("maxOggPacketBytes", total, context);
    pieces.push(ends ? piece : piece.slice());
    this.#partial = ends ? undefined : { pieces, length: total, offset };
    if (!ends || total === 0) return;

    const bytes = length > 0 ? concat(pieces) : piece;
    const startsLink = this.count++ === 0, version = startsLink && versionOf(bytes);
    if (!version) return { bytes, offset, startsLink };
    if (version.major !== 1) {
      const message = `Version ${version.major} of FLAC in Ogg, at byte ${offset}, cannot be read`;
      throw new FlacError("unsupported", message, { offset });
    }
    return { bytes: bytes.subarray(MARKER_AT), offset: offset + MARKER_AT, startsLink };
  }

  /** Forgets a packet that has begun, since the rest of it is lost. */
  drop(): void {
    this.#partial = undefined;
  }
}
