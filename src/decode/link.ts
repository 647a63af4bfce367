import { FlacError, type FlacErrorCode } from "../format/error.ts";
import type { Limits } from "../format/limits.ts";
import { type StreamInfo, UNKNOWN_MD5 } from "../format/stream_info.ts";
import type { WarningHandler } from "../format/warning.ts";
import { FrameDecoder } from "../kernel/frame_decoder.ts";
import { Md5 } from "../kernel/md5.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import type { Room } from "../streams/reuse.ts";
import type { FlacEvent, Frame, Md5Status } from "./flac_event.ts";
import { type FrameContext, type Prefetched, readFrame } from "./read_frame.ts";
import { skipTag, skipTrailer, startsStream } from "./skip_non_audio.ts";
import { Timeline } from "./timeline.ts";

export interface LinkOptions {
  limits?: Limits;
  onWarning?: WarningHandler;
  /** The samples of the links before this one. */
  samplesBefore?: number;
  /** After a seek: the sample at which the first frame starts. */
  seekedTo?: number;
  /** Where audio goes, for a reader that is done with each frame before it asks for the next. */
  room?: Room;
  prefetched?: Prefetched;
  /** May give a hash to use in place of the kernel's. */
  newMd5?(): Md5 | undefined;
}

/** A header at `offset`, in the middle of the input, and the bytes that follow it. */
export interface RepeatedHeader {
  streamInfo: StreamInfo | undefined;
  offset: number;
  next: Uint8Array;
}

/** A frame of constants takes no more, so two such may be alike without being copies. */
const CONSTANT_FRAME_BYTES = 64;
const JOINED = "More FLAC follows the end of the stream, as when two files are joined,";

/**
 * One run of frames under one STREAMINFO: a native stream, or a link of an Ogg chain. It holds the
 * frames to their order, and the audio to its stated length and MD5. Any damage is an error.
 *
 * Some writers get the frames' numbers or the length wrong around sound audio. Where the MD5 or the
 * length can vouch for it, the error is put off until the end, and becomes a warning if they do.
 */
export class Link {
  readonly streamInfo: StreamInfo | undefined;
  protected readonly options: LinkOptions;
  protected readonly timeline: Timeline;
  protected readonly context: FrameContext;
  /** The position in this link. */
  protected samples: number;
  /** The frame that began the count. Its length and CRC-16 tell it from others. */
  #first: { number: number; mark: number } | undefined;
  #hasRestarted = false;
  /** The first error that was put off. */
  #doubt: FlacError | undefined;

  constructor(streamInfo: StreamInfo | undefined, options: LinkOptions) {
    this.streamInfo = streamInfo;
    this.options = options;
    this.timeline = new Timeline(streamInfo);
    this.samples = options.seekedTo ?? 0;
    const md5 = this.#statesMd5 && !options.seekedTo ? options.newMd5?.() ?? new Md5() : undefined;
    const { room, prefetched, limits } = options;
    this.context = { decoder: new FrameDecoder(room), prefetched, format: streamInfo, md5, limits };
  }

  /** The samples so far, those of earlier links included. */
  get position(): number {
    return (this.options.samplesBefore ?? 0) + this.samples;
  }

  /** The stated length, or 0. */
  protected get total(): number {
    return this.streamInfo?.totalSamples ?? 0;
  }

  get #statesMd5(): boolean {
    return (this.streamInfo?.md5 ?? UNKNOWN_MD5) !== UNKNOWN_MD5;
  }

  /** Reads frames until `input` has no more. */
  *read(input: ByteQueue): Parser<void, FlacEvent> {
    while (input.length > 0 || (yield* input.fill(1))) {
      const offset = input.position;
      const frame = yield* readFrame(input, this.context);
      if (frame.type === "frame") {
        input.take(frame.bytes.length);
        yield this.accept(frame);
      } else if (yield* skipTag(input)) {
        continue;
      } else if (this.total > 0 && this.samples >= this.total) {
        // With all of the audio in hand, junk does no harm unless it hides more.
        if (yield* skipTrailer(input, this.streamInfo!)) {
          throw this.damage("malformed", JOINED, input.position);
        }
        const count = input.position - offset;
        const message = `Ignored ${count} bytes after the audio, at byte ${offset}`;
        this.options.onWarning?.({ code: "bytes_ignored", message });
      } else if ((yield* input.fill(8)) && startsStream(input.bytes)) {
        throw this.damage("malformed", JOINED, input.position);
      } else if (frame.code === "truncated") {
        throw this.damage("truncated", "The input is truncated inside the frame", offset);
      } else {
        throw this.damage(frame.code, `Cannot decode the frame (${frame.reason})`, offset);
      }
    }
  }

  /** Whether this link goes on after a header. Only one that passes over damage can. */
  resumesAfter?(header: RepeatedHeader): boolean;

  /** Checks that a frame is the one that is due, and gives it its place. */
  protected accept(frame: Frame): Frame {
    const distance = this.distanceTo(frame);
    if (distance !== 0) {
      const what = distance > 0
        ? `${distance} samples are missing before the frame`
        : `The audio steps back by ${-distance} samples in the frame`;
      // A matching length cannot reveal swapped frames, so it excuses only the common kinds of
      // wrong numbering.
      const isKnown = this.total > 0 && (!this.timeline.started || this.isRenumbered(frame));
      this.#suspect("malformed", what, { frame, isKnown });
    }
    if (this.total > 0 && this.samples + frame.format.blockSize > this.total) {
      const what = `The audio runs past the ${this.total} samples that STREAMINFO states`;
      this.#suspect("length_mismatch", what, { frame });
    }
    if (this.#doubt) frame.isUnproven = true;
    return this.place(frame);
  }

  /** Throws, unless the MD5 or (if `isKnown`) the length may yet clear `frame`. */
  #suspect(
    code: FlacErrorCode,
    what: string,
    { frame, isKnown }: { frame: Frame; isKnown?: boolean },
  ): void {
    if (!isKnown && !this.context.md5) throw this.damage(code, what, frame.offset);
    this.#doubt ??= this.damage(code, what, frame.offset);
  }

  /**
   * Whether a frame that is out of turn has the other kind of number for the right place, or starts
   * the count again and is no copy of the frame that last did.
   */
  protected isRenumbered(frame: Frame, mayBeAlike: boolean = true): boolean {
    const { codedNumber } = frame.format;
    if (codedNumber === this.#first?.number && !this.options.seekedTo) {
      return markOf(frame) !== this.#first.mark ||
        mayBeAlike && frame.bytes.length <= CONSTANT_FRAME_BYTES;
    }
    const fullBlockSize = this.streamInfo?.maxBlockSize ?? 0;
    return !this.#hasRestarted && [codedNumber, codedNumber * fullBlockSize].includes(this.samples);
  }

  /** Checks the whole. `offset` is where the link's bytes end. */
  *end(offset: number): Parser<void, FlacEvent> {
    const md5 = this.md5Status(), doubt = this.#doubt;
    if (doubt) {
      if (this.samples < this.total || md5 === "mismatched") throw doubt;
      const isLong = this.total > 0 && this.samples > this.total;
      const what = isLong
        ? `STREAMINFO states ${this.total} samples`
        : "The frames are misnumbered";
      const witness = md5 === "matched" ? "MD5" : "length";
      this.options.onWarning?.({
        code: isLong ? "length_mismatch" : "header_repaired",
        message: `${what}, but the ${witness} vouches for all ${this.samples} samples`,
      });
    }
    if (this.samples < this.total) {
      const what = `The input is truncated: STREAMINFO states ${this.total} samples, but they end`;
      throw this.damage("truncated", what, offset);
    }
    if (md5 === "mismatched") {
      const stated = this.streamInfo!.md5;
      const what = `The audio does not have the MD5 that STREAMINFO states (${stated}); it ends`;
      throw this.damage("md5_mismatch", what, offset);
    }
    yield { type: "end", md5 };
  }

  /** The samples from where the next frame is due to where this one starts. */
  protected distanceTo(frame: Frame): number {
    const distance = this.timeline.distanceTo(frame.format);
    if (distance === 0 || this.timeline.started) return distance;
    if (!this.streamInfo || this.options.seekedTo) return 0;
    return this.total === 0 ? this.joinLate(frame) : distance;
  }

  /** A recording of a broadcast states no length, and its frames keep their numbers. */
  protected joinLate(frame: Frame): number {
    this.options.onWarning?.({
      code: "header_repaired",
      message: `The first frame is numbered ${frame.format.codedNumber}, not 0, as in a piece ` +
        "cut from a longer stream: samples are counted from that frame",
    });
    return 0;
  }

  protected place(frame: Frame): Frame {
    const number = frame.format.codedNumber;
    if (!this.#first || number === this.#first.number) {
      this.#hasRestarted = this.timeline.started;
      this.#first = { number, mark: markOf(frame) };
    }
    frame.sample = this.position;
    this.samples += frame.format.blockSize;
    this.timeline.advance(frame.format);
    return frame;
  }

  protected md5Status(): Md5Status {
    const { md5 } = this.context;
    if (!md5) return this.#statesMd5 ? "not-checked" : "not-stated";
    return md5.digest() === this.streamInfo!.md5 ? "matched" : "mismatched";
  }

  protected damage(code: FlacErrorCode, what: string, offset: number): FlacError {
    return damageError(`${what} at byte ${offset}`, { code, offset, sample: this.position });
  }
}

function markOf({ bytes }: Frame): number {
  return bytes.length * 2 ** 16 + (bytes.at(-2)! << 8 | bytes.at(-1)!);
}

const OR_RECOVER = ", or decode with recover to save what is left";

/** The error for damage that recovery mode would pass over. `what` ends with the byte offset. */
export function damageError(
  what: string,
  { code, offset, sample }: { code: FlacErrorCode; offset: number | undefined; sample: number },
): FlacError {
  const message = `${what}, after ${sample} samples: use a good copy${OR_RECOVER}`;
  return new FlacError(code, message, { offset, sample, option: "recover" });
}

/** `error` for a caller that has no `recover` option. */
export function withoutRecovery(error: FlacError): FlacError {
  if (error?.option !== "recover") return error;
  const { code, message, offset, sample } = error;
  return new FlacError(code, message.replace(OR_RECOVER, ""), { offset, sample });
}
