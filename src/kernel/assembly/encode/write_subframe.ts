/** The layout of a subframe (RFC 9639, section 9.2). */
import { ESCAPED, SubframeType } from "../../abi.ts";
import { at, get, unfold } from "../access.ts";
import type { Subframe } from "../subframe.ts";
import { put, putRiceCodes, putSigned } from "./bit_writer.ts";
import type { Signal } from "./signal.ts";

/** How many of the signal's samples the subframe holds as they are. */
function storedSamples(plan: Subframe, signal: Signal): i32 {
  return plan.predicts ? plan.order : plan.type == SubframeType.Constant ? 1 : signal.length;
}

/** The size of all that comes before the residual. */
export function headBits(plan: Subframe, signal: Signal): i32 {
  const predictor = plan.type == SubframeType.Lpc ? 9 + plan.order * plan.precision : 0;
  return 8 + signal.wastedBits + storedSamples(plan, signal) * signal.depth + predictor;
}

function writeResidual(plan: Subframe, length: i32): void {
  put(plan.parameterBits - 4, 2);
  put(plan.partitionOrder, 4);
  const size = length >> plan.partitionOrder;
  let p = at<u32>(plan.residual, plan.order);
  for (let i = 0; i < 1 << plan.partitionOrder; i++) {
    const parameter = get<i32>(plan.partitions, i), end = at<u32>(plan.residual, (i + 1) * size);
    if (parameter < ESCAPED) {
      put(parameter, plan.parameterBits);
      putRiceCodes(p, end, parameter);
    } else {
      putSigned(-32 | (parameter - ESCAPED), plan.parameterBits + 5); // All ones, then the width.
      for (; p < end; p += 4) putSigned(unfold(load<u32>(p)), parameter - ESCAPED);
    }
    p = end;
  }
}

/** Writes a signal by its best plan, whose residual has been computed. */
export function writeSubframe(signal: Signal): void {
  const plan = signal.best, type = plan.type;
  put(
    type == SubframeType.Lpc ? 31 + plan.order : type == SubframeType.Fixed ? 8 + plan.order : type,
    7,
  );
  if (signal.wastedBits) put(u64(1) << signal.wastedBits | 1, signal.wastedBits + 1);
  else put(0, 1);
  for (let i = 0, count = storedSamples(plan, signal); i < count; i++) {
    putSigned(signal.sample(i), signal.depth);
  }
  if (type == SubframeType.Lpc) {
    put(plan.precision - 1, 4);
    put(plan.shift, 5);
    for (let j = 0; j < plan.order; j++) putSigned(get<i16>(plan.coefficients, j), plan.precision);
  }
  if (plan.predicts) writeResidual(plan, signal.length);
}
