import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { ParserCore } from "../../streams/core.ts";
import { type ByteSource, HEAD_BYTES, readOnward } from "./byte_source.ts";

/** Runs a parser from `start`, and reads little more than it needs. */
export async function parseAt<Result>(
  parse: (input: ByteQueue) => Parser<Result>,
  { source, start, signal }: { source: ByteSource; start: number; signal: AbortSignal },
): Promise<Result> {
  const core = new ParserCore<never, Result>(parse, start);
  const length = source.seekable ? HEAD_BYTES : Infinity;
  for await (const chunk of readOnward(source, { start, length, signal })) {
    for (const _ of core.push(chunk));
    if (core.outcome) break;
  }
  for (const _ of core.finish());
  return core.outcome!.value;
}
