/** Codes plans that come from outside, which may not suit their samples at all. */
import { Misfit, Stereo, SubframeType } from "../../abi.ts";
import { fold, get, set } from "../access.ts";
import { allocate } from "../arena.ts";
import type { Subframe } from "../subframe.ts";
import { finishWriting, startWriting } from "./bit_writer.ts";
import { computeResidual } from "./residual.ts";
import { countRice } from "./rice_plan.ts";
import type { Workspace } from "./workspace.ts";
import { headBits, writeSubframe } from "./write_subframe.ts";

/** STREAMINFO has 24 bits for the size of a frame, whose header and footer take up to 18 bytes. */
const MAX_BITS: f64 = 8 * (0x1000000 - 20);

/** The plan of subframe `index`, to read or to fill in. */
export function planOf(work: Workspace, stereo: Stereo, index: i32): Subframe {
  return work.coded(stereo, index).best;
}

/** Makes the `length` samples that are loaded ready for their plans. */
export function startBlock(work: Workspace, length: i32, stereo: Stereo): void {
  work.start(length, stereo != Stereo.Independent);
}

/** Counts the bits of the plan of subframe `index`, whose residual is in place. */
function measurePlan(work: Workspace, stereo: Stereo, index: i32): Misfit {
  const signal = work.coded(stereo, index), plan = signal.best;
  const bits = f64(headBits(plan, signal)) +
    (plan.predicts ? countRice(work, plan, signal.length, 0, false) : 0);
  plan.bits = i32(bits);
  return bits == Infinity ? Misfit.EscapeTooNarrow : bits > MAX_BITS ? Misfit.TooLong : Misfit.None;
}

/** Applies the plan of subframe `index` to the loaded block, if that loses nothing. */
export function applyPlan(work: Workspace, stereo: Stereo, index: i32): Misfit {
  const signal = work.coded(stereo, index), plan = signal.best;
  if (plan.type == SubframeType.Constant && !signal.isConstant()) return Misfit.NotConstant;
  if (plan.wastedBits > signal.zeroBits()) return Misfit.BitsNotWasted;
  signal.waste(plan.wastedBits);
  if (plan.type == SubframeType.Fixed) plan.useFixed(plan.order);
  if (plan.predicts && !computeResidual(work, plan, signal)) return Misfit.ResidualTooLarge;
  return measurePlan(work, stereo, index);
}

/** Gives subframe `index` its stored `values`: doubles, first the samples and then any residual. */
export function applyValues(
  work: Workspace,
  stereo: Stereo,
  index: i32,
  values: usize,
  depth: i32,
): Misfit {
  const signal = work.coded(stereo, index), plan = signal.best;
  signal.length = work.coding.maxBlockSize;
  signal.depth = depth;
  signal.wastedBits = plan.wastedBits;
  signal.lowBits = depth > 32 ? work.lowBits : 0;
  for (let i = 0; i < signal.length; i++) {
    const value = i64(get<f64>(values, i));
    set<i32>(signal.samples, i, i32(value >> i64(depth > 32)));
    if (depth > 32) set<i32>(work.lowBits, i, i32(value));
    set<u32>(plan.residual, i, fold(i32(value)));
  }
  return measurePlan(work, stereo, index);
}

/** Writes the applied plans. Returns the address of their bits, or 0 if no frame holds so many. */
export function writePlans(work: Workspace, stereo: Stereo): usize {
  let bits = 0;
  for (let i = 0; i < work.coding.channels; i++) bits += planOf(work, stereo, i).bits;
  if (f64(bits) > MAX_BITS) return 0;
  const size = (bits + 7) >> 3, target = allocate(size);
  startWriting(allocate(size) + size);
  for (let i = 0; i < work.coding.channels; i++) writeSubframe(work.coded(stereo, i));
  finishWriting(target);
  return target;
}
