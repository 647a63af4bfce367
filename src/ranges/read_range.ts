/** The audio of one range, unpacked as the reader does it and cut as the chunker does. */
import { Clipping } from "../convert/clipping.ts";
import { BlockCutter } from "../encode/chunker/block_cutter.ts";
import type { WarningHandler } from "../format/warning.ts";
import { Aligner } from "../formats/iff/aligner.ts";
import { startJob } from "../kernel/load.ts";
import { strideOf } from "../pcm/pcm_layout.ts";
import { Unpacker } from "../reader/unpacker.ts";
import { startOf } from "./build.ts";
import { checksumOfJson } from "./checksum.ts";
import type { Plan } from "./messages.ts";
import { checkSource, openSource, type RangeSource, READ_BYTES } from "./source.ts";

interface RangeReading {
  plan: Plan;
  index: number;
  /** Gets each run of whole blocks as canonical PCM, with its place in the whole recording. */
  onRun(pcm: Uint8Array, firstSample: number): void;
  onWarning?: WarningHandler;
  signal?: AbortSignal;
}

/** Each stretch of this size gets a CRC-16 of its own. */
const CRC_BYTES = 1 << 16;

/**
 * Reads a range, and gives a checksum of what it read. A range is read twice, for its frames and
 * for the MD5, and the join compares the two: a difference would make a file that fails its test.
 */
export async function readRange(given: RangeSource, reading: RangeReading): Promise<string> {
  const { plan, index, onRun, onWarning, signal } = reading;
  const source = await openSource(given, signal);
  await checkSource(source, plan.source);

  const { layout } = plan, { coding } = startOf(plan);
  const stride = strideOf(layout);
  const start = index * plan.rangeSamples;
  const end = plan.offset + stride * Math.min(start + plan.rangeSamples, plan.totalSamples);
  const cutter = new BlockCutter(coding.blockSize * stride);
  const clipping = new Clipping();
  const unpacker = new Unpacker({ stored: layout }, { ...plan.options, clipping });
  const aligner = new Aligner(layout, { validBits: plan.liesLow ? "low" : "high", isStated: true });
  let firstSample = start;
  const convert = (run: Uint8Array, runEnd: number): void => {
    const place = { sample: firstSample, offset: runEnd - run.length };
    onRun(unpacker.unpack(aligner.push(run), place), firstSample);
    firstSample += run.length / stride;
  };

  const crcs = [];
  for (let at = plan.offset + stride * start; at < end;) {
    const bytes = await source.read(at, at = Math.min(at + READ_BYTES, end));
    for (let from = 0; from < bytes.length; from += CRC_BYTES) {
      const kernel = startJob(), stretch = bytes.subarray(from, from + CRC_BYTES);
      crcs.push(kernel.call.crc16(kernel.put(stretch), stretch.length));
    }
    for (const { run, left } of cutter.cut(bytes)) convert(run, at - left);
  }
  if (cutter.rest.length > 0) convert(cutter.rest, end);
  clipping.warn(onWarning);
  return checksumOfJson(crcs);
}
