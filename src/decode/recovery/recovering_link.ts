import { type AudioFormat, sameFormat, sampleStride } from "../../format/audio_format.ts";
import { MAX_FRAME_HEADER_BYTES, readFrameHeader } from "../../format/frame_header.ts";
import type { StreamInfo } from "../../format/stream_info.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import type { FlacEvent, Frame } from "../flac_event.ts";
import { Link, type LinkOptions, type RepeatedHeader } from "../link.ts";
import { skipTag } from "../skip_non_audio.ts";
import { Timeline } from "../timeline.ts";
import { FrameSearch } from "./frame_search.ts";
import { GapAccount } from "./gaps.ts";

/** A header, one constant subframe and the CRC-16. */
const MIN_FRAME_BYTES = 10;
/** A frame that lies further back than this is taken for a new count, and not for a repeat. */
const MAX_REPEAT_SAMPLES = 1 << 22;
const SILENCE_BLOCK_SIZE = 4096;
/** How far to look for the last frame, when the first is not numbered 0. */
const MAX_LOOKAHEAD = 1 << 26;

/** Recovery mode for one input: its links pass over damage, and share one account of it. */
export class Recovery extends GapAccount {
  openLink(streamInfo: StreamInfo | undefined, options: LinkOptions): Link {
    return new RecoveringLink(streamInfo, { ...options, recovery: this });
  }
}

/** A link that passes over damage, and puts silence where audio was lost. */
class RecoveringLink extends Link {
  readonly #recovery: Recovery;
  readonly #search: FrameSearch;
  /** The format of the latest frame. */
  #format: AudioFormat | undefined;
  #maxBlockSize: number;
  /** Whether the frames are known to be all there, though their count does not start at 0. */
  #startsLate = false;
  /** Whether the header has come again, and nothing new since. */
  #isResending = false;
  #hasWarned = false;

  constructor(streamInfo: StreamInfo | undefined, options: LinkOptions & { recovery: Recovery }) {
    super(streamInfo, options);
    this.#recovery = options.recovery;
    this.#recovery.hasLinkEnded = false;
    this.#search = new FrameSearch(this.context, options.recovery.budget);
    this.#format = streamInfo;
    this.#maxBlockSize = streamInfo?.maxBlockSize ?? 0;
  }

  /** Reads frames until `input` has no more, or another stream starts. */
  override *read(input: ByteQueue): Parser<void, FlacEvent> {
    if (!this.timeline.started && !this.options.seekedTo && this.total > 0) {
      this.#startsLate = yield* this.#spansTotal(input);
    }
    for (;;) {
      let offset = input.position;
      while (yield* skipTag(input)) offset = input.position;
      const frame = yield* this.#search.next(input);
      if ((frame?.offset ?? input.position) > offset) this.#recovery.damagedAt(offset);
      if (!frame) return;
      input.take(frame.bytes.length);

      let distance = this.distanceTo(frame);
      if (distance !== 0 && this.#isMisnumbered(frame)) distance = 0;
      const reach = Math.min(this.samples, this.#isResending ? Infinity : MAX_REPEAT_SAMPLES);
      if (distance < 0 && -distance <= reach) {
        this.#recovery.damagedAt(frame.offset);
        continue;
      }
      // A broadcast went on while the connection was down, and that time was never in the stream.
      if (this.#isResending && this.total === 0) distance = 0;
      this.#isResending = false;
      this.#format = frame.format;
      this.#maxBlockSize = Math.max(this.#maxBlockSize, frame.format.blockSize);
      if (distance !== 0) this.#recovery.damagedAt(frame.offset);
      if (this.total > 0 && this.samples + distance >= this.total) distance = 0;
      if (this.#recovery.damaged) yield* this.#bridge(distance, frame.offset);
      yield this.accept(frame);
    }
  }

  /** A header that only repeats this link's, as after a reconnect, counts as damage. */
  override resumesAfter({ streamInfo, offset, next }: RepeatedHeader): boolean {
    if (this.#recovery.hasLinkEnded) return false;
    const own = this.streamInfo;
    if (!own || !streamInfo || !sameFormat(own, streamInfo)) return false;
    const isSame = own.totalSamples === streamInfo.totalSamples && own.md5 === streamInfo.md5;
    const isWhole = this.total > 0 && this.samples >= this.total;
    const header = readFrameHeader(next, own);
    let resumes = isSame;
    if (typeof header === "object" && this.timeline.started) {
      // A stream that starts again at frame 0 is a repeat only if the first copy was cut short.
      const brokeOff = this.total > 0 ? !isWhole : this.#recovery.damaged;
      resumes = header.codedNumber === 0
        ? isSame && brokeOff
        : isSame || !isWhole && this.timeline.distanceTo(header) === 0;
    }
    if (resumes) this.#recovery.damagedAt(offset);
    return this.#isResending = resumes;
  }

  #isMisnumbered(frame: Frame): boolean {
    const mayBeAlike = (this.total > 0 || this.context.md5 !== undefined) &&
      !this.#recovery.damaged;
    if (this.timeline.started ? !this.isRenumbered(frame, mayBeAlike) : !this.#startsLate) {
      return false;
    }
    const message = `The frames are misnumbered from byte ${frame.offset} on: taken in order`;
    if (!this.#hasWarned) this.options.onWarning?.({ code: "header_repaired", message });
    return this.#hasWarned = true;
  }

  /**
   * Whether a first frame that is not numbered 0 lies the stated length before the end of another.
   * If not, the frames before it are missing.
   */
  *#spansTotal(input: ByteQueue): Parser<boolean> {
    while (readFrameHeader(input.bytes, this.streamInfo) === "incomplete" && !input.ended) yield;
    const first = readFrameHeader(input.bytes, this.streamInfo);
    if (typeof first === "string" || first.codedNumber === 0) return false;
    const timeline = new Timeline(this.streamInfo);
    timeline.advance(first);
    yield* input.fill(MAX_LOOKAHEAD);
    const bytes = input.bytes.subarray(0, MAX_LOOKAHEAD);
    for (let at = 0; at >= 0; at = bytes.indexOf(0xff, at + 1)) {
      const header = readFrameHeader(bytes.subarray(at, at + MAX_FRAME_HEADER_BYTES), first);
      if (typeof header === "string" || !sameFormat(header, first)) continue;
      const start = at === 0 ? 0 : first.blockSize + timeline.distanceTo(header);
      if (start + header.blockSize === this.total) return true;
    }
    return false;
  }

  protected override accept(frame: Frame): Frame {
    this.context.md5?.update(frame.pcm);
    this.#recovery.saved(frame.format.blockSize);
    return this.place(frame);
  }

  override *end(offset: number): Parser<void, FlacEvent> {
    const missing = this.total - this.samples;
    if (missing > 0) this.#recovery.damagedAt(offset);
    if (this.#recovery.damaged) yield* this.#bridge(missing, offset);
    if (this.total > 0 && this.samples !== this.total) {
      const message = `The audio has ${this.samples} samples, but STREAMINFO states ${this.total}`;
      this.options.onWarning?.({ code: "length_mismatch", message });
    }
    const md5 = this.md5Status();
    if (md5 === "mismatched") {
      const message = "The audio does not have the MD5 that STREAMINFO states";
      this.options.onWarning?.({ code: "damage", message });
    }
    yield { type: "end", md5 };
  }

  protected override joinLate(frame: Frame): number {
    // If the damaged bytes so far could have held the earlier frames, those were lost. Otherwise
    // this is a broadcast that was joined late.
    const distance = this.timeline.distanceTo(frame.format);
    return distance <= this.#capacity(frame.offset) ? distance : super.joinLate(frame);
  }

  /** The most samples that the damaged bytes before `offset` could have held. */
  #capacity(offset: number): number {
    return Math.ceil(this.#recovery.damagedBytes(offset) / MIN_FRAME_BYTES) * this.#maxBlockSize;
  }

  /** Reports the damage that ends at `offset`, and makes up for `missing` samples if that is sane. */
  *#bridge(missing: number, offset: number): Parser<void, FlacEvent> {
    const capacity = this.#capacity(offset);
    let left = this.#recovery.close({ offset, sample: this.position, missing, capacity });
    while (left > 0) {
      const format = this.#format!;
      const length = Math.min(left, SILENCE_BLOCK_SIZE);
      const pcm = new Uint8Array(length * sampleStride(format));
      this.context.md5?.update(pcm);
      const sample = this.position;
      this.samples += length;
      left -= length;
      yield { type: "silence", format, sample, pcm };
    }
  }
}
