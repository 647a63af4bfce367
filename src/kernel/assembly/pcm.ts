/** Conversions to and from canonical PCM: interleaved, signed, little-endian, low-aligned. */
import { Encoding } from "../abi.ts";
import { at, bitLength, bytesOf, fold, get, orLanes, set, swapHalves } from "./access.ts";
import { notePeak } from "./clipping.ts";
import { hashSteps } from "./md5.ts";

/** Samples that are split between two turns of the hash: few enough for the processor to overlap. */
const STRIP = 16;

/** How values lie in bytes. `putLayout` in kernel/pcm.ts fills it. */
@unmanaged
export class Layout {
  encoding: Encoding;
  bigEndian: i32;
  /** The bytes of one value. */
  width: i32;
  /** The zero bits below a value. */
  padding: i32;
  depth: i32;
  /** What floats are multiplied by. */
  gain: f32;
  /** Set by `toCanonical`: how many floats were clipped. */
  clipped: i32;
}

/** @inline */
export function canonicalWidth(depth: i32): i32 {
  return (depth + 7) >> 3;
}

/** Extends the sign of the low `bits`. @inline */
function signed(value: i32, bits: i32): i32 {
  return value << (32 - bits) >> (32 - bits);
}

/** The `width` bytes at `p` as an unsigned number. @inline */
function loadBytes(p: usize, width: i32, bigEndian: i32): u64 {
  const raw = load<u64>(p), spare = u64(64 - 8 * width);
  return (bigEndian ? bswap(raw) : raw << spare) >> spare;
}

/** ITU-T G.711: a sign, three bits of exponent and four of mantissa, stored inverted. */
function expandMulaw(byte: i32): i32 {
  const code = ~byte;
  const magnitude = ((((code & 15) << 3) + 0x84) << (code >> 4 & 7)) - 0x84;
  return code & 0x80 ? -magnitude : magnitude;
}

/** As µ-law, but with every other bit inverted, and a first segment that is linear. */
function expandAlaw(byte: i32): i32 {
  const code = byte ^ 0x55, exponent = code >> 4 & 7, step = ((code & 15) << 4) + 8;
  const magnitude = exponent ? (step + 0x100) << (exponent - 1) : step;
  return code & 0x80 ? magnitude : -magnitude;
}

/** The low two floats times `scale`. The sum leaves each, rounded, in a double's low bits. @inline */
function roundPair(floats: v128, scale: v128): v128 {
  return f64x2.add(f64x2.mul(f64x2.promote_low_f32x4(floats), scale), f64x2.splat(1.5 * 2 ** 52));
}

/**
 * `toCanonical` for little-endian f32, four at a time. It stops before any four with one that may
 * be clipped or is no number, and returns how many it has done.
 */
function roundFloats(target: usize, source: usize, count: i32, layout: Layout): i32 {
  const width = canonicalWidth(layout.depth), fullScale = f64(u32(1) << (layout.depth - 1));
  const scale = fullScale * layout.gain, safe = f32x4.splat(f32((fullScale - 1) / scale));
  const packing = width == 1
    ? i8x16(0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
    : width == 2
    ? i8x16(0, 1, 4, 5, 8, 9, 12, 13, 0, 0, 0, 0, 0, 0, 0, 0)
    : width == 3
    ? i8x16(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0)
    : i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  let done = 0;
  for (const scales = f64x2.splat(scale); done + 4 <= count; done += 4, target += 4 * width) {
    const floats = v128.load(at<f32>(source, done));
    if (!i32x4.all_true(f32x4.lt(f32x4.abs(floats), safe))) break;
    const low = roundPair(floats, scales), high = roundPair(swapHalves(floats), scales);
    v128.store(target, i8x16.swizzle(i32x4.shuffle(low, high, 0, 2, 4, 6), packing));
  }
  return done;
}

/** Converts `count` values. Returns the index of the first that is no sample of its depth, or -1. */
export function toCanonical(target: usize, source: usize, count: i32, layout: Layout): i32 {
  const encoding = layout.encoding, width = layout.width, bigEndian = layout.bigEndian;
  const depth = layout.depth, padding = layout.padding;
  const fullScale = f64(u32(1) << (depth - 1)), scale = fullScale * layout.gain;
  const hasVectorPath = encoding == Encoding.Float && width == 4 && !bigEndian;
  for (let i = 0; i < count; i++, source += width, target += canonicalWidth(depth)) {
    if (hasVectorPath && i % 4 == 0) {
      // It leaves at least one, for the rest of this turn.
      const done = roundFloats(target, source, count - i - 1, layout);
      i += done, source += 4 * done, target += canonicalWidth(depth) * done;
    }
    const raw = loadBytes(source, width, bigEndian);
    let sample: i32;
    if (encoding <= Encoding.Unsigned) {
      const stored = encoding == Encoding.Signed
        ? signed(i32(raw), 8 * width)
        : i32(raw) - (1 << (depth + padding - 1));
      sample = signed(stored >> padding, depth);
      if (sample << padding != stored) return i;
    } else if (encoding == Encoding.Float) {
      const value = width == 4 ? f64(reinterpret<f32>(u32(raw))) : reinterpret<f64>(raw);
      if (value != value) return i;
      const rounded = nearest(value * scale);
      const kept = max(-fullScale, min(fullScale - 1, rounded));
      if (kept != rounded) {
        layout.clipped++;
        notePeak(value * scale, fullScale);
      }
      sample = i32(kept);
    } else {
      sample = encoding == Encoding.Mulaw ? expandMulaw(i32(raw)) : expandAlaw(i32(raw));
    }
    store<i32>(target, sample);
  }
  return -1;
}

/** Converts `count` values to an integer layout. */
export function fromCanonical(target: usize, source: usize, count: i32, layout: Layout): void {
  const width = layout.width, depth = layout.depth, padding = layout.padding;
  const bias = layout.encoding == Encoding.Unsigned ? 1 << (depth - 1) : 0;
  for (let i = 0; i < count; i++, source += canonicalWidth(depth), target += width) {
    const stored = (signed(load<i32>(source), depth) + bias) << padding;
    store<i32>(target, layout.bigEndian ? bswap(stored << (32 - 8 * width)) : stored);
  }
}

/** Copies one channel, whose samples are `stride` bytes apart, into an array of i32. */
export function unpack(target: usize, source: usize, count: i32, stride: i32, depth: i32): void {
  const end = at<i32>(target, count), spare = 32 - depth;
  if (stride == 2 && depth > 8) {
    for (; target < end; target += 16, source += 8) v128.store(target, v128.load16x4_s(source));
  } else {
    for (; target < end; target += 16, source += 4 * stride) {
      let v = v128.load32_zero(source);
      v = v128.load32_lane(source + stride, v, 1);
      v = v128.load32_lane(source + 2 * stride, v, 2);
      v = v128.load32_lane(source + 3 * stride, v, 3);
      v128.store(target, i32x4.shr_s(i32x4.shl(v, spare), spare));
    }
  }
}

/** As `unpack` for both channels of 16-bit stereo, the usual case, in one pass. */
export function unpackPair(left: usize, right: usize, source: usize, count: i32): void {
  for (let i: usize = 0, end = bytesOf<i32>(count); i < end; i += 16) {
    const v = v128.load(source + i);
    v128.store(left + i, i32x4.shr_s(i32x4.shl(v, 16), 16));
    v128.store(right + i, i32x4.shr_s(v, 16));
  }
}

/** The start of a channel among `planes`: arrays of `count` i32, each in whole vectors. @inline */
function planeOf(planes: usize, count: i32, channel: i32): usize {
  return at<i32>(planes, channel * ((count + 3) & ~3));
}

/** Splits canonical PCM into planes, a strip at a time in the shadow of any hash that is under way. */
export function deinterleave(
  planes: usize,
  pcm: usize,
  count: i32,
  channels: i32,
  depth: i32,
): void {
  const width = canonicalWidth(depth), stride = channels * width;
  for (let done = 0; done < count; done += STRIP, pcm += STRIP * stride, planes += 4 * STRIP) {
    if (channels == 2 && width == 2) {
      unpackPair(planes, planeOf(planes, count, 1), pcm, min(STRIP, count - done));
    } else {
      for (let i = 0; i < channels; i++) {
        unpack(planeOf(planes, count, i), pcm + i * width, min(STRIP, count - done), stride, depth);
      }
    }
    hashSteps();
  }
}

/** The bits that the widest of `count` samples takes, sign included. */
export function widestSample(samples: usize, count: i32): i32 {
  let most = i32x4.splat(0), least = i32x4.splat(-1), p = samples;
  for (const end = at<i32>(samples, count & ~15); p < end; p += 64) {
    const a = v128.load(p), b = v128.load(p, 16), c = v128.load(p, 32), d = v128.load(p, 48);
    most = i32x4.max_s(most, i32x4.max_s(i32x4.max_s(a, b), i32x4.max_s(c, d)));
    least = i32x4.min_s(least, i32x4.min_s(i32x4.min_s(a, b), i32x4.min_s(c, d)));
  }
  let union = orLanes(v128.or(most, v128.not(least)));
  for (; p < at<i32>(samples, count); p += 4) union |= fold(load<i32>(p)) >> 1;
  return bitLength(union) + 1;
}

/** The index of the first of `count` samples that is too wide for `depth`, or -1. */
export function findOverflow(samples: usize, count: i32, depth: i32): i32 {
  if (widestSample(samples, count) <= depth) return -1;
  let i = 0;
  while (signed(get<i32>(samples, i), depth) == get<i32>(samples, i)) i++;
  return i;
}

/**
 * The reverse of `deinterleave`. Returns -1, or the index in `pcm` of a sample that is too wide for
 * `depth`: the first in the first channel that has one.
 */
export function interleave(pcm: usize, planes: usize, count: i32, channels: i32, depth: i32): i32 {
  for (let channel = 0; channel < channels; channel++) {
    const index = findOverflow(planeOf(planes, count, channel), count, depth);
    if (index >= 0) return index * channels + channel;
  }
  const width = canonicalWidth(depth), pitch = planeOf(0, count, 1), end = at<i32>(planes, count);
  if (channels == 2 && width == 2) {
    for (let p = planes; p < end; p += 16, pcm += 16) {
      const left = i32x4.shr_u(i32x4.shl(v128.load(p), 16), 16);
      v128.store(pcm, v128.or(left, i32x4.shl(v128.load(p + pitch), 16)));
    }
  } else if (channels == 1 && width == 2) {
    for (let p = planes; p < end; p += 32, pcm += 16) {
      v128.store(pcm, i16x8.narrow_i32x4_s(v128.load(p), v128.load(p, 16)));
    }
  } else {
    // Each store runs over into the next sample, which is written after it.
    for (let p = planes, last = pitch * channels; p < end; p += 4) {
      for (let q: usize = 0; q < last; q += pitch, pcm += width) store<i32>(pcm, load<i32>(p + q));
    }
  }
  return -1;
}

/** Turns an array of i32 into one of f32 from -1 to 1, in place. */
export function toFloats(samples: usize, count: i32, depth: i32): void {
  const scale: f32 = 1 / f32(u32(1) << (depth - 1));
  for (let i = 0; i < count; i++) set<f32>(samples, i, f32(get<i32>(samples, i)) * scale);
}
