/** FLAC as RFC 9639 spells it out, a bit at a time and in BigInt, to hold the kernel against. */
import type { RicePlan, StereoMode, SubframePlan } from "../../src/format/subframe.ts";
import { crc16, crc8 } from "../support/crc.ts";

/** The low `width` bits of a value. */
export function bits(value: number | bigint, width: number) {
  return width === 0 ? "" : BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, "0");
}

export function bytesOf(text: string) {
  return Uint8Array.from(text.match(/.{1,8}/g) ?? [], (byte) => parseInt(byte.padEnd(8, "0"), 2));
}

/** The signals that the subframes hold, each with its depth. */
export function signalsOf(channels: number[][], depth: number, mode: StereoMode) {
  const plain = channels.map((samples) => ({ samples, depth }));
  if (mode === "independent") return plain;
  const [left, right] = channels;
  const side = { samples: left.map((sample, i) => sample - right[i]), depth: depth + 1 };
  const mid = { samples: left.map((sample, i) => Math.floor((sample + right[i]) / 2)), depth };
  return mode === "left-side"
    ? [plain[0], side]
    : mode === "side-right"
    ? [side, plain[1]]
    : [mid, side];
}

export const FIXED = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];

export function residualOf(samples: number[], coefficients: number[], shift: number) {
  return samples.slice(coefficients.length).map((sample, i) => {
    const latest = i + coefficients.length - 1;
    const sum = coefficients.reduce(
      (sum, c, j) => sum + BigInt(c) * BigInt(samples[latest - j]),
      0n,
    );
    return sample - Number(sum >> BigInt(shift));
  });
}

export const fold = (value: number) => value < 0 ? -2 * value - 1 : 2 * value;

export function partitionsOf(residual: number[], order: number, partitionOrder: number) {
  const size = (residual.length + order) >> partitionOrder;
  return Array.from({ length: 1 << partitionOrder }, (_, i) => {
    return residual.slice(Math.max(0, i * size - order), (i + 1) * size - order);
  });
}

function residualBits(residual: number[], order: number, rice: RicePlan) {
  const { parameterBits, partitionOrder } = rice;
  const partitions = partitionsOf(residual, order, partitionOrder).map((values, i) => {
    const k = rice.partitions[i];
    if (typeof k !== "number") {
      const plain = values.map((value) => bits(value, k.escapeBits));
      return bits(-1, parameterBits) + bits(k.escapeBits, 5) + plain.join("");
    }
    const codes = values.map(fold).map((u) =>
      "0".repeat(Math.floor(u / 2 ** k)) + "1" + bits(u, k)
    );
    return bits(k, parameterBits) + codes.join("");
  });
  return bits(parameterBits - 4, 2) + bits(partitionOrder, 4) + partitions.join("");
}

export function subframeBits(signal: { samples: number[]; depth: number }, plan: SubframePlan) {
  const { wastedBits } = plan, samples = signal.samples.map((sample) => sample / 2 ** wastedBits);
  const head = (type: number) => bits(type, 7) + (wastedBits ? "1" + bits(1, wastedBits) : "0");
  const plain = (count: number) => {
    return samples.slice(0, count).map((sample) => bits(sample, signal.depth - wastedBits)).join(
      "",
    );
  };
  if (plan.type === "constant") return head(0) + plain(1);
  if (plan.type === "verbatim") return head(1) + plain(samples.length);
  if (plan.type === "fixed") {
    const residual = residualOf(samples, FIXED[plan.order], 0);
    return head(8 + plan.order) + plain(plan.order) + residualBits(residual, plan.order, plan.rice);
  }
  const { coefficients, precision, shift } = plan, order = coefficients.length;
  return head(31 + order) + plain(order) + bits(precision - 1, 4) + bits(shift, 5) +
    coefficients.map((c) => bits(c, precision)).join("") +
    residualBits(residualOf(samples, coefficients, shift), order, plan.rice);
}

/** Frame 0, with its block size spelled out and its rate and depth left to STREAMINFO. */
export function frameOf(subframes: string, shape: { blockSize: number; channelCode: number }) {
  const size = shape.blockSize - 1;
  const header = [0xff, 0xf8, 0x70, shape.channelCode << 4, 0, size >> 8, size & 255];
  const bytes = [...header, crc8(header), ...bytesOf(subframes)];
  return Uint8Array.from([...bytes, crc16(bytes) >> 8, crc16(bytes) & 255]);
}
