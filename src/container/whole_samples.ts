import type { ByteQueue, Parser } from "../streams/byte_queue.ts";

/** Hands on whole samples of `stride` bytes, as they arrive, until `end` or the end of the input. */
export function* passSamples(
  input: ByteQueue,
  { stride, end }: { stride: number; end: number },
): Parser<void, Uint8Array> {
  while (input.position + stride <= end && (yield* input.fill(stride))) {
    const count = Math.min(input.length, end - input.position);
    yield input.take(count - count % stride);
  }
}

/** Why the bytes after the last whole sample are ignored. */
export const PARTIAL_SAMPLE = "less than a whole sample";
