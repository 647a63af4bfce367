/** DEFLATE (RFC 1951), for a package's own module: `DecompressionStream` cannot answer at once. */
import { BitReader } from "../../bits/bit_reader.ts";
import { PrefixCode } from "../../bits/prefix_code.ts";

const STORED = 0, FIXED = 1, END_OF_BLOCK = 256;
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

export function inflate(packed: Uint8Array): Uint8Array<ArrayBuffer> {
  const bits = new BitReader(packed, { order: "lsb" }), out: number[] = [];
  /** Lengths and distances come in groups of `size` symbols, each with one more extra bit. */
  const expand = (symbol: number, size: number): number => {
    const extra = Math.floor(symbol / size) - 1;
    return extra < 1 ? symbol : (size + symbol % size << extra) + bits.readUint(extra);
  };
  for (let isLast = 0; !isLast;) {
    isLast = bits.readUint(1);
    const type = bits.readUint(2);
    if (type === STORED) {
      bits.align();
      for (const byte of bits.readBytes(bits.readUint(32) & 0xffff)) out.push(byte);
      continue;
    }
    const [literals, distances] = (type === FIXED ? fixedLengths() : readLengths(bits)).map(codeOf);
    for (let symbol; (symbol = literals.read(bits)) !== END_OF_BLOCK;) {
      if (symbol < END_OF_BLOCK) {
        out.push(symbol);
        continue;
      }
      const length = symbol === 285 ? 258 : expand(symbol - 257, 4) + 3;
      const distance = expand(distances.read(bits), 2) + 1;
      for (let i = 0; i < length; i++) out.push(out[out.length - distance]);
    }
  }
  return new Uint8Array(out);
}

function fixedLengths(): number[][] {
  return [Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280), Array(30).fill(5)];
}

/** The lengths of a block's codes for literals and for distances. */
function readLengths(bits: BitReader): number[][] {
  const literals = bits.readUint(5) + 257,
    distances = bits.readUint(5) + 1,
    own = Array(19).fill(0);
  for (const symbol of LENGTH_ORDER.slice(0, bits.readUint(4) + 4)) own[symbol] = bits.readUint(3);
  const code = codeOf(own), lengths: number[] = [];
  while (lengths.length < literals + distances) {
    const symbol = code.read(bits);
    if (symbol < 16) lengths.push(symbol);
    else if (symbol === 16) lengths.push(...Array(bits.readUint(2) + 3).fill(lengths.at(-1)));
    else {lengths.push(
        ...Array(symbol === 17 ? bits.readUint(3) + 3 : bits.readUint(7) + 11).fill(0),
      );}
  }
  return [lengths.slice(0, literals), lengths.slice(literals)];
}

/** The canonical Huffman code in which each symbol has the given length. */
function codeOf(lengths: number[]): PrefixCode<number> {
  const table: [number, string][] = [];
  for (let length = 1, next = 0; length <= 15; length++, next *= 2) {
    for (const [symbol, own] of lengths.entries()) {
      if (own === length) table.push([symbol, (next++).toString(2).padStart(length, "0")]);
    }
  }
  return new PrefixCode(table);
}
