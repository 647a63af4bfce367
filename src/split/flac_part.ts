import type { StreamStart } from "../encode/blocks.ts";
import type { Draft } from "../encode/draft_frames.ts";
import { FrameEncoder } from "../encode/frame_encoder.ts";
import type { EncodeResult } from "../encode/finalizer/encode_result.ts";
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import { WriterCore } from "../encode/writer/core.ts";
import { sampleStride } from "../format/audio_format.ts";
import { Md5 } from "../kernel/md5.ts";
import type { OpenPart, Part } from "./part.ts";

export const openFlacPart: OpenPart<EncodeResult> = (start, options) =>
  new FlacPartWriter(start, options);

/** A part is full once no more than this share of its room for frames is left. */
const SLACK = 0.01;

/** The frames of so many samples. */
interface Attempt extends Draft {
  count: number;
  /** Of the part up to their end. */
  md5: Md5 | undefined;
}

/** Encodes one part. Where a size limits it, its last frame is as short as it must be. */
class FlacPartWriter implements Part<EncodeResult> {
  sampleCount = 0;
  draftedCount = 0;
  isFull = false;
  readonly #encoder: FrameEncoder;
  readonly #writer: WriterCore;
  readonly #slack: number;
  readonly #held: Attempt[] = [];
  #room: number;
  #md5: Md5 | undefined;

  constructor(start: StreamStart, options: EncodeOptions & { bytes?: number }) {
    this.#encoder = new FrameEncoder(start.coding, options);
    this.#writer = new WriterCore(start, options);
    this.#room = (options.bytes ?? Infinity) - this.firstHeader.length;
    this.#md5 = options.md5 === false ? undefined : new Md5();
    this.#slack = SLACK * this.#room;
  }

  get firstHeader(): Uint8Array {
    return this.#writer.finalizer.firstHeader;
  }

  draft(pcm: Uint8Array): void {
    const { coding } = this.#encoder, { blockSize } = coding, stride = sampleStride(coding);
    while (!this.isFull) {
      const rest = pcm.subarray((this.draftedCount - this.sampleCount) * stride);
      if (rest.length === 0) return;
      // As many blocks as would fit uncompressed, so that little is encoded in vain.
      const blocks = Math.max(1, Math.floor(this.#room / blockSize / stride));
      const whole = this.#attempt(rest, Math.min(rest.length / stride, blocks * blockSize));
      this.isFull = whole.bytes.length > this.#room;
      const fitting = this.isFull ? this.#fill(rest, whole.count) : whole;
      if (!fitting) return;
      this.#held.push(fitting);
      this.#room -= fitting.bytes.length;
      this.draftedCount += fitting.count;
    }
  }

  *send(pcm: Uint8Array, end: number): Generator<Uint8Array> {
    while (this.#held.length > 0 && this.sampleCount + this.#held[0].count <= end) {
      const attempt = this.#held.shift()!;
      const taken = pcm.subarray(0, attempt.count * sampleStride(this.#encoder.coding));
      const batch = this.#encoder.accept(attempt, { pcm: taken, firstSample: this.sampleCount });
      this.#md5 = attempt.md5;
      this.sampleCount += attempt.count;
      pcm = pcm.subarray(taken.length);
      yield this.#writer.add(batch, { inputBytes: 0, more: false });
    }
  }

  shortenTo(pcm: Uint8Array): void {
    const end = this.sampleCount + pcm.length / sampleStride(this.#encoder.coding);
    while (this.draftedCount > end) {
      const { bytes, count } = this.#held.pop()!;
      this.#room += bytes.length;
      this.draftedCount -= count;
      this.isFull = false;
    }
    this.draft(pcm);
  }

  finish(): { trailer: Uint8Array; result: EncodeResult } {
    const trailer = this.#writer.finish(this.#md5?.digest(), 0);
    return { trailer, result: this.#writer.finalizer.result };
  }

  /**
   * The start of `pcm` that fills the room, given a length that is too much. Size does not follow
   * length: one more sample can change a frame's predictor, and a frame has only as many Rice
   * partitions as the power of two that divides its length. So this settles the length bit by bit
   * from the top, which tries the round ones first.
   */
  #fill(pcm: Uint8Array, tooMany: number): Attempt | undefined {
    let fitting: Attempt | undefined;
    for (let step = 1 << 31 - Math.clz32(tooMany); step > 0; step >>= 1) {
      if (this.#room - (fitting?.bytes.length ?? 0) <= this.#slack) break;
      const count = (fitting?.count ?? 0) + step;
      const attempt = count < tooMany && this.#attempt(pcm, count);
      if (attempt && attempt.bytes.length <= this.#room) fitting = attempt;
    }
    return fitting;
  }

  #attempt(pcm: Uint8Array, count: number): Attempt {
    const taken = pcm.subarray(0, count * sampleStride(this.#encoder.coding));
    const before = this.#held.at(-1)?.md5 ?? this.#md5, md5 = before && new Md5(before.save());
    const draft = this.#encoder.draft({ pcm: taken, firstSample: this.draftedCount }, { md5 });
    return { count, md5, ...draft };
  }
}
