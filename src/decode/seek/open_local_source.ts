import { integerIn, isBytes } from "../../format/arguments.ts";
import { type LocalSource, seekableSource, sourceChanged } from "../../streams/seekable_source.ts";
import type { ByteSource } from "./byte_source.ts";

const PIECE_BYTES = 1 << 20;

/** Reads a source in pieces, and holds what it gives to its stated size. */
export async function openLocalSource(source: LocalSource): Promise<ByteSource> {
  const input = await seekableSource(source);
  const { size } = input;
  integerIn(0)(size, "The source's size");
  return {
    size,
    seekable: true,
    async *read(start: number, end: number, signal: AbortSignal): AsyncGenerator<Uint8Array> {
      end = Math.min(end, size);
      while (start < end) {
        signal.throwIfAborted();
        const length = Math.min(PIECE_BYTES, end - start);
        const bytes = await input.read(start, length);
        isBytes(bytes, "What the source reads");
        if (bytes.length === 0) throw sourceChanged("source", start);
        yield bytes.subarray(0, length);
        start += Math.min(bytes.length, length);
      }
    },
  };
}
