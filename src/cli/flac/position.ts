import { show } from "../../format/arguments.ts";
import { CommandError } from "../shared/flag.ts";

/** A place in the audio, as `--skip` and `--until` give it. */
export interface Position {
  amount: number;
  unit: "samples" | "seconds";
  /** Where it is counted from. From the end it is counted backwards. */
  origin: "start" | "skip" | "end";
}

export function parseSkip(text: string): Position {
  if (/^[+-]/.test(text)) throw new CommandError("only --until can have a sign");
  return parseUntil(text);
}

export function parseUntil(text: string): Position {
  const match = /^([+-]?)(\d{1,15})(?::(\d{1,9}(?:[.,]\d*)?|[.,]\d+))?$/.exec(text);
  if (!match) {
    throw new CommandError(`expected a sample number or a time such as 1:23.5, not ${show(text)}`);
  }
  const [, sign, whole, seconds] = match;
  const amount = seconds ? 60 * Number(whole) + Number(seconds.replace(",", ".")) : Number(whole);
  // To `flac`, +0 is the end just as -0 is.
  const origin = sign === "" ? "start" : sign === "+" && amount > 0 ? "skip" : "end";
  return { amount, unit: seconds ? "seconds" : "samples", origin };
}
