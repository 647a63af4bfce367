import assert from "node:assert/strict";
import * as fc from "fast-check";
import { BitReader, BitWriter, PrefixCode } from "../../src/bits/mod.ts";

/** Packs a string of 0s and 1s, in the order of writing, without the code under test. */
function pack(bits: string, order: "msb" | "lsb") {
  return Uint8Array.from(bits.match(/.{1,8}/g) ?? [], (eight) => {
    const digits = [...eight.padEnd(8, "0")];
    return parseInt((order === "msb" ? digits : digits.reverse()).join(""), 2);
  });
}

const field = fc.record({
  kind: fc.constantFrom(
    "Uint",
    "Int",
    "BigUint",
    "BigInt",
    "unary0",
    "unary1",
    "bytes",
    "skip",
    "align",
  ),
  width: fc.integer({ min: 1, max: 64 }),
  seed: fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
});

Deno.test("BitWriter and BitReader agree with a string of bits, in either order", () => {
  const orders = fc.constantFrom("msb" as const, "lsb" as const);
  fc.assert(
    fc.property(orders, fc.array(field, { maxLength: 30 }), (order, fields) => {
      const writers = [new BitWriter({ order }), new BitWriter({ order, countOnly: true })];
      const checks: ((reader: BitReader) => void)[] = [];
      let bits = "";
      const spell = (value: bigint, width: number) => {
        const digits = [...BigInt.asUintN(width, value).toString(2).padStart(width, "0")];
        bits += (order === "msb" ? digits : digits.reverse()).join("");
      };
      for (const { kind, seed, width: wanted } of fields) {
        const width = kind === "Uint" || kind === "Int" ? Math.min(wanted, 53) : wanted;
        const value = /Int$/.test(kind) ? BigInt.asIntN(width, seed) : BigInt.asUintN(width, seed);
        if (kind === "Uint" || kind === "Int") {
          spell(value, width);
          for (const writer of writers) writer[`write${kind}`](Number(value), width);
          checks.push((reader) => assert.equal(reader[`read${kind}`](width), Number(value)));
        } else if (kind === "BigUint" || kind === "BigInt") {
          spell(value, width);
          for (const writer of writers) writer[`write${kind}`](value, width);
          checks.push((reader) => assert.equal(reader[`read${kind}`](width), value));
        } else if (kind === "bytes") {
          const bytes = Uint8Array.of(width, Number(seed % 256n));
          for (const byte of bytes) spell(BigInt(byte), 8);
          for (const writer of writers) writer.writeBytes(bytes);
          checks.push((reader) => assert.deepEqual(reader.readBytes(2), bytes));
        } else if (kind === "skip" || kind === "align") {
          bits += "0".repeat(kind === "skip" ? width : (8 - bits.length % 8) % 8);
          for (const writer of writers) writer[kind](width);
          checks.push((reader) => reader[kind](width));
        } else {
          const stop = kind === "unary1" ? 1 : 0;
          bits += String(1 - stop).repeat(width - 1) + stop;
          for (const writer of writers) writer.writeUnary(width - 1, stop);
          checks.push((reader) => assert.equal(reader.readUnary(stop), width - 1));
        }
      }
      assert.deepEqual(writers.map(({ length }) => length), [bits.length, bits.length]);
      assert.deepEqual(writers[0].toBytes(), pack(bits, order));
      const reader = new BitReader(pack(bits, order), { order });
      for (const check of checks) check(reader);
      assert.equal(reader.position, bits.length);
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("BitWriter refuses a value that does not fit, and writes none of it", () => {
  const writer = new BitWriter();
  for (const value of [8, -1, 0.5, NaN]) {
    assert.throws(() => writer.writeUint(value, 3), RangeError);
  }
  for (const value of [4, -5]) assert.throws(() => writer.writeInt(value, 3), RangeError);
  assert.throws(() => writer.writeUint(0, 54), RangeError);
  assert.throws(() => writer.writeBigUint(2n ** 64n, 64), RangeError);
  assert.throws(() => writer.writeBigInt(2n ** 63n, 64), RangeError);
  assert.equal(writer.length, 0);
  assert.throws(() => new BitWriter({ countOnly: true }).toBytes(), TypeError);
});

Deno.test("BitReader refuses to read past the end, and consumes nothing", () => {
  const reader = new BitReader(new Uint8Array(5));
  reader.skip(1);
  assert.throws(() => reader.readUint(40), RangeError);
  assert.throws(() => reader.readBigUint(64), RangeError);
  assert.throws(() => reader.readUnary(), RangeError);
  assert.throws(() => reader.readBytes(5), RangeError);
  assert.throws(() => reader.skip(40), RangeError);
  assert.deepEqual([reader.position, reader.remaining], [1, 39]);
});

Deno.test("PrefixCode writes and reads its codes, and refuses other bits", () => {
  const code = new PrefixCode([["a", "0"], ["b", "10"], ["c", "110"]]);
  const writer = new BitWriter();
  for (const symbol of "cab") code.write(writer, symbol);
  assert.deepEqual(writer.toBytes(), Uint8Array.of(0b110_0_10_00));
  const reader = new BitReader(Uint8Array.of(0b110_0_10_11, 0b1_0000000));
  assert.deepEqual([0, 1, 2].map(() => code.read(reader)), ["c", "a", "b"]);
  assert.throws(() => code.read(reader), /at bit 6 are no code/);
  assert.throws(() => code.write(writer, "d"), RangeError);
});

Deno.test("PrefixCode refuses a table that is ambiguous", () => {
  for (const codes of [["0", "01"], ["01", "0"], ["1", "1"]]) {
    assert.throws(() => new PrefixCode(codes.entries()), RangeError);
  }
  assert.throws(() => new PrefixCode([["a", "0"], ["a", "1"]]), RangeError);
  assert.throws(() => new PrefixCode([["a", "2"]]), TypeError);
});
