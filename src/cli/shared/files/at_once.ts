/**
 * A command has its process to itself, so it makes short calls to the system at once. A trip to the
 * runtime's pool of threads takes several times as long as such a call, and a clip needs dozens.
 */
import { ON_DENO } from "../../../fs/builtins.ts";

/** Signals and messages from threads are heard only between turns of the event loop. */
const TURN_MILLISECONDS = 50;
let turnEnds = Date.now() + TURN_MILLISECONDS;

/** Makes a call that blocks. Now and then it first lets the event loop turn. */
export async function atOnce<Result>(call: () => Result): Promise<Result> {
  if (Date.now() > turnEnds) {
    await new Promise((resolve) => ON_DENO ? setTimeout(resolve) : setImmediate(resolve));
    turnEnds = Date.now() + TURN_MILLISECONDS;
  }
  return call();
}

/** So much of a regular file is read or written at once. The rest overlaps with the coding. */
export const BYTES_AT_ONCE = 1 << 20;
