import { nameOfOutput } from "./output_name.ts";

/** What became of an input. A test leaves none of it. */
export interface Outcome {
  /** The output, or `-`. */
  path?: string;
  bytes?: number;
  /** Of an encoding: the output's size over the input's. */
  ratio?: number;
}

/** The summary line, after the input's name. */
export function describeOutcome({ path, bytes, ratio }: Outcome): string {
  if (path === undefined) return "ok";
  const compared = ratio === undefined ? "" : `, ratio=${ratio.toFixed(3)}`;
  return `wrote ${bytes} bytes to ${nameOfOutput(path)}${compared}`;
}
