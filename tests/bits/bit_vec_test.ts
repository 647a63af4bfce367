import assert from "node:assert/strict";
import * as fc from "fast-check";
import { BitVec } from "../../src/bits/mod.ts";

const bitString = fc.array(fc.constantFrom("0", "1"), { maxLength: 70, size: "max" })
  .map((bits) => bits.join(""));

function vectorOf(text: string) {
  const bits = new BitVec();
  for (const digit of text) bits.push(Number(digit));
  return bits;
}

function assertHolds(bits: BitVec, text: string) {
  assert.equal(bits.toString(), text);
  const bytes = (text.match(/.{1,8}/g) ?? []).map((eight) => parseInt(eight.padEnd(8, "0"), 2));
  assert.deepEqual([...bits.toBytes()], bytes);
}

Deno.test("BitVec slices, joins and combines as a string of bits would", () => {
  fc.assert(
    fc.property(bitString, bitString, fc.nat(), fc.nat(), (a, b, i, j) => {
      const [start, end] = [i, j].map((n) => n % (a.length + 1)).sort((x, y) => x - y);
      assertHolds(vectorOf(a).slice(start, end), a.slice(start, end));
      assertHolds(vectorOf(a).concat(vectorOf(b), vectorOf(a)), a + b + a);
      const c = b.padEnd(a.length, "1").slice(0, a.length);
      const zip = (f: (x: number, y: number) => number) =>
        [...a].map((x, k) => f(+x, +c[k])).join("");
      assertHolds(vectorOf(a).and(vectorOf(c)), zip((x, y) => x & y));
      assertHolds(vectorOf(a).or(vectorOf(c)), zip((x, y) => x | y));
      assertHolds(vectorOf(a).xor(vectorOf(c)), zip((x, y) => x ^ y));
      assertHolds(vectorOf(a).not(), zip((x) => 1 - x));
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("BitVec stores and loads numbers in either order, and leaves their neighbours", () => {
  const bits = new BitVec(60).not();
  bits.store({ start: 2, width: 5 }, 0b00101);
  bits.store({ start: 8, width: 5, order: "lsb" }, 0b00101);
  bits.set(14, 0);
  assertHolds(bits.slice(0, 16), "1100101110100101");
  assert.equal(bits.load({ start: 2, width: 5, order: "lsb" }), 0b10100);
  bits.store({ start: 7, width: 53 }, 2 ** 53 - 2);
  assert.equal(bits.load({ start: 7, width: 53 }), 2 ** 53 - 2);
});

Deno.test("BitVec.fromBytes copies, and drops the bits past its length", () => {
  const bytes = Uint8Array.of(0xff, 0xff);
  const bits = BitVec.fromBytes(bytes, 9);
  bytes.fill(0);
  assertHolds(bits, "111111111");
});

Deno.test("BitVec refuses what is out of range", () => {
  const bits = new BitVec(4);
  assert.throws(() => bits.get(4), RangeError);
  assert.throws(() => bits.set(0, 2), RangeError);
  assert.throws(() => bits.slice(3, 2), RangeError);
  assert.throws(() => bits.store({ start: 0, width: 2 }, 4), RangeError);
  assert.throws(() => bits.load({ start: 3, width: 2 }), RangeError);
  assert.throws(() => bits.and(new BitVec(5)), RangeError);
  assert.throws(() => BitVec.fromBytes(new Uint8Array(1), 9), RangeError);
});
