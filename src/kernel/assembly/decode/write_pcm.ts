/** From a pair of restored subframes to canonical PCM: wasted bits, stereo coding, and packing. */
import { swapHalves } from "../access.ts";
import { allocate, create } from "../arena.ts";
import { allowHash } from "../md5.ts";
import { canonicalWidth } from "../pcm.ts";
import type { Frame } from "./frame.ts";

/**
 * Adding 1.5 × 2^52 to a double rounds it to a whole number, and leaves that in the low bits; a quarter
 * before it sends halves up. Read from memory, since V8 rebuilds a literal at each use.
 */
const ROUNDERS = memory.data<f64>([6755399441055744, 0.25]);

/** For each stereo mode: what each lane of the output takes from its own lane, and from the other. */
// deno-fmt-ignore
const MIXES = memory.data<f64>([
  1, 1,     0, 0,
  1, -1,    0, 1,
  1, 1,     1, 0,
  1, -0.5,  0.5, 1,
]);

/** The most samples that one `writePcm` takes. */
export const STRIP = 64;

/** One or two channels on their way into a frame's PCM. */
@unmanaged
export class PcmWriter {
  /** A row of `MIXES`, scaled by the wasted bits. */
  own: v128;
  other: v128;
  packing: v128;
  /** The lowest sample, as `mix` gives it, and the bits of every sample's distance from that. */
  lowest: v128;
  excess: v128;
  /** Where the next sample goes. */
  target: usize;
  /** The bytes that a sample takes in these channels, and in all. */
  size: i32;
  stride: i32;
  /** Among other channels, a strip is packed here first. */
  spare: usize;
  /** Whether these are the frame's last channels. */
  completes: bool;
}

/** The swizzle that packs two samples of `count` channels, from four i32. */
function packingOf(count: i32, width: i32): v128 {
  const indexes = allocate(16), size = count * width;
  for (let i = 0; i < 16; i++) {
    store<u8>(indexes + i, i / size * 8 + i % size / width * 4 + i % width);
  }
  return v128.load(indexes);
}

/** @inline */
function mix(x: v128, own: v128, other: v128, quarter: v128, rounder: v128): v128 {
  const sum = f64x2.add(f64x2.mul(x, own), f64x2.mul(swapHalves(x), other));
  return f64x2.add(f64x2.add(sum, quarter), rounder);
}

/** A writer of `count` channels from `channel` on, whose lanes are first multiplied by `scale`. */
export function createPcmWriter(
  frame: Frame,
  pcm: usize,
  channel: i32,
  count: i32,
  scale: v128,
): PcmWriter {
  const writer = create<PcmWriter>(), width = canonicalWidth(frame.depth);
  writer.own = f64x2.mul(v128.load(MIXES + 32 * frame.stereo), scale);
  writer.other = f64x2.mul(v128.load(MIXES + 32 * frame.stereo, 16), swapHalves(scale));
  writer.packing = packingOf(count, width);
  writer.lowest = i64x2.sub(v128.load64_splat(ROUNDERS), i64x2.splat(i64(1) << (frame.depth - 1)));
  writer.excess = i64x2.splat(0);
  writer.target = pcm + width * channel;
  writer.size = width * count;
  writer.stride = width * frame.channels;
  writer.spare = allocate(8 * STRIP);
  writer.completes = channel + count == frame.channels;
  return writer;
}

/** Writes the lanes from `p` to `end`, and clears the one at `end` if their number is odd. */
export function writePcm(writer: PcmWriter, p: usize, end: usize): void {
  const own = writer.own, other = writer.other, lowest = writer.lowest, packing = writer.packing;
  const rounder = v128.load64_splat(ROUNDERS), quarter = v128.load64_splat(ROUNDERS, 8);
  const size = writer.size, stride = writer.stride, count = i32(end - p) >> 4;
  if (count & 1) v128.store(end, f64x2.splat(0));

  let excess = writer.excess, target = writer.target;
  for (let q = size == stride ? target : writer.spare; p < end; p += 32, q += 2 * size) {
    const a = mix(v128.load(p), own, other, quarter, rounder);
    const b = mix(v128.load(p, 16), own, other, quarter, rounder);
    excess = v128.or(excess, v128.or(i64x2.sub(a, lowest), i64x2.sub(b, lowest)));
    v128.store(q, i8x16.swizzle(i32x4.shuffle(a, b, 0, 2, 4, 6), packing));
  }
  writer.excess = excess;
  writer.target += count * stride;
  if (writer.completes) allowHash(writer.target - (stride - size));
  if (size == stride) return;
  const mine = u64(-1) >> u64(64 - 8 * size);
  for (let q = writer.spare; target < writer.target; q += size, target += stride) {
    store<u64>(target, load<u64>(target) & ~mine | load<u64>(q) & mine);
  }
}

/**
 * Whether all that was written fits `depth`. The first sample to go astray is still exact, so it is
 * caught whatever becomes of the rest.
 */
export function allFit(writer: PcmWriter, depth: i32): bool {
  return !v128.any_true(i64x2.shr_u(writer.excess, depth));
}
