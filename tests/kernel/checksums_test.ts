import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decode, encode } from "../../mod.ts";
import { readMetadata } from "../../src/metadata/mod.ts";
import { KERNEL_TEXT } from "../../src/kernel/generated/kernel_text.ts";
import { textToWasm } from "../../src/kernel/wasm_text.ts";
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

Deno.test("Md5 leaves out the bytes of work that failed", () => {
  const hash = new Md5();
  hash.update(NOISE.subarray(0, 100));
  const kernel = startJob(), region = { address: kernel.put(NOISE), length: 1000 };
  assert.equal(hash.updateDuring(kernel, region, () => false), false);
  hash.update(NOISE.subarray(100, 300));
  assert.equal(hash.digest(), md5(NOISE.subarray(0, 300)));
});

Deno.test("The MD5 taken amid coding is right for every sample size and frames that end anywhere", async () => {
  for (const channels of [1, 2, 3, 4, 5, 6, 7, 8]) {
    for (const bitsPerSample of [8, 16, 24, 32]) {
      for (const blockSize of [17, 63, 64, 65, 129, 1001]) {
        const pcm = NOISE.subarray(0, (2 * blockSize + 3) * channels * bitsPerSample / 8);
        const format = { sampleRate: 44100, channels, bitsPerSample };
        const flac = encode(pcm, { format, blockSize });
        assert.equal((await readMetadata(flac)).streamInfo.md5, md5(pcm));
        // Decoding throws unless its own MD5 is that one.
        assert.deepEqual(decode(flac, { output: "raw" }), pcm);
      }
    }
  }
});

Deno.test("The embedded text is kernel.wasm", () => {
  const wasm = Deno.readFileSync(
    new URL("../../src/kernel/generated/kernel.wasm", import.meta.url),
  );
  assert.deepEqual(textToWasm(KERNEL_TEXT), wasm);
});
