import assert from "node:assert/strict";
import * as fc from "fast-check";
import { bytesToText, textToBytes } from "../../src/kernel/byte_text.ts";
import { KERNEL_TEXT } from "../../src/kernel/generated/kernel_text.ts";
import { startJob } from "../../src/kernel/load.ts";
import { Md5 } from "../../src/kernel/md5.ts";
import { crc16 } from "../support/crc.ts";
import { random } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";

const next = random(1);
const NOISE = Uint8Array.from({ length: 200_000 }, () => 256 * next());

Deno.test("CRC-16 equals the bitwise one at every length around its strides", () => {
  for (const length of [...Array(700).keys(), 4095, 65536, NOISE.length]) {
    const bytes = NOISE.subarray(NOISE.length - length), kernel = startJob();
    assert.equal(kernel.call.crc16(kernel.put(bytes), length), crc16(bytes), `${length} bytes`);
  }
});

Deno.test("Md5 equals the platform's after each piece, however the bytes are cut", () => {
  const sizes = fc.array(fc.oneof(fc.nat(130), fc.nat(70_000)), { maxLength: 8 });
  const property = fc.property(sizes, (sizes) => {
    const hash = new Md5();
    let at = 0;
    for (const size of sizes) {
      hash.update(NOISE.subarray(at, at += size));
      assert.equal(hash.digest(), md5(NOISE.subarray(0, at)));
    }
  });
  fc.assert(property, { seed: 1321, numRuns: 200 });
});

Deno.test("The embedded kernel is printable text that spells kernel.wasm", () => {
  const wasm = Deno.readFileSync(
    new URL("../../src/kernel/generated/kernel.wasm", import.meta.url),
  );
  assert.deepEqual(textToBytes(KERNEL_TEXT), wasm);
  assert.match(bytesToText(NOISE), /^[#-z]+$/);
  assert.deepEqual(textToBytes(bytesToText(NOISE)), NOISE);
});
