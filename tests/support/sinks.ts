/** Sources, sinks and work that show what was done to them. */
import { concat } from "../../src/streams/bytes.ts";
import { coreWork } from "../../src/streams/paced_stream.ts";
import type { PumpWork } from "../../src/streams/pump.ts";

/** Resolves once everything that needs only promises has happened. */
export function settle() {
  return new Promise<void>((resolve) => setTimeout(resolve));
}

/** A `SeekableSink` in memory. */
export function memorySink() {
  let parts: Uint8Array[] = [];
  const calls: string[] = [];
  return {
    calls,
    bytes: () => concat(parts),
    write(bytes: Uint8Array) {
      calls.push("write");
      parts.push(bytes);
    },
    patch(bytes: Uint8Array, position: number) {
      calls.push("patch");
      parts = [concat(parts)];
      parts[0].set(bytes, position);
    },
    close: () => void calls.push("close"),
    abort: () => void calls.push("abort"),
  };
}

/** A stream of `bytes` that reads nothing ahead. If `endless`, it then stays open and silent. */
export function watchedSource(bytes: Uint8Array, { size = 4096, endless = false } = {}) {
  const source = {
    sent: 0,
    isCancelled: false,
    cancelled: undefined as unknown,
    stream: new ReadableStream<Uint8Array>({
      pull(controller) {
        if (source.sent < bytes.length) {
          controller.enqueue(bytes.subarray(source.sent, source.sent += size));
        } else if (!endless) controller.close();
      },
      cancel(reason) {
        source.isCancelled = true;
        source.cancelled = reason;
      },
    }, { highWaterMark: 0 }),
  };
  return source;
}

/** Work that copies its input, and then wants bytes 1 and 2 to be 201 and 202. */
export function copyWork(): PumpWork {
  const work = coreWork<Uint8Array, Uint8Array>({ push: (chunk) => [chunk], finish: () => [] });
  return { ...work, patches: () => [{ bytes: Uint8Array.of(201, 202), position: 1 }] };
}
