import { show } from "../format/arguments.ts";
import type { BitReader } from "./bit_reader.ts";
import type { BitWriter } from "./bit_writer.ts";

/** A fork holds what follows a 0 and a 1; a leaf holds a symbol. */
type Node<T> = { next: (Node<T> | undefined)[] } | { symbol: T };

/**
 * A table of codes of which none begins another, such as Huffman codes.
 *
 * @example
 * ```ts
 * import { BitReader, BitWriter, PrefixCode } from "@flacstream/flacstream/bits";
 *
 * const code = new PrefixCode([["rest", "0"], ["up", "10"], ["down", "11"]]);
 * const writer = new BitWriter();
 * code.write(writer, "down");
 * code.read(new BitReader(writer.toBytes())); // "down"
 * ```
 */
export class PrefixCode<T> {
  readonly #codes = new Map<T, string>();
  readonly #root: Node<T> = { next: [] };

  /**
   * Takes each symbol with its code: 0s and 1s in the order in which they are written. Throws a
   * `RangeError` if a symbol is repeated, or one code begins another.
   */
  constructor(table: Iterable<readonly [symbol: T, code: string]>) {
    for (const [symbol, code] of table) {
      if (typeof code !== "string" || !/^[01]+$/.test(code)) {
        throw new TypeError(`A code must be a string of 0s and 1s, not ${show(code)}`);
      }
      if (this.#codes.has(symbol)) throw new RangeError(`${show(symbol)} has two codes`);
      let node = this.#root;
      for (let i = 0; i < code.length; i++) {
        const isLast = i === code.length - 1;
        if (!("next" in node) || isLast && node.next[Number(code[i])]) {
          throw new RangeError(`The code ${code} begins, or begins with, another code`);
        }
        node = node.next[Number(code[i])] ??= isLast ? { symbol } : { next: [] };
      }
      this.#codes.set(symbol, code);
    }
  }

  /** Reads one symbol. Throws a `RangeError` if the bits are no code, or run out. */
  read(reader: BitReader): T {
    const start = reader.position;
    let node: Node<T> | undefined = this.#root;
    while (node && "next" in node) node = node.next[reader.readUint(1)];
    if (!node) throw new RangeError(`The bits at bit ${start} are no code of this table`);
    return node.symbol;
  }

  /** Writes one symbol. Throws a `RangeError` if it has no code. */
  write(writer: BitWriter, symbol: T): void {
    const code = this.#codes.get(symbol);
    if (code === undefined) throw new RangeError(`${show(symbol)} has no code in this table`);
    for (const bit of code) writer.writeUint(Number(bit), 1);
  }
}
