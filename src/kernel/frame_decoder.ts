import { sampleStride } from "../format/audio_format.ts";
import type { FrameHeader } from "../format/frame_header.ts";
import { STEREO_MODES } from "../format/subframe.ts";
import type { Room } from "../streams/reuse.ts";
import { Outcome } from "./abi.ts";
import type { Address } from "./exports.ts";
import { CURSOR } from "./generated/structs.ts";
import type { Kernel } from "./kernel.ts";
import { startJob } from "./load.ts";
import type { Md5 } from "./md5.ts";

/** A frame that passed every check. */
export interface DecodedFrame {
  byteLength: number;
  /** Canonical PCM. */
  pcm: Uint8Array<ArrayBuffer>;
}

/** Why a frame is damaged. `fault` is a clause: "its CRC-16 does not match". */
export interface FrameFault {
  fault: string;
  code: "malformed" | "crc_mismatch";
}

type Fault = Exclude<Outcome, Outcome.Whole | Outcome.Incomplete>;

const FAULTS: Record<Fault, string> = {
  [Outcome.ReservedType]: "a subframe has a reserved type",
  [Outcome.TooManyWastedBits]: "a subframe wastes all of its bits",
  [Outcome.OrderPastBlock]: "a predictor is longer than the block",
  [Outcome.BadPrecision]: "a predictor has a forbidden precision",
  [Outcome.NegativeShift]: "a predictor has a negative shift",
  [Outcome.ReservedMethod]: "a residual has a reserved coding method",
  [Outcome.BadPartitionOrder]: "a residual's partitions do not divide the block",
  [Outcome.ResidualTooLarge]: "a residual does not fit 32 bits",
  [Outcome.SampleTooLarge]: "a sample does not fit the bit depth",
  [Outcome.BadCrc]: "its CRC-16 does not match",
};

function faultOf(outcome: Fault): FrameFault {
  const code = outcome === Outcome.BadCrc ? "crc_mismatch" : "malformed";
  return { fault: FAULTS[outcome], code };
}

const FOOTER_BYTES = 2;
const LEAST_WINDOW = 256;

/** Where a parse stopped, and the kernel's data from it. */
export interface Parse {
  kernel: Kernel;
  outcome: Outcome;
  frame: Address;
  cursor: Address;
  /** The copy of the bytes. */
  input: Address;
  /** The bit of those bytes at which it stopped. */
  position: number;
}

/** Parses subframes in a new job, from the start of a frame or from a saved cursor. */
export function parseFrame(bytes: Uint8Array, header: FrameHeader, from?: Int32Array): Parse {
  const kernel = startJob();
  const { blockSize, channels, bitsPerSample, stereoMode } = header;
  const frame = kernel.call.createFrame(
    blockSize,
    channels,
    bitsPerSample,
    STEREO_MODES.indexOf(stereoMode),
  );
  const cursor = kernel.call.allocate(4 * CURSOR.words), input = kernel.put(bytes);
  const { ints } = kernel, first = cursor >> 2, position = first + CURSOR.ints.position;
  if (from) ints.set(from, first);
  else ints.fill(0, first, first + CURSOR.words)[position] = 8 * header.byteLength;
  const outcome = kernel.call.parseFrame(frame, cursor, input, bytes.length);
  return { kernel, outcome, frame, cursor, input, position: kernel.ints[position] };
}

/**
 * Decodes frames. A frame's length is unknown until it has been parsed, so the first try takes a
 * window of input that is likely to hold it. If that falls short, parsing goes on over later bytes,
 * as they arrive, only to find the end. Then the frame is decoded from its start: a few times the
 * work at most.
 */
export class FrameDecoder {
  /** Bytes for a first try: somewhat more than the last frame. */
  #window = 1 << 14;
  /** For a frame in progress: the cursor, and the byte of the frame that its position counts from. */
  #cursor: Int32Array | undefined;
  #offset = 0;
  /** The bytes that the last call was given. */
  #seen = 0;
  /** The length of a frame in progress, once only its footer is missing. */
  #length: number | undefined;
  readonly #room: Room | undefined;

  /** `room` is where each frame's audio goes. Without it, each gets a new array. */
  constructor(room?: Room) {
    this.#room = room;
  }

  /**
   * Decodes the frame that `bytes` starts with, and adds its audio to `md5`. After `"incomplete"`,
   * call again with more of the same frame, or {@linkcode reset}.
   */
  decode(
    bytes: Uint8Array,
    header: FrameHeader,
    md5?: Md5,
  ): DecodedFrame | FrameFault | "incomplete" {
    // If the last try had less than a window of input and this one has a whole window, starting the
    // frame again is cheaper than resuming it.
    if (this.#seen < this.#window && bytes.length >= this.#window) this.reset();
    this.#seen = bytes.length;
    for (let window = this.#window;; window = Math.min(2 * window, 1 << 20)) {
      if (this.#length !== undefined && this.#length > bytes.length) return "incomplete";
      const end = this.#length ?? Math.min(bytes.length, this.#offset + window);
      const resumed = this.#cursor !== undefined;
      const parse = parseFrame(bytes.subarray(this.#offset, end), header, this.#cursor);
      if (parse.outcome === Outcome.Incomplete) {
        this.#cursor = parse.kernel.ints.slice(
          parse.cursor >> 2,
          (parse.cursor >> 2) + CURSOR.words,
        );
        this.#cursor[CURSOR.ints.position] &= 7;
        this.#offset += parse.position >> 3;
        if (end === bytes.length) return "incomplete";
        continue;
      }
      const length = this.#offset + (parse.position + 7 >> 3) + FOOTER_BYTES;
      this.reset();
      if (parse.outcome !== Outcome.Whole) return faultOf(parse.outcome);
      if (!resumed && length <= end) return this.#restore(parse, header, length, md5);
      this.#length = length;
    }
  }

  /** Abandons a frame in progress. */
  reset(): void {
    this.#cursor = this.#length = undefined;
    this.#offset = 0;
  }

  #restore(
    parse: Parse,
    header: FrameHeader,
    byteLength: number,
    md5?: Md5,
  ): DecodedFrame | FrameFault {
    const { kernel, frame, input } = parse;
    // Bytes that end in their own CRC have a CRC of zero.
    if (kernel.call.crc16(input, byteLength) !== 0) return faultOf(Outcome.BadCrc);
    const size = header.blockSize * sampleStride(header), output = kernel.call.allocate(size);
    const restore = (): boolean => kernel.call.restoreFrame(frame, output) === Outcome.Whole;
    const fits = md5?.updateDuring(kernel, { address: output, length: size }, restore) ?? restore();
    if (!fits) return faultOf(Outcome.SampleTooLarge);
    const pcm = kernel.take(output, size, this.#room);
    this.#window = LEAST_WINDOW + byteLength + (byteLength >> 2);
    return { byteLength, pcm };
  }
}
