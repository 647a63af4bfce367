import { pump } from "../../streams/pump.ts";
import type { Sink } from "../../streams/sink.ts";

/** Copies a stream into a sink, and gives the count of bytes. `onCopied` hears that as it grows. */
export async function copyTo(
  stream: ReadableStream<Uint8Array>,
  { sink, signal, onCopied }: { sink: Sink; signal: AbortSignal; onCopied?(bytes: number): void },
): Promise<number> {
  let bytes = 0;
  await pump(stream, sink, {
    signal,
    start: () => ({
      async write(chunk, emit): Promise<void> {
        await emit(chunk);
        bytes += chunk.length;
        onCopied?.(bytes);
      },
      close: () => Promise.resolve(),
      patches: () => [],
    }),
  });
  return bytes;
}
