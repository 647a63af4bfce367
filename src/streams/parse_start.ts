import type { ByteQueue, Parser } from "./byte_queue.ts";
import { ParserCore } from "./core.ts";
import { openSource, type Source } from "./source.ts";

/** Reads no more of `source` than `parse` needs, and cancels the rest. */
export async function parseStart<Result>(
  source: Source,
  parse: (input: ByteQueue) => Parser<Result>,
  { signal }: { signal?: AbortSignal } = {},
): Promise<Result> {
  const { stream, error } = openSource(source);
  const reader = stream.getReader();
  // Not awaited: cancelling one branch of a tee settles only when the other has ended too.
  const cancel = (): void => void reader.cancel(signal?.reason).catch(() => {});
  signal?.addEventListener("abort", cancel);
  try {
    signal?.throwIfAborted();
    if (error) throw error;
    const core = new ParserCore<never, Result>(parse);
    while (!core.outcome) {
      const { done, value } = await reader.read();
      signal?.throwIfAborted();
      Array.from(done ? core.finish() : core.push(value));
    }
    return core.outcome.value;
  } finally {
    signal?.removeEventListener("abort", cancel);
    cancel();
    reader.releaseLock();
  }
}
