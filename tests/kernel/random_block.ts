/** Seeded blocks and plans that crowd the bounds at which the kernel changes routine. */
import { STEREO_MODES, type SubframePlan } from "../../src/format/subframe.ts";
import { random } from "../support/signals.ts";
import { FIXED, fold, partitionsOf, residualOf, signalsOf } from "./reference.ts";

export function randomBlock(seed: number) {
  const next = random(seed);
  const below = (limit: number) => Math.floor(next() * limit);
  const pick = <T>(...choices: T[]) => choices[below(choices.length)];

  const depth = pick(4, 8, 15, 16, 16, 17, 24, 27, 28, 30, 31, 32, 32, 4 + below(29));
  const channelCount = pick(1, 2, 2, 2, 3, 1 + below(8));
  const blockSize = pick(1 + below(40), 64, 96, 192, 33 + below(200));
  const stereoMode = channelCount === 2 ? pick(...STEREO_MODES) : "independent";

  const channels = Array.from({ length: channelCount }, () => {
    const step = 2 ** pick(0, 0, 0, below(depth));
    const peak = Math.max(
      1,
      2 ** (pick(depth, depth, 1 + below(depth), Math.min(16, depth)) - 1) / step,
    );
    const sample = pick(
      () => -peak,
      (i: number) => i % 2 ? peak - 1 : -peak,
      () => pick(-peak, peak - 1),
      () => below(2 * peak) - peak,
      () => next() < 0.05 ? -peak : 0,
      (i: number) => Math.round((peak - 1) * Math.sin(i / 9)),
    );
    return Array.from({ length: blockSize }, (_, i) => sample(i) * step + 0);
  });

  /** Coefficients whose sizes add up to about a power of two, as the bounds on sums do. */
  const coefficientsOf = (order: number) => {
    const each = 2 ** below(20) / order,
      sign = pick(() => 1, () => -1, (j: number) => (-1) ** j, () => 2 * next() - 1);
    return Array.from({ length: order }, (_, j) => {
      return Math.max(-16384, Math.min(16383, Math.round(each * sign(j)) + below(3) - 1));
    });
  };
  const widthOf = (values: number[]) =>
    Math.max(0, ...values.map((value) => 32 - Math.clz32(fold(value))));

  let overflows = false;
  const signals = signalsOf(channels, depth, stereoMode);
  const subframes = signals.map((signal): SubframePlan => {
    let wastedBits = 0;
    const isWasted = () => signal.samples.every((sample) => sample % 2 ** (wastedBits + 1) === 0);
    while (wastedBits + 1 < signal.depth && isWasted() && next() < 0.95) wastedBits++;
    const samples = signal.samples.map((sample) => sample / 2 ** wastedBits);
    if (new Set(samples).size === 1 && next() < 0.3) return { type: "constant", wastedBits };
    if (next() < 0.08) return { type: "verbatim", wastedBits };

    const isFixed = blockSize === 1 || next() < 0.3;
    const order = Math.min(blockSize - 1, isFixed ? below(5) : 1 + below(pick(8, 13, 32)));
    const coefficients = isFixed ? FIXED[order] : coefficientsOf(order),
      shift = isFixed ? 0 : pick(below(16), 15);
    const residual = residualOf(samples, coefficients, shift);
    overflows ||= residual.some((value) => Math.abs(value) >= 2 ** 31);

    let partitionOrder = 0;
    while (
      blockSize % (2 << partitionOrder) === 0 && blockSize >> partitionOrder + 1 > order &&
      next() < 0.5
    ) {
      partitionOrder++;
    }
    const partitions = partitionsOf(residual, order, partitionOrder).map((values) => {
      const width = widthOf(values);
      if (width < 32 && next() < 0.1) return { escapeBits: width + below(32 - width) };
      return Math.max(0, Math.min(30, width - pick(0, 1, 2, 2, 3, 4, below(9))));
    });
    const isWide = partitions.some((k) => typeof k === "number" && k > 14) || next() < 0.2;
    const rice = { parameterBits: isWide ? 5 as const : 4 as const, partitionOrder, partitions };
    if (isFixed) return { type: "fixed", wastedBits, order, rice };
    return {
      type: "lpc",
      wastedBits,
      coefficients,
      precision: Math.max(1, widthOf(coefficients)),
      shift,
      rice,
    };
  });

  const format = { sampleRate: 44100, channels: channelCount, bitsPerSample: depth };
  const channelCode = stereoMode === "independent"
    ? channelCount - 1
    : 7 + STEREO_MODES.indexOf(stereoMode);
  return { format, blockSize, stereoMode, channelCode, channels, signals, subframes, overflows };
}
