import { MAX_ORDER, Stereo, SubframeType } from "../abi.ts";
import { allocate } from "./arena.ts";

/** A subframe but for its samples. subframe_struct.ts reads and writes it. */
@unmanaged
export class Subframe {
  type: SubframeType;
  wastedBits: i32;
  order: i32;
  precision: i32;
  shift: i32;
  parameterBits: i32;
  partitionOrder: i32;
  /** The size of the subframe: estimated by the encoder, exact from the parser. */
  bits: i32;
  /** An i32 for each partition: its Rice parameter, or `ESCAPED` plus a width. */
  partitions: usize;
  /** A u32 for each sample of the block: its folded residual. */
  residual: usize;

  /** An i16 for each coefficient, and zeros after them. Fixed predictors have them too. @inline */
  get coefficients(): usize {
    return changetype<usize>(this) + offsetof<Subframe>();
  }

  /** @inline */
  get predicts(): bool {
    return this.type >= SubframeType.Fixed;
  }

  clearCoefficients(): void {
    for (let i = 0; i < 2 * MAX_ORDER; i += 16) v128.store(this.coefficients + i, i32x4.splat(0));
  }

  /** Makes this the fixed predictor of `order`, whose coefficients are signed binomials. */
  useFixed(order: i32): void {
    this.type = SubframeType.Fixed;
    this.order = order;
    this.precision = this.shift = 0;
    this.clearCoefficients();
    store<u64>(this.coefficients, load<u64>(BINOMIALS + 8 * order));
  }
}

// deno-fmt-ignore
const BINOMIALS = memory.data<i16>([
  0, 0, 0, 0,
  1, 0, 0, 0,
  2, -1, 0, 0,
  3, -3, 1, 0,
  4, -6, 4, -1,
]);

export function createSubframe(blockSize: i32): Subframe {
  const subframe = changetype<Subframe>(allocate(offsetof<Subframe>() + 2 * MAX_ORDER));
  subframe.partitions = allocate(4 * blockSize);
  subframe.residual = allocate(4 * blockSize);
  return subframe;
}

/** Whether subframe `index` holds the side channel, which is one bit deeper than the audio. @inline */
export function isSide(stereo: Stereo, index: i32): bool {
  return stereo != Stereo.Independent && index == i32(stereo != Stereo.SideRight);
}
