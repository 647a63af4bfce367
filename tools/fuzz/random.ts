/** Seeded choices. A case is a function of its seed alone, so a number is enough to repeat it. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = scramble(seed) ^ scramble(Math.floor(seed / 2 ** 32) + 1);
  }

  /** A whole number from 0 to below `bound`, which is at most 2^32. */
  below(bound: number): number {
    this.#state = this.#state + 0x9e3779b9 | 0;
    return Math.floor(scramble(this.#state) / 2 ** 32 * bound);
  }

  between(min: number, max: number): number {
    return min + this.below(max - min + 1);
  }

  /** From 0 to `max`, each order of magnitude as likely as the next. */
  size(max: number): number {
    return Math.floor((max + 2) ** (this.below(2 ** 32) / 2 ** 32)) - 1;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<const T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** A value of an unsigned field, beside a power of two: where arithmetic goes wrong. */
  edge(bits: number): number {
    const power = 2 ** (this.oneIn(2) ? bits - this.below(2) : this.below(bits));
    const value = power + this.pick([-9, -2, -1, -1, 0, 0, 1]);
    // Past 2^53, the largest double that fits stands in for the largest value.
    return Math.max(0, Math.min(value, 2 ** bits - Math.max(1, 2 ** (bits - 53))));
  }

  /** Mostly `value`; else another of its field. */
  mostly(value: number, bits: number): number {
    if (!this.oneIn(24)) return value;
    const near = Math.max(0, Math.min(value + this.between(-4, 4), 2 ** bits - 1));
    return this.oneIn(2) ? near : this.edge(bits);
  }

  bytes(length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let at = 0; at < length; at++) bytes[at] = this.below(256);
    return bytes;
  }

  /** Up to `max` things. */
  some<T>(max: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.between(0, max) }, (_, index) => make(index));
  }
}

function scramble(value: number): number {
  value = Math.imul(value ^ value >>> 16, 0x85ebca6b);
  value = Math.imul(value ^ value >>> 13, 0xc2b2ae35);
  return (value ^ value >>> 16) >>> 0;
}
