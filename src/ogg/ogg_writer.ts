import { FLAC_MARKER, type MetadataBlock } from "../metadata/blocks/block.ts";
import { serializeBlock } from "../metadata/blocks/block_bytes.ts";
import { concat, toLatin1, viewOf } from "../streams/bytes.ts";
import {
  CAPTURE_PATTERN,
  CONTINUED,
  FIRST_PAGE,
  LAST_PAGE,
  MAPPING_SIGNATURE,
  PAGE_HEADER_LENGTH,
} from "./page.ts";
import { pageChecksum } from "./checksum.ts";

/** Frames, end to end, and the size of each. */
interface Frames {
  bytes: Uint8Array;
  frames: readonly { byteLength: number; blockSize: number }[];
}

interface Packet {
  bytes: Uint8Array;
  /** The samples up to the end of this packet. */
  granule: number;
  /** `FIRST_PAGE`, `LAST_PAGE` or 0. */
  flags: number;
}

/** The most that one page holds. A packet of exactly this size needs a second page to end it. */
const PAGE_CAPACITY = 255 * 255;

/** Wraps FLAC in Ogg. Each packet has pages of its own, so they depend on nothing but the frames. */
export class OggWriter {
  readonly #serialNumber: number;
  #nextPage = 0;
  #samples = 0;
  /** A frame that may prove to be the last. */
  #held: Packet | undefined;

  constructor({ serialNumber }: { serialNumber: number }) {
    this.#serialNumber = serialNumber;
  }

  /**
   * The header pages for `blocks`, of which STREAMINFO is first. It may be called again with final
   * values: blocks of the same sizes give pages of the same length.
   */
  header(blocks: readonly MetadataBlock[]): Uint8Array {
    // The mapping wants the comments next, where programs that know only Ogg look for them.
    const rank = ({ type }: MetadataBlock): number =>
      type === "streaminfo" ? 0 : type === "vorbis-comment" ? 1 : 2;
    const packets = [...blocks].sort((a, b) => rank(a) - rank(b)).map((block, index) => ({
      bytes: serializeBlock(block, index === blocks.length - 1) as Uint8Array,
      granule: 0,
      flags: index === 0 ? FIRST_PAGE : 0,
    }));
    const count = blocks.length <= 0x10000 ? blocks.length - 1 : 0;
    const mapping = MAPPING_SIGNATURE + String.fromCharCode(1, 0, count >> 8, count & 255);
    packets[0].bytes = concat([toLatin1(mapping + FLAC_MARKER), packets[0].bytes]);
    return this.#paginate(packets, 0);
  }

  /**
   * The pages that can be sent now, which may be none. The last page has to say that it is the
   * last, so a frame waits for the next call unless `more` promises that audio follows it.
   */
  frames({ bytes, frames }: Frames, more: boolean = false): Uint8Array {
    const packets = this.#held ? [this.#held] : [];
    let at = 0;
    for (const { byteLength, blockSize } of frames) {
      this.#samples += blockSize;
      packets.push({
        bytes: bytes.subarray(at, at += byteLength),
        granule: this.#samples,
        flags: 0,
      });
    }
    const last = more ? undefined : packets.pop();
    this.#held = last && { ...last, bytes: last.bytes.slice() };
    return this.#paginate(packets, this.#nextPage);
  }

  /** The pages that end the stream. */
  finish(): Uint8Array {
    // An empty packet draws a warning from ogginfo, and libFLAC does not see a chain go on after
    // an empty page. So the first is used only where there is no frame to end with.
    const last = this.#held ?? { bytes: new Uint8Array(0), granule: this.#samples };
    return this.#paginate([{ ...last, flags: LAST_PAGE }], this.#nextPage);
  }

  #paginate(packets: readonly Packet[], pageNumber: number): Uint8Array {
    const sizeOf = ({ bytes: { length } }: Packet): number =>
      (Math.floor(length / PAGE_CAPACITY) + 1) * PAGE_HEADER_LENGTH +
      Math.floor(length / 255) + 1 + length;
    const output = new Uint8Array(packets.reduce((sum, packet) => sum + sizeOf(packet), 0));
    let at = 0;
    for (const { bytes, granule, flags } of packets) {
      for (let start = 0; start <= bytes.length; start += PAGE_CAPACITY) {
        const body = bytes.subarray(start, start + PAGE_CAPACITY);
        const ends = body.length < PAGE_CAPACITY;
        const bodyAt = PAGE_HEADER_LENGTH + (ends ? Math.floor(body.length / 255) + 1 : 255);
        const page = output.subarray(at, at += bodyAt + body.length);
        const view = viewOf(page);
        page.set(toLatin1(CAPTURE_PATTERN));
        page[5] = (start > 0 ? CONTINUED : 0) | (ends ? flags : 0);
        view.setBigInt64(6, BigInt(ends ? granule : -1), true);
        view.setUint32(14, this.#serialNumber, true);
        view.setUint32(18, pageNumber++, true);
        page[26] = bodyAt - PAGE_HEADER_LENGTH;
        page.fill(255, PAGE_HEADER_LENGTH, bodyAt);
        if (ends) page[bodyAt - 1] = body.length % 255;
        page.set(body, bodyAt);
        view.setUint32(22, pageChecksum(page), true);
      }
    }
    this.#nextPage = Math.max(this.#nextPage, pageNumber);
    return output;
  }
}
