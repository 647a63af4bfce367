/** Moves subframe plans between plain data and the kernel's `Subframe`. */
import type { RicePlan, SubframePlan } from "../format/subframe.ts";
import { ESCAPED, MAX_ORDER } from "./abi.ts";
import type { Address } from "./exports.ts";
import type { Kernel } from "./kernel.ts";

/** In the order of `SubframeType`. */
const TYPES = ["constant", "verbatim", "fixed", "lpc"] as const;

/** The i32 fields of the struct. The coefficients follow them. */
const FIELDS = 10;

/** The struct's fields by name, and views of its arrays. They last until memory grows. */
interface SubframeStruct {
  type: SubframePlan["type"];
  wastedBits: number;
  order: number;
  precision: number;
  shift: number;
  parameterBits: number;
  partitionOrder: number;
  bits: number;
  partitions: Int32Array;
  residual: Int32Array;
  coefficients: Int16Array;
}

export function structAt({ ints }: Kernel, address: Address): SubframeStruct {
  const [
    type,
    wastedBits,
    order,
    precision,
    shift,
    parameterBits,
    partitionOrder,
    bits,
    partitions,
    residual,
  ] = ints.subarray(address >> 2, (address >> 2) + FIELDS);
  return {
    type: TYPES[type],
    wastedBits,
    order,
    precision,
    shift,
    parameterBits,
    partitionOrder,
    bits,
    partitions: ints.subarray(partitions >> 2),
    residual: ints.subarray(residual >> 2),
    coefficients: new Int16Array(ints.buffer, address + 4 * FIELDS, MAX_ORDER),
  };
}

export function readPlan(kernel: Kernel, address: Address): SubframePlan {
  const struct = structAt(kernel, address);
  const { type, wastedBits, order, precision, shift, partitionOrder } = struct;
  if (type === "constant" || type === "verbatim") return { type, wastedBits };
  const rice: RicePlan = {
    parameterBits: struct.parameterBits as 4 | 5,
    partitionOrder,
    partitions: Array.from(
      struct.partitions.subarray(0, 1 << partitionOrder),
      (parameter) => parameter < ESCAPED ? parameter : { escapeBits: parameter - ESCAPED },
    ),
  };
  if (type === "fixed") return { type, wastedBits, order, rice };
  const coefficients = Array.from(struct.coefficients.subarray(0, order));
  return { type, wastedBits, coefficients, precision, shift, rice };
}

/** The plan must have passed `checkPlan`: the kernel trusts it. */
export function writePlan(kernel: Kernel, address: Address, plan: SubframePlan): void {
  const { coefficients, partitions } = structAt(kernel, address);
  const fields = [TYPES.indexOf(plan.type), plan.wastedBits];
  if (plan.type === "fixed") fields.push(plan.order, 0, 0);
  if (plan.type === "lpc") {
    fields.push(plan.coefficients.length, plan.precision, plan.shift);
    coefficients.fill(0).set(plan.coefficients);
  }
  if (plan.type === "fixed" || plan.type === "lpc") {
    fields.push(plan.rice.parameterBits, plan.rice.partitionOrder);
    partitions.set(
      plan.rice.partitions.map((p) => typeof p === "number" ? p : ESCAPED + p.escapeBits),
    );
  }
  kernel.ints.set(fields, address >> 2);
}
