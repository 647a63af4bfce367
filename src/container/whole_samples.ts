import type { WarningHandler } from "../format/warning.ts";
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

/** Warns of `count` bytes at `offset` that were passed . */
export function warnIgnored(
  onWarning: WarningHandler | undefined,
  { count, offset, why }: { count: number; offset: number; why: string },
): void {
  if (count === 0) return;
  const message = `Ignored ${count} byte${count === 1 ? "" : "s"} at byte ${offset}: ${why}`;
  onWarning?.({ code: "bytes_ignored", message });
}

export const PARTIAL_SAMPLE = "less than a whole sample";
