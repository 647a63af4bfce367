import { FlacError, unreadableCodec, USE_MEDIA_READER } from "../format/error.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { codecOf, LogicalStream } from "./logical_stream.ts";
import type { OggPacket } from "./packets.ts";
import { FIRST_PAGE, LAST_PAGE } from "./page.ts";
import { readPages, type ReadPagesOptions } from "./read_pages.ts";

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

/** Reads the FLAC packets of an Ogg stream, through every link of a chain. */
export function* readOggFlac(
  input: ByteQueue,
  options: OggReaderOptions = {},
): Parser<void, OggPacket> {
  const wanted = options.serialNumber === undefined ? undefined : options.serialNumber >>> 0;
  let link: LogicalStream | undefined;
  let links = 0;
  /** A link begins with the first pages of all its streams. This is the first of those. */
  let opening: { offset: number; codec?: string; links: number } | undefined;

  for (const page of readPages(input, options)) {
    if (!page) {
      yield;
      continue;
    }
    if (page.flags & FIRST_PAGE) {
      if (!opening && link) {
        link.end(page.offset, { hasLastPage: false });
        const isRepeat = options.mayResume && page.serialNumber === link.serialNumber;
        if (options.firstLinkOnly && !isRepeat) return;
        link = undefined;
      }
      opening ??= { offset: page.offset, codec: codecOf(page), links };
      const { serialNumber } = page;
      if (!link && codecOf(page) === "FLAC" && (wanted ?? serialNumber) === serialNumber) {
        link = new LogicalStream(page, options);
        links++;
      }
    } else if (opening) {
      if (opening.links === links && wanted === undefined) break;
      opening = undefined;
    }
    if (page.serialNumber !== link?.serialNumber) continue;

    for (const packet of link.packetsOf(page)) {
      link.hasAudio ||= packet.bytes[0] === 0xff;
      yield packet;
    }
    if (page.flags & LAST_PAGE) {
      link.end(input.position, { hasLastPage: true });
      options.onEnd?.();
      if (options.firstLinkOnly) return;
      link = undefined;
    }
  }

  const offset = input.position;
  link?.end(offset, { hasLastPage: false });
  if (opening?.links === links && wanted === undefined) {
    const { codec = "with a codec other than FLAC", offset } = opening;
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
