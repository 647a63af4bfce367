/**
 * The bytes of an encoded range: its frames, and then a table with the bytes and the samples of
 * each, as two little-endian 32-bit numbers. With the table here, a result stays small, and the
 * join makes the header without parsing a frame.
 */
import type { FrameBatch } from "../encode/frame_encoder.ts";
import { isBytes } from "../format/arguments.ts";
import { viewOf } from "../streams/bytes.ts";
import type { Room } from "../streams/reuse.ts";
import { checksum } from "./checksum.ts";
import { mismatch, type Result } from "./messages.ts";
import { READ_BYTES } from "./source.ts";

/**
 * Gives `byteLength` bytes at `offset` of what `encodeRange` made for the range `index`, or nothing
 * if that is not stored. The bytes become the join's to keep.
 */
export type RangeReader = (
  part: { index: number; offset: number; byteLength: number },
) => Uint8Array | null | undefined | Promise<Uint8Array | null | undefined>;

const PIECE_BYTES = 1 << 20;
const ENTRY_BYTES = 8;

type Contents = Pick<Result, "byteLength" | "frameBytes" | "pieces" | "table">;

/** Lays out a range as its frames are made, in one buffer. */
export class RangePacker {
  /** The numbers of the table. */
  readonly #sizes: number[] = [];
  #buffer: Uint8Array<ArrayBuffer>;
  #length = 0;

  /** `pcmBytes` is the size of the range's audio, which frames seldom pass, and never by much. */
  constructor(pcmBytes: number) {
    this.#buffer = new Uint8Array(pcmBytes + (pcmBytes >> 6));
  }

  /** The place for the next bytes. */
  readonly room: Room = (length) => {
    const end = this.#length + length;
    if (end > this.#buffer.length) {
      const larger = new Uint8Array(end + (end >>> 2));
      larger.set(this.#buffer);
      this.#buffer = larger;
    }
    return this.#buffer.subarray(this.#length, this.#length = end);
  };

  /** Takes note of frames that have gone into `room`. */
  add({ frames }: FrameBatch): void {
    for (const { byteLength, blockSize } of frames) this.#sizes.push(byteLength, blockSize);
  }

  /** Appends the table, and describes the whole for its result. */
  finish(): Contents & { bytes: Uint8Array<ArrayBuffer> } {
    const frames = this.#buffer.subarray(0, this.#length), pieces = [];
    for (let at = 0; at < frames.length; at += PIECE_BYTES) {
      pieces.push(checksum(frames.subarray(at, at + PIECE_BYTES)));
    }
    const table = this.room(4 * this.#sizes.length), view = viewOf(table);
    this.#sizes.forEach((number, at) => view.setUint32(4 * at, number, true));
    const bytes = this.#buffer.subarray(0, this.#length), byteLength = bytes.length;
    return { bytes, byteLength, frameBytes: frames.length, pieces, table: checksum(table) };
  }
}

/** A range in storage. Nothing leaves it unchecked. */
export class StoredRange {
  readonly #result: Result;
  readonly #reader: RangeReader;

  constructor(result: Result, reader: RangeReader) {
    this.#result = result;
    this.#reader = reader;
  }

  get frameBytes(): number {
    return this.#result.frameBytes;
  }

  /** The size of each frame. */
  async table(): Promise<FrameBatch["frames"]> {
    const { frameBytes, byteLength, table } = this.#result;
    if (frameBytes === 0) return [];
    const bytes = await this.#read(frameBytes, byteLength), view = viewOf(bytes);
    this.#check(bytes, { offset: frameBytes, expected: table });
    return Array.from({ length: bytes.length / ENTRY_BYTES }, (_, frame) => ({
      byteLength: view.getUint32(ENTRY_BYTES * frame, true),
      blockSize: view.getUint32(ENTRY_BYTES * frame + 4, true),
    }));
  }

  /** The bytes of the frames from `start` to `end`, either of which may lie outside the range. */
  async *frames(start: number, end: number): AsyncGenerator<Uint8Array> {
    const { frameBytes, pieces } = this.#result;
    [start, end] = [Math.max(0, start), Math.min(end, frameBytes)];
    if (start >= end) return;
    const last = Math.min(Math.ceil(end / PIECE_BYTES) * PIECE_BYTES, frameBytes);
    for (let at = start - start % PIECE_BYTES; at < last; at += READ_BYTES) {
      const bytes = await this.#read(at, Math.min(at + READ_BYTES, last));
      for (let from = 0; from < bytes.length; from += PIECE_BYTES) {
        const offset = at + from, expected = pieces[offset / PIECE_BYTES];
        this.#check(bytes.subarray(from, from + PIECE_BYTES), { offset, expected });
      }
      yield bytes.subarray(Math.max(0, start - at), end - at);
    }
  }

  async #read(offset: number, end: number): Promise<Uint8Array> {
    const { index } = this.#result, byteLength = end - offset;
    const bytes = await this.#reader({ index, offset, byteLength }) ?? undefined;
    if (bytes === undefined) throw mismatch(`Range ${index} is not stored: encode it again`);
    isBytes(bytes, "What read gives");
    if (bytes.length === byteLength) return bytes;
    throw this.#damaged(`it has ${bytes.length} of the ${byteLength} bytes at byte ${offset}`);
  }

  #check(bytes: Uint8Array, { offset, expected }: { offset: number; expected: string }): void {
    if (checksum(bytes) === expected) return;
    throw this.#damaged(
      `bytes ${offset} to ${offset + bytes.length} are not those it was made with`,
    );
  }

  #damaged(evidence: string): Error {
    return mismatch(`Range ${this.#result.index} is damaged (${evidence}): encode it again`);
  }
}
