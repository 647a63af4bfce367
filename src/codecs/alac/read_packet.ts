/** An ALAC packet: elements of one or two channels, each predicted and Rice-coded, or verbatim. */
import { viewOf } from "../../streams/bytes.ts";
import { type Predictor, restore } from "./restore.ts";

/** What a stream's magic cookie says of all its packets. */
export interface Cookie {
  bitsPerSample: number;
  /** How fast the running mean follows the residuals, in 512ths. */
  adaptation: number;
  initialMean: number;
  /** The largest Rice parameter. */
  riceLimit: number;
}

const SINGLE = 0, PAIR = 1, LFE = 3, DATA = 4, FILL = 6, END = 7;

/** After this many ones, a number follows in full. */
const ESCAPE = 9;

/** A reader without the checks of `BitReader`, since it runs for every sample. */
class Bits {
  position = 0;
  readonly #view: DataView;

  constructor(packet: Uint8Array) {
    // A read well past the end throws. One just past it sees zeros, and is caught by `readPacket`.
    const padded = new Uint8Array(packet.length + 8);
    padded.set(packet);
    this.#view = viewOf(padded);
  }

  /** The next 32 bits. */
  peek(): number {
    const at = this.position >>> 3, used = this.position & 7;
    return this.#view.getInt32(at) << used | this.#view.getUint8(at + 4) >> 8 - used;
  }

  /** From 1 to 32 bits, signed. */
  int(width: number): number {
    const value = this.peek() >> 32 - width;
    this.position += width;
    return value;
  }

  uint(width: number): number {
    return (this.int(width) << 32 - width) >>> 32 - width;
  }

  /** A Golomb code whose divisor is 2^k - 1, or an escape and `width` bits. */
  golomb(k: number, width: number): number {
    const bits = this.peek(), quotient = Math.clz32(~bits);
    if (quotient >= ESCAPE) {
      this.position += ESCAPE;
      return this.uint(width);
    }
    // The running mean keeps k below 24, so the remainder is among the 32 bits.
    const remainder = (bits << quotient + 1) >>> 32 - k;
    this.position += quotient + k + (remainder > 1 ? 1 : 0);
    return (quotient << k) - quotient + (remainder > 1 ? remainder - 1 : 0);
  }
}

/** Decodes a packet into `buffers`, one for each channel, and gives the parts that it fills. */
export function readPacket(
  packet: Uint8Array,
  cookie: Cookie,
  buffers: Int32Array[],
): Int32Array[] {
  const bits = new Bits(packet), channels: Int32Array[] = [];
  for (let tag; (tag = bits.uint(3)) !== END;) {
    if (tag === SINGLE || tag === LFE || tag === PAIR) {
      const end = channels.length + (tag === PAIR ? 2 : 1);
      if (end > buffers.length) throw new Error("it has too many channels");
      channels.push(...readElement(bits, cookie, buffers.slice(channels.length, end)));
    } else if (tag === DATA) {
      const isAligned = bits.uint(5) & 1, size = bits.uint(8), more = size === 255 && bits.uint(8);
      bits.position += (isAligned ? -bits.position & 7 : 0) + 8 * (size + Number(more));
    } else if (tag === FILL) {
      const size = bits.uint(4), more = size === 15 ? bits.uint(8) - 1 : 0;
      bits.position += 8 * (size + more);
    } else throw new Error(`it has an element of type ${tag}`);
  }
  // There is no checksum, but damage to the codes seldom leaves the end where it should be.
  if (packet.subarray(bits.position + 7 >>> 3).some(Boolean)) throw new Error("it ends early");
  if (channels.length < buffers.length) throw new Error("it has too few channels");
  if (channels.some(({ length }) => length !== channels[0].length)) {
    throw new Error("its channels differ in length");
  }
  return channels;
}

function readElement(bits: Bits, cookie: Cookie, buffers: Int32Array[]): Int32Array[] {
  const reserved = bits.uint(16) & 0xfff;
  const isPartial = bits.uint(1), lowBits = 8 * bits.uint(2), isVerbatim = bits.uint(1);
  const length = isPartial ? bits.uint(32) : buffers[0].length;
  const channels = buffers.map((buffer) => buffer.subarray(0, length));
  // A difference of two channels takes one more bit.
  const width = cookie.bitsPerSample - lowBits + channels.length - 1;
  const isCodable = width >= 1 && width <= 32 && cookie.riceLimit >= 1;
  if (reserved !== 0 || length > buffers[0].length || !isVerbatim && !isCodable) {
    throw new Error("an element's header is wrong");
  }
  if (isVerbatim) {
    for (let i = 0; i < length; i++) {
      for (const channel of channels) channel[i] = bits.int(cookie.bitsPerSample);
    }
    return channels;
  }

  const mixShift = bits.uint(8), mixWeight = bits.int(8);
  const predictors = channels.map(() => readPredictor(bits));
  const lowBitsAt = bits.position;
  bits.position += lowBits * length * channels.length;
  for (const [index, predictor] of predictors.entries()) {
    const adaptation = cookie.adaptation * predictor.quarters >> 2;
    readResiduals(bits, channels[index], { ...cookie, adaptation, width });
    restore(channels[index], predictor, width);
  }

  const [left, right] = channels, end = bits.position;
  for (let i = 0; right && mixWeight !== 0 && i < length; i++) {
    const difference = right[i];
    right[i] = left[i] - (Math.imul(mixWeight, difference) >> mixShift);
    left[i] = right[i] + difference;
  }
  bits.position = lowBitsAt;
  for (let i = 0; lowBits > 0 && i < length; i++) {
    for (const channel of channels) channel[i] = channel[i] << lowBits | bits.uint(lowBits);
  }
  bits.position = end;
  return channels;
}

/** A channel's predictor, and how many quarters of the cookie's adaptation it takes. */
function readPredictor(bits: Bits): Predictor & { quarters: number } {
  const isTwice = bits.uint(4) !== 0, shift = bits.uint(4), quarters = bits.uint(3);
  const coefficients = Int16Array.from({ length: bits.uint(5) }, () => bits.int(16));
  return { isTwice, shift, quarters, coefficients };
}

/** The Rice parameter follows a running mean, in 512ths. Where that is low, zeros come in runs. */
function readResiduals(bits: Bits, out: Int32Array, coding: Cookie & { width: number }): void {
  const { adaptation, riceLimit, width } = coding;
  let mean = coding.initialMean, afterRun = 0;
  for (let i = 0; i < out.length;) {
    const code = bits.golomb(Math.min(31 - Math.clz32((mean >>> 9) + 3), riceLimit), width);
    // What ends a run of zeros cannot be zero, so it is coded as one less.
    const folded = code + afterRun;
    out[i++] = folded >>> 1 ^ -(folded & 1);
    mean = code > 0xffff
      ? 0xffff
      : mean + folded * adaptation - (Math.imul(mean, adaptation) >>> 9) >>> 0;
    afterRun = 0;
    if (mean >= 128 || i === out.length) continue;

    const run = bits.golomb(Math.min(Math.clz32(mean) - 24 + (mean + 16 >> 6), riceLimit), 16);
    if (i + run > out.length) throw new Error("a run of zeros passes its end");
    out.fill(0, i, i += run);
    afterRun = run < 0xffff ? 1 : 0;
    mean = 0;
  }
}
