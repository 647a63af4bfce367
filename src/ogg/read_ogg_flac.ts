import { FlacError, unreadableCodec } from "../format/error.ts";
import { enforceLimit } from "../format/limits.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { concat, fromLatin1, spells } from "../streams/bytes.ts";
import {
  CONTINUED,
  FIRST_PAGE,
  LAST_PAGE,
  MAPPING_HEADER_LENGTH,
  MAPPING_SIGNATURE,
  PAGE_HEADER_LENGTH,
  piecesOf,
} from "./page.ts";
import { type Page, PageReader, type PageReaderOptions } from "./page_reader.ts";

/** A piece of FLAC. The packets of one link, end to end, are a native FLAC stream. */
export interface OggPacket {
  /** `fLaC` with STREAMINFO, a metadata block or a frame. Valid until the next packet is asked for. */
  bytes: Uint8Array;
  /** Where the packet starts in the input. */
  offset: number;
  /** Whether this is the first packet of a link in the chain. */
  startsLink: boolean;
}

export interface OggReaderOptions extends PageReaderOptions {
  /** The logical stream to read. The default is the first FLAC stream of each link. */
  serialNumber?: number;
  /** Stops at the end of the first link. */
  firstLinkOnly?: boolean;
  /** Does not take a second first page of the same stream for that end. */
  mayResume?: boolean;
  /** Hears that a link has come to its proper end. */
  onEnd?: () => void;
}

/** The logical stream that is being read. */
interface Link {
  serialNumber: number;
  nextPage: number;
  packets: number;
  hasAudio: boolean;
  /** The pieces of a packet that is not yet whole. */
  partial?: { pieces: Uint8Array[]; length: number; offset: number };
}

/** Reads the FLAC packets of an Ogg stream, through every link of a chain. */
export function* readOggFlac(
  input: ByteQueue,
  options: OggReaderOptions = {},
): Parser<void, OggPacket> {
  const pages = new PageReader(input, options);
  const wanted = options.serialNumber === undefined ? undefined : options.serialNumber >>> 0;
  let link: Link | undefined;
  let links = 0;
  /** A link begins with the first pages of all its streams. This is the first of those. */
  let opening: { offset: number; codec: string; links: number } | undefined;

  for (let page; (page = yield* pages.next());) {
    if (page.flags & FIRST_PAGE) {
      if (!opening && link) {
        endEarly(link, { ...options, offset: page.offset });
        const isRepeat = options.mayResume && page.serialNumber === link.serialNumber;
        if (options.firstLinkOnly && !isRepeat) return;
        link = undefined;
      }
      opening ??= { offset: page.offset, codec: codecOf(page), links };
      const { serialNumber, pageNumber: nextPage } = page;
      if (!link && codecOf(page) === "FLAC" && (wanted ?? serialNumber) === serialNumber) {
        link = { serialNumber, nextPage, packets: 0, hasAudio: false };
        links++;
      }
    } else if (opening) {
      if (opening.links === links && wanted === undefined) break;
      opening = undefined;
    }
    if (page.serialNumber !== link?.serialNumber) continue;

    yield* packetsOf(page, { link, options });
    if (page.flags & LAST_PAGE) {
      if (link.partial) endEarly(link, { ...options, offset: input.position });
      options.onEnd?.();
      if (options.firstLinkOnly) return;
      link = undefined;
    }
  }

  const offset = input.position;
  if (link) endEarly(link, { ...options, offset });
  if (opening?.links === links && wanted === undefined) {
    throw unreadableCodec(`Ogg ${opening.codec}`, opening.offset);
  }
  if (links > 0) return;
  if (wanted === undefined) {
    const message = "The Ogg stream lacks its first page, which says what it holds";
    throw new FlacError("malformed", message, { offset });
  }
  const message = `No FLAC stream has the serial number ${wanted}: change or omit serialNumber`;
  throw new FlacError("unsupported", message, { offset, option: "serialNumber" });
}

function codecOf({ bytes, bodyAt }: Page): string {
  const body = bytes.subarray(bodyAt);
  // Before version 1.1.1, flac put its native stream in Ogg with no header of the mapping's own.
  if (spells(body, MAPPING_SIGNATURE) || spells(body, "fLaC")) return "FLAC";
  const name = /vorbis|Opus|Speex|theora/.exec(fromLatin1(body.subarray(0, 8)))?.[0];
  return name ? name[0].toUpperCase() + name.slice(1) : "with a codec other than FLAC";
}

function* packetsOf(
  page: Page,
  { link, options }: { link: Link; options: OggReaderOptions },
): Generator<OggPacket> {
  checkContinuity(page, { link, options });
  let isOrphan = (page.flags & CONTINUED) !== 0 && !link.partial;
  for (const { from, to, ends } of piecesOf(page.bytes)) {
    const piece = page.bytes.subarray(from, to);
    const { pieces = [], length = 0, offset = page.offset + from } = link.partial ?? {};
    const { limits } = options;
    const what = "The Ogg packet";
    enforceLimit("maxOggPacketBytes", length + piece.length, { limits, what, offset });
    link.partial = undefined;
    if (isOrphan) isOrphan = false;
    else if (!ends) {
      pieces.push(piece.slice());
      link.partial = { pieces, length: length + piece.length, offset };
    } else if (length + piece.length > 0) {
      yield packetOf(length > 0 ? concat([...pieces, piece]) : piece, { link, offset });
    }
  }
}

function packetOf(bytes: Uint8Array, { link, offset }: { link: Link; offset: number }): OggPacket {
  const startsLink = link.packets++ === 0;
  link.hasAudio ||= bytes[0] === 0xff;
  if (!startsLink || !spells(bytes, MAPPING_SIGNATURE)) return { bytes, offset, startsLink };
  if (bytes[5] !== 1) {
    const message = `Version ${bytes[5]} of FLAC in Ogg, at byte ${offset}, cannot be read`;
    throw new FlacError("unsupported", message, { offset });
  }
  const skipped = MAPPING_HEADER_LENGTH;
  return { bytes: bytes.subarray(skipped), offset: offset + skipped, startsLink };
}

function checkContinuity(
  { pageNumber, flags, offset, bodyAt }: Page,
  { link, options }: { link: Link; options: OggReaderOptions },
): void {
  const expected = link.nextPage;
  link.nextPage = pageNumber + 1 >>> 0;
  const isEmpty = bodyAt === PAGE_HEADER_LENGTH;
  const joinsUp = isEmpty || Boolean(flags & CONTINUED) === Boolean(link.partial);
  if (pageNumber === expected && joinsUp) return;

  const what = pageNumber === expected
    ? `a packet is broken off at byte ${offset}`
    : `page ${pageNumber} is at byte ${offset}, where page ${expected} should be`;
  // Numbers wrap round at 2^32, as when an edit moves them all on.
  if ((pageNumber - expected | 0) > 0 && !link.hasAudio && !link.partial) {
    // A radio server sends each listener the headers, and then the pages of the moment.
    const message = `The Ogg stream was joined after its start: ${what}`;
    return options.onWarning?.({ code: "length_mismatch", message });
  }
  link.partial = undefined;
  report(new FlacError("malformed", `The Ogg stream is damaged: ${what}`, { offset }), options);
}

/** Deals with a link that stops without a last page, or in the middle of a packet. */
function endEarly(link: Link, options: OggReaderOptions & { offset: number }): void {
  const { offset } = options;
  if (link.partial) {
    const message = `The Ogg stream is truncated: it ends at byte ${offset}, inside a packet`;
    return report(new FlacError("truncated", message, { offset }), options);
  }
  const message = `The Ogg stream stops at byte ${offset} with no last page: it may be cut short`;
  options.onWarning?.({ code: "length_mismatch", message });
}

function report(error: FlacError, { onDamage }: OggReaderOptions): void {
  if (!onDamage) throw error;
  onDamage(error);
}
