import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import type { ByteQueue, Parser } from "../../src/streams/byte_queue.ts";
import { ParserCore, runCore } from "../../src/streams/core.ts";

/** Records of a length byte, so many bytes to keep, and two to skip. */
function* records(input: ByteQueue): Parser<number, Uint8Array> {
  while (yield* input.fill(1)) {
    const [length] = input.take(1);
    yield yield* input.read(length, "a record");
    yield* input.skip(2);
  }
  return input.position;
}

const INPUT = Uint8Array.of(3, 1, 2, 3, 0, 0, 0, 0, 0, 5, 4, 5, 6, 7, 8, 0, 0);

Deno.test("A parser gives the same at any chunking, though its chunks are reused", () => {
  for (let size = 1; size <= INPUT.length; size++) {
    const core = new ParserCore(records);
    const found = [];
    for (let at = 0; at < INPUT.length; at += size) {
      const chunk = Buffer.from(INPUT.subarray(at, at + size));
      found.push(...core.push(chunk));
      chunk.fill(99);
    }
    found.push(...core.finish());
    assert.deepEqual(found.map((record) => [...record]), [[1, 2, 3], [], [4, 5, 6, 7, 8]]);
    assert.deepEqual(core.outcome, { value: INPUT.length });
  }
});

Deno.test("Input that ends inside a read is truncated, at its offset", () => {
  const read = () => [...runCore(new ParserCore(records, 1000), INPUT.subarray(0, 12))];
  assert.throws(read, { code: "truncated", offset: 1012, message: /inside a record/ });
});

Deno.test("A parser refuses a chunk that is not bytes", () => {
  assert.throws(() => new ParserCore(records).push("text" as never), TypeError);
});
