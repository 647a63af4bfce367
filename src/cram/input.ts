/** Exact reads, from a source that can seek or from a stream. */
import { openLocalSource } from "../seek/byte_source.ts";
import { isBytes } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { ByteQueue } from "../streams/byte_queue.ts";
import { concat } from "../streams/bytes.ts";
import type { LocalSource } from "../streams/seekable_source.ts";

/** Bytes of a known size. */
export interface Input {
  size: number;
  /** All of the `length` bytes at `position`. They are valid until the next call. */
  read(position: number, length: number): Promise<Uint8Array>;
}

/** An input that is read once, and mostly in order. */
export interface StreamInput extends Input {
  /** Promises that no byte before `position` will be asked for again. */
  release(position: number): void;
  /** Checks that the stream ends where it should. */
  finish(): Promise<void>;
  cancel(reason: unknown): void;
}

export async function openInput(source: LocalSource, signal?: AbortSignal): Promise<Input> {
  const bytes = await openLocalSource(source);
  signal ??= new AbortController().signal;
  return {
    size: bytes.size,
    async read(position: number, length: number): Promise<Uint8Array> {
      const parts = [];
      for await (const part of bytes.read(position, position + length, signal)) {
        // A source may use its buffer again for the next part.
        parts.push(part.length === length ? part : new Uint8Array(part));
      }
      return parts.length === 1 ? parts[0] : concat(parts);
    },
  };
}

/** Holds what lies between the last release and the furthest read. */
export function streamInput(stream: ReadableStream<Uint8Array>, size: number): StreamInput {
  const reader = stream.getReader(), queue = new ByteQueue();
  const fill = async (end: number): Promise<void> => {
    while (queue.position + queue.length < end) {
      queue.release();
      const { done, value } = await reader.read();
      if (done) break;
      isBytes(value, "Each chunk");
      queue.push(value);
    }
    const offset = queue.position + queue.length;
    if (offset >= Math.min(end, size) && offset <= size) return;
    const fact = offset > size ? "goes on past" : `ends at byte ${offset}, before`;
    const message = `The stream ${fact} its stated size of ${size} bytes`;
    throw new FlacError("length_mismatch", message, { offset });
  };
  return {
    size,
    async read(position: number, length: number): Promise<Uint8Array> {
      await fill(position + length);
      return queue.bytes.subarray(position - queue.position).subarray(0, length);
    },
    release: (position) => void queue.take(position - queue.position),
    finish: () => fill(size + 1),
    cancel: (reason) => void reader.cancel(reason).catch(() => {}),
  };
}
