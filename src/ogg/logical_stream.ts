/** One logical stream among the pages of an Ogg file, whatever its codec. */
import { FlacError } from "../format/error.ts";
import { fromLatin1 } from "../streams/bytes.ts";
import { opensFlac } from "./mapping.ts";
import { type OggPacket, PacketJoiner, piecesOf } from "./packets.ts";
import { CONTINUED, type Page, PAGE_HEADER_LENGTH } from "./page.ts";
import { type ReadPagesOptions, report } from "./read_pages.ts";

/** What a stream holds, by the start of its first page. Skeleton only describes other streams. */
export function codecOf({ bytes, bodyAt }: Page): string | undefined {
  const start = bytes.subarray(bodyAt, bodyAt + 8);
  if (opensFlac(start)) return "FLAC";
  const name = /vorbis|Opus|Speex|theora|fishead/.exec(fromLatin1(start))?.[0];
  return name === "fishead" ? "Skeleton" : name && name[0].toUpperCase() + name.slice(1);
}

/** Takes the packets out of a stream's pages, and reports any that are lost between them. */
export class LogicalStream {
  readonly serialNumber: number;
  /** Its reader says when the headers are over. A gap in the pages is then a loss of audio. */
  hasAudio = false;
  readonly #options: ReadPagesOptions;
  readonly #joiner: PacketJoiner;
  #nextPage: number;

  constructor(first: Page, options: ReadPagesOptions) {
    this.serialNumber = first.serialNumber;
    this.#nextPage = first.pageNumber;
    this.#options = options;
    this.#joiner = new PacketJoiner(options.limits);
  }

  /** The packets that end on `page`, which is the stream's next. */
  *packetsOf(page: Page): Generator<OggPacket> {
    this.#checkContinuity(page);
    // The rest of a packet whose start was lost is of no use.
    const orphans = page.flags & CONTINUED && !this.#joiner.isInPacket ? 1 : 0;
    for (const piece of piecesOf(page.bytes).slice(orphans)) {
      const packet = this.#joiner.add(page, piece);
      if (packet) yield packet;
    }
  }

  /** Judges a stream that stops at `offset`, with or without a page that says that it is the last. */
  end(offset: number, { hasLastPage }: { hasLastPage: boolean }): void {
    if (this.#joiner.isInPacket) {
      const message = `The Ogg stream is truncated: it ends at byte ${offset}, inside a packet`;
      return report(new FlacError("truncated", message, { offset }), this.#options);
    }
    if (hasLastPage) return;
    const message = `The Ogg stream stops at byte ${offset} with no last page: it may be cut short`;
    this.#options.onWarning?.({ code: "length_mismatch", message });
  }

  #checkContinuity(page: Page): void {
    const { pageNumber, offset, bodyAt } = page, expected = this.#nextPage, joiner = this.#joiner;
    this.#nextPage = pageNumber + 1 >>> 0;
    const isEmpty = bodyAt === PAGE_HEADER_LENGTH;
    if (pageNumber === expected && (isEmpty || joiner.joinsUp(page))) return;

    const what = pageNumber === expected
      ? `a packet is broken off at byte ${offset}`
      : `page ${pageNumber} is at byte ${offset}, where page ${expected} should be`;
    // Numbers wrap round at 2^32, as when an edit moves them all on.
    if ((pageNumber - expected | 0) > 0 && !this.hasAudio && !joiner.isInPacket) {
      // A radio server sends each listener the headers, and then the pages of the moment.
      const message = `The Ogg stream was joined after its start: ${what}`;
      return this.#options.onWarning?.({ code: "length_mismatch", message });
    }
    joiner.drop();
    const error = new FlacError("malformed", `The Ogg stream is damaged: ${what}`, { offset });
    report(error, this.#options);
  }
}
