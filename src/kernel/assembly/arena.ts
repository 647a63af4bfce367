/**
 * All memory but the constant tables is scratch, handed out upwards and taken back all at once before
 * each job. It holds whatever the last job left, so nothing may depend on bytes that it did not write.
 */

/** Vector loops may read or write this far to either side of a region. */
export const SLACK: usize = 128;

let top: usize = 0;

export function resetArena(): void {
  top = (__heap_base + 2 * SLACK + 63) & ~63;
}

/** A region that starts on a cache line. */
export function allocate(bytes: usize): usize {
  const start = top;
  top = (start + bytes + 2 * SLACK + 63) & ~63;
  const missing = i32(top >> 16) + 1 - memory.size();
  if (missing > 0 && memory.grow(missing) < 0) unreachable();
  return start;
}

/** @inline */
export function create<T>(): T {
  return changetype<T>(allocate(offsetof<T>()));
}
