import { FrameEncoder } from "../encode/frame_encoder.ts";
import { checkOptions, integerIn, isFunction, isObject, isSignal } from "../format/arguments.ts";
import { sampleStride } from "../format/audio_format.ts";
import type { WarningHandler } from "../format/warning.ts";
import { openPlan, startOf } from "./build.ts";
import { type RangePlan, type RangeResult, type Result, seal } from "./messages.ts";
import { readRange } from "./read_range.ts";
import type { RangeSource } from "./source.ts";
import { RangePacker } from "./stored_range.ts";

/** The options of {@linkcode encodeRange}. */
export interface EncodeRangeOptions {
  /** From `planRanges`. */
  plan: RangePlan;
  /** Which range to encode, from 0. */
  index: number;
  /** Hears of float samples that were clipped in this range. */
  onWarning?: WarningHandler;
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** What {@linkcode encodeRange} gives. */
export interface EncodedRange {
  /** To be stored until the join: a view of a larger buffer, and no FLAC file by itself. */
  bytes: Uint8Array<ArrayBuffer>;
  /** To be passed to the join. */
  result: RangeResult;
}

/** Encodes one range of a plan. Doing so again gives the same bytes and the same result. */
export async function encodeRange(
  source: RangeSource,
  options: EncodeRangeOptions,
): Promise<EncodedRange> {
  const checks = { plan: isObject, index: integerIn(0), onWarning: isFunction, signal: isSignal };
  checkOptions(options, checks);
  const plan = openPlan(options.plan), { index } = options;
  integerIn(0, plan.rangeCount - 1)(index, "index");

  const { format, coding } = startOf(plan), stride = sampleStride(format);
  const encoder = new FrameEncoder(coding, plan.options);
  const packer = new RangePacker(stride * Math.min(plan.rangeSamples, plan.totalSamples));
  const onRun = (pcm: Uint8Array, firstSample: number): void =>
    packer.add(encoder.encode({ pcm, firstSample }, { room: packer.room }));
  const input = await readRange(source, { ...options, plan, onRun });
  const { bytes, ...contents } = packer.finish();
  return { bytes, result: seal<Result>({ plan: plan.id, index, input, ...contents }) };
}
