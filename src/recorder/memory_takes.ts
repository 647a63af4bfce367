/** Takes in memory, for where there is no storage. They last until they are deleted, or the page is. */
import type { NewTake, Take } from "./take.ts";

const ended = new Set<Take>();

export function createMemoryTake(id: string): NewTake {
  let parts: BlobPart[] = [];
  const end = (): void => {
    parts = [new Blob(parts)];
    ended.add(take);
  };
  const take: NewTake = {
    id,
    read: () => Promise.resolve(new Blob(parts)),
    remove: () => Promise.resolve(void ended.delete(take)),
    sink: {
      write: (bytes) => void parts.push(bytes as Uint8Array<ArrayBuffer>),
      patch(bytes, position): void {
        const all = new Blob(parts), end = position + bytes.length;
        parts = [all.slice(0, position), bytes as Uint8Array<ArrayBuffer>, all.slice(end)];
      },
      close: end,
      abort: end,
    },
  };
  return take;
}

/** Those that are no longer being recorded. */
export function listMemoryTakes(): Take[] {
  return [...ended];
}
