/** Conversions to and from canonical PCM: interleaved, signed, little-endian, low-aligned. */
import { Encoding } from "../abi.ts";
import { at, bytesOf, get, set } from "./access.ts";

/** Mirrored by `putLayout` in pcm.ts. */
@unmanaged
export class Layout {
  encoding: Encoding;
  bigEndian: i32;
  /** The bytes of one value. */
  width: i32;
  /** The zero bits below a value. */
  padding: i32;
  depth: i32;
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

/** Converts `count` values. Returns the index of the first that is no sample of its depth, or -1. */
export function toCanonical(target: usize, source: usize, count: i32, layout: Layout): i32 {
  const encoding = layout.encoding, width = layout.width, bigEndian = layout.bigEndian;
  const depth = layout.depth, padding = layout.padding;
  const fullScale = f64(u32(1) << (depth - 1));
  for (let i = 0; i < count; i++, source += width, target += canonicalWidth(depth)) {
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
      const rounded = nearest(value * fullScale);
      const kept = max(-fullScale, min(fullScale - 1, rounded));
      layout.clipped += i32(kept != rounded);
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

/** The reverse of `unpack`. Returns the index of the first sample too wide for `depth`, or -1. */
export function pack(target: usize, source: usize, count: i32, stride: i32, depth: i32): i32 {
  for (let i = 0; i < count; i++, target += stride) {
    const sample = get<i32>(source, i);
    if (signed(sample, depth) != sample) return i;
    for (let bit = 0; bit < depth; bit += 8) store<u8>(target + (bit >> 3), sample >> bit);
  }
  return -1;
}

/** Turns an array of i32 into one of f32 from -1 to 1, in place. */
export function toFloats(samples: usize, count: i32, depth: i32): void {
  const scale: f32 = 1 / f32(u32(1) << (depth - 1));
  for (let i = 0; i < count; i++) set<f32>(samples, i, f32(get<i32>(samples, i)) * scale);
}
