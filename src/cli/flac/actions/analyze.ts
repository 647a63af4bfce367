/** `--analyze`: lists the frames, as JSON or in the words of `flac -a`. */
import { FlacInspectorStream } from "../../../inspect/flac_inspector_stream.ts";
import type { InspectedFrame } from "../../../inspect/inspected_frame.ts";
import type { StereoMode, Subframe } from "../../../format/subframe.ts";
import type { Outcome } from "../display/display.ts";
import { type Decoding, openDecoding } from "../input/decoding.ts";
import type { Job } from "../job.ts";
import { copyTo, saveOutput } from "../output/save.ts";
import { plannedPath } from "../plan/names.ts";
import { ResidualPlots } from "./residual_plots.ts";

/** Describes each frame of one input. */
export async function analyzeFile(job: Job): Promise<Outcome> {
  const { residualText, residualPlots } = job.settings, { console } = job.session;
  const decoding = await openDecoding(job);
  const path = plannedPath(job.task);
  // A progress bar would be drawn across the text.
  if (path === "-" && console.outputScreen) decoding.advance = () => {};

  const bytes = await saveOutput(job, {
    path,
    async write({ sink }): Promise<number> {
      const residual = Boolean(residualText || residualPlots);
      const inspector = new FlacInspectorStream({ ...decoding.options, residual });
      const text = job.input.stream().pipeThrough(inspector).pipeThrough(lister(job, decoding));
      const bytes = await copyTo(text, { sink, signal: console.signal });
      decoding.conclude(await inspector.result);
      return bytes;
    },
  });
  return { outputs: [path], bytes };
}

function lister(job: Job, decoding: Decoding): TransformStream<InspectedFrame, Uint8Array> {
  const { json, residualText: withResidual = false, residualPlots } = job.settings;
  const plots = residualPlots ? new ResidualPlots(job) : undefined;
  const isOgg = decoding.info.container === "ogg", encoder = new TextEncoder();
  // Residuals may have been read only for the plots.
  const replacer = withResidual || !plots
    ? undefined
    : (key: string, value: unknown): unknown => key === "residual" ? undefined : value;
  let number = 0;
  return new TransformStream({
    transform(frame, output): void {
      const text = json
        ? `${number === 0 ? "[" : ","}\n${JSON.stringify(frame, replacer)}`
        : describeFrame(frame, { number, isOgg, withResidual });
      output.enqueue(encoder.encode(text));
      plots?.add(frame, number);
      number++;
      decoding.advance(Math.max(0, frame.firstSample - decoding.range.start));
    },
    flush(output): void {
      if (json) output.enqueue(encoder.encode(number === 0 ? "[]\n" : "\n]\n"));
      plots?.finish();
    },
  });
}

const ASSIGNMENTS: Record<StereoMode, string> = {
  "independent": "INDEPENDENT",
  "left-side": "LEFT_SIDE",
  "side-right": "RIGHT_SIDE",
  "mid-side": "MID_SIDE",
};

interface FrameContext {
  /** The count of frames listed before this one. */
  number: number;
  /** In Ogg, `flac` states no offsets or sizes. */
  isOgg: boolean;
  withResidual: boolean;
}

/** A frame in the words of `flac -a`. */
function describeFrame(frame: InspectedFrame, context: FrameContext): string {
  const { header, offset, byteLength, subframes } = frame,
    { number, isOgg, withResidual } = context;
  const line = fields({
    frame: number,
    offset: isOgg ? "?" : offset,
    bits: isOgg ? "?" : 8 * byteLength,
    blocksize: header.blockSize,
    sample_rate: header.sampleRate,
    channels: header.channels,
    channel_assignment: ASSIGNMENTS[header.stereoMode],
  });
  const describe = (subframe: Subframe, index: number): string =>
    describeSubframe(subframe, { index, withResidual });
  return line + subframes.map(describe).join("");
}

function describeSubframe(
  subframe: Subframe,
  { index, withResidual }: { index: number; withResidual: boolean },
): string {
  const { type, wastedBits, warmUp, residual = [] } = subframe;
  const start = { subframe: index, wasted_bits: wastedBits, type: type.toUpperCase() };
  if (subframe.type === "constant") return `\t${fields({ ...start, value: warmUp[0] })}`;
  if (subframe.type === "verbatim") return `\t${fields(start)}`;

  const lpc = subframe.type === "lpc" ? subframe : undefined;
  const { parameterBits, partitionOrder, partitions } = subframe.rice;
  const line = fields({
    ...start,
    order: warmUp.length,
    ...lpc && { qlp_coeff_precision: lpc.precision, quantization_level: lpc.shift },
    residual_type: parameterBits === 5 ? "RICE2" : "RICE",
    partition_order: partitionOrder,
  });
  const parameters = partitions.map((partition) =>
    typeof partition === "number" ? partition : `ESCAPE, raw_bits=${partition.escapeBits}`
  );
  return `\t${line}` + list("qlp_coeff", lpc?.coefficients ?? []) + list("warmup", warmUp) +
    list("parameter", parameters) + list("residual", withResidual ? residual : []);
}

function fields(values: Record<string, string | number>): string {
  return `${Object.entries(values).map(([name, value]) => `${name}=${value}`).join("\t")}\n`;
}

function list(name: string, values: readonly (string | number)[]): string {
  return values.map((value, index) => `\t\t${name}[${index}]=${value}\n`).join("");
}
