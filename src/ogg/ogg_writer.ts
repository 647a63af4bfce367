import { firstPacket } from "./mapping.ts";
import { FIRST_PAGE, LAST_PAGE } from "./page.ts";
import { type PageContent, paginate, writePages } from "./write_pages.ts";

/** Frames, end to end, and the size of each. */
interface Frames {
  bytes: Uint8Array;
  frames: readonly { byteLength: number; blockSize: number }[];
}

/** Wraps FLAC in Ogg. Each packet has pages of its own, so they depend on nothing but the frames. */
export class OggWriter {
  readonly #serialNumber: number;
  #nextPage = 0;
  #samples = 0;
  /** The pages of a frame that may prove to be the last. */
  #held: PageContent[] = [];

  constructor({ serialNumber }: { serialNumber: number }) {
    this.#serialNumber = serialNumber;
  }

  /**
   * The header pages for `blocks`, each serialized with its header. It may be called again with
   * final values: blocks of the same sizes give pages of the same length.
   */
  header(blocks: readonly Uint8Array[]): Uint8Array {
    const pages = [firstPacket(blocks), ...blocks.slice(1)].flatMap((packet) => paginate([packet]));
    pages[0].flags |= FIRST_PAGE;
    return this.#write(pages, 0);
  }

  /**
   * The pages that can be sent now, which may be none. The last page has to say that it is the
   * last, so a frame waits for the next call unless `more` promises that audio follows it.
   */
  frames({ bytes, frames }: Frames, more: boolean = false): Uint8Array {
    const packets = [this.#held];
    let at = 0;
    for (const { byteLength, blockSize } of frames) {
      const frame = bytes.subarray(at, at += byteLength);
      packets.push(paginate([frame], { granule: this.#samples += blockSize }));
    }
    this.#held = more ? [] : packets.pop()!.map((page) => ({ ...page, body: page.body.slice() }));
    return this.#write(packets.flat(), this.#nextPage);
  }

  /** The pages that end the stream. */
  finish(): Uint8Array {
    // An empty packet draws a warning from ogginfo, and libFLAC does not see a chain go on after
    // an empty page. So the first is used only where there is no frame to end with.
    const pages = this.#held.length > 0
      ? this.#held
      : paginate([new Uint8Array(0)], { granule: this.#samples });
    pages.at(-1)!.flags |= LAST_PAGE;
    return this.#write(pages, this.#nextPage);
  }

  #write(pages: readonly PageContent[], pageNumber: number): Uint8Array {
    this.#nextPage = Math.max(this.#nextPage, pageNumber + pages.length);
    return writePages(pages, { serialNumber: this.#serialNumber, pageNumber });
  }
}
