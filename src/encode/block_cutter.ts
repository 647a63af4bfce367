/** Runs stop at about this size, so that neither a batch of output nor its delay is unbounded. */
const RUN_BYTES = 1 << 18;

/** Cuts pieces of any size into runs of whole blocks, copying only what straddles two pieces. */
export class BlockCutter {
  readonly #blockBytes: number;
  readonly #runBytes: number;
  #partial: Uint8Array | undefined;
  #held = 0;

  constructor(blockBytes: number) {
    this.#blockBytes = blockBytes;
    this.#runBytes = Math.max(1, Math.floor(RUN_BYTES / blockBytes)) * blockBytes;
  }

  /** The bytes that wait for the rest of their block. */
  get rest(): Uint8Array {
    return this.#partial?.subarray(0, this.#held) ?? new Uint8Array(0);
  }

  /**
   * Gives each run that `piece` completes, valid until the next, and how much of `piece` is left
   * after it.
   */
  *cut(piece: Uint8Array): Generator<{ run: Uint8Array; left: number }> {
    const blockBytes = this.#blockBytes;
    for (let at = 0; at < piece.length;) {
      const left = piece.length - at;
      if (this.#held === 0 && left >= blockBytes) {
        const run = piece.subarray(at, at += Math.min(this.#runBytes, left - left % blockBytes));
        yield { run, left: left - run.length };
        continue;
      }
      const run = this.#partial ??= new Uint8Array(blockBytes);
      const count = Math.min(left, blockBytes - this.#held);
      run.set(piece.subarray(at, at += count), this.#held);
      this.#held = (this.#held + count) % blockBytes;
      if (this.#held === 0) yield { run, left: left - count };
    }
  }
}
