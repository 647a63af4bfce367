import { FlacError, unreadableCodec, USE_MEDIA_READER } from "../format/error.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { fromLatin1 } from "../streams/bytes.ts";
import { opensFlac } from "./mapping.ts";
import { type OggPacket, PacketJoiner, piecesOf } from "./packets.ts";
import { CONTINUED, FIRST_PAGE, LAST_PAGE, type Page, PAGE_HEADER_LENGTH } from "./page.ts";
import { readPages, type ReadPagesOptions, report } from "./read_pages.ts";

export interface OggReaderOptions extends ReadPagesOptions {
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
  hasAudio: boolean;
  joiner: PacketJoiner;
}

/** Reads the FLAC packets of an Ogg stream, through every link of a chain. */
export function* readOggFlac(
  input: ByteQueue,
  options: OggReaderOptions = {},
): Parser<void, OggPacket> {
  const wanted = options.serialNumber === undefined ? undefined : options.serialNumber >>> 0;
  const { limits } = options;
  let link: Link | undefined;
  let links = 0;
  /** A link begins with the first pages of all its streams. This is the first of those. */
  let opening: { offset: number; codec: string; links: number } | undefined;

  for (const page of readPages(input, options)) {
    if (!page) {
      yield;
      continue;
    }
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
        link = { serialNumber, nextPage, hasAudio: false, joiner: new PacketJoiner(limits) };
        links++;
      }
    } else if (opening) {
      if (opening.links === links && wanted === undefined) break;
      opening = undefined;
    }
    if (page.serialNumber !== link?.serialNumber) continue;

    checkContinuity(page, { link, options });
    // The rest of a packet whose start was lost is of no use.
    const orphans = page.flags & CONTINUED && !link.joiner.isInPacket ? 1 : 0;
    for (const piece of piecesOf(page.bytes).slice(orphans)) {
      const packet = link.joiner.add(page, piece);
      link.hasAudio ||= packet?.bytes[0] === 0xff;
      if (packet) yield packet;
    }
    if (page.flags & LAST_PAGE) {
      if (link.joiner.isInPacket) endEarly(link, { ...options, offset: input.position });
      options.onEnd?.();
      if (options.firstLinkOnly) return;
      link = undefined;
    }
  }

  const offset = input.position;
  if (link) endEarly(link, { ...options, offset });
  if (opening?.links === links && wanted === undefined) {
    const { codec, offset } = opening;
    if (!/Opus|Vorbis/.test(codec)) throw unreadableCodec(`Ogg ${codec}`, offset);
    throw new FlacError("unsupported", `This is Ogg ${codec}${USE_MEDIA_READER}`, { offset });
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
  if (opensFlac(body)) return "FLAC";
  const name = /vorbis|Opus|Speex|theora/.exec(fromLatin1(body.subarray(0, 8)))?.[0];
  return name ? name[0].toUpperCase() + name.slice(1) : "with a codec other than FLAC";
}

function checkContinuity(
  page: Page,
  { link, options }: { link: Link; options: OggReaderOptions },
): void {
  const { pageNumber, offset, bodyAt } = page, expected = link.nextPage;
  link.nextPage = pageNumber + 1 >>> 0;
  const isEmpty = bodyAt === PAGE_HEADER_LENGTH;
  if (pageNumber === expected && (isEmpty || link.joiner.joinsUp(page))) return;

  const what = pageNumber === expected
    ? `a packet is broken off at byte ${offset}`
    : `page ${pageNumber} is at byte ${offset}, where page ${expected} should be`;
  // Numbers wrap round at 2^32, as when an edit moves them all on.
  if ((pageNumber - expected | 0) > 0 && !link.hasAudio && !link.joiner.isInPacket) {
    // A radio server sends each listener the headers, and then the pages of the moment.
    const message = `The Ogg stream was joined after its start: ${what}`;
    return options.onWarning?.({ code: "length_mismatch", message });
  }
  link.joiner.drop();
  report(new FlacError("malformed", `The Ogg stream is damaged: ${what}`, { offset }), options);
}

/** Deals with a link that stops without a last page, or in the middle of a packet. */
function endEarly(link: Link, options: OggReaderOptions & { offset: number }): void {
  const { offset } = options;
  if (link.joiner.isInPacket) {
    const message = `The Ogg stream is truncated: it ends at byte ${offset}, inside a packet`;
    return report(new FlacError("truncated", message, { offset }), options);
  }
  const message = `The Ogg stream stops at byte ${offset} with no last page: it may be cut short`;
  options.onWarning?.({ code: "length_mismatch", message });
}
