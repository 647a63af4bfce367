/** Moves subframe plans between plain data and the kernel's `Subframe`. */
import type { RicePlan, SubframePlan } from "../format/subframe.ts";
import { ESCAPED, MAX_ORDER } from "./abi.ts";
import type { Address } from "./exports.ts";
import { SUBFRAME } from "./generated/structs.ts";
import type { Kernel } from "./kernel.ts";

/** In the order of `SubframeType`. */
const TYPES = ["constant", "verbatim", "fixed", "lpc"] as const;

const FIELD = SUBFRAME.ints;
/** They follow the fields, as i16. */
const COEFFICIENTS = SUBFRAME.words;

/** The size of the subframe. */
export function subframeBits({ ints }: Kernel, address: Address): number {
  return ints[(address >> 2) + FIELD.bits];
}

/** A view that starts at the residual. It lasts until memory grows. */
export function residualAt({ ints }: Kernel, address: Address): Int32Array {
  return ints.subarray(ints[(address >> 2) + FIELD.residual] >> 2);
}

export function readPlan({ ints }: Kernel, address: Address): SubframePlan {
  const at = address >> 2;
  const type = TYPES[ints[at + FIELD.type]], wastedBits = ints[at + FIELD.wastedBits];
  if (type === "constant" || type === "verbatim") return { type, wastedBits };

  const order = ints[at + FIELD.order], partitionOrder = ints[at + FIELD.partitionOrder];
  const partitions: (number | { escapeBits: number })[] = [];
  for (let i = 0, first = ints[at + FIELD.partitions] >> 2; i < 1 << partitionOrder; i++) {
    const parameter = ints[first + i];
    partitions.push(parameter < ESCAPED ? parameter : { escapeBits: parameter - ESCAPED });
  }
  const parameterBits = ints[at + FIELD.parameterBits] as 4 | 5;
  const rice: RicePlan = { parameterBits, partitionOrder, partitions };
  if (type === "fixed") return { type, wastedBits, order, rice };

  const coefficients = [];
  for (let i = 0; i < order; i++) {
    const pair = ints[at + COEFFICIENTS + (i >> 1)];
    coefficients.push(i & 1 ? pair >> 16 : pair << 16 >> 16);
  }
  const precision = ints[at + FIELD.precision], shift = ints[at + FIELD.shift];
  return { type, wastedBits, coefficients, precision, shift, rice };
}

/** The plan must have passed `checkPlans`: the kernel trusts it. */
export function writePlan({ ints }: Kernel, address: Address, plan: SubframePlan): void {
  const at = address >> 2;
  ints[at + FIELD.type] = TYPES.indexOf(plan.type);
  ints[at + FIELD.wastedBits] = plan.wastedBits;
  if (plan.type !== "fixed" && plan.type !== "lpc") return;

  const isLpc = plan.type === "lpc", coefficients = isLpc ? plan.coefficients : [];
  ints[at + FIELD.order] = isLpc ? coefficients.length : plan.order;
  ints[at + FIELD.precision] = isLpc ? plan.precision : 0;
  ints[at + FIELD.shift] = isLpc ? plan.shift : 0;
  for (let i = 0; i < MAX_ORDER; i += 2) {
    const pair = (coefficients[i] ?? 0) & 0xffff | (coefficients[i + 1] ?? 0) << 16;
    ints[at + COEFFICIENTS + (i >> 1)] = pair;
  }

  const { parameterBits, partitionOrder, partitions } = plan.rice;
  ints[at + FIELD.parameterBits] = parameterBits;
  ints[at + FIELD.partitionOrder] = partitionOrder;
  let next = ints[at + FIELD.partitions] >> 2;
  for (const each of partitions) {
    ints[next++] = typeof each === "number" ? each : ESCAPED + each.escapeBits;
  }
}
