/** released_job.json is a job that release c08f016 left after its first range. */
import assert from "node:assert/strict";
import { encode } from "../../mod.ts";
import { KERNEL_TEXT } from "../../src/kernel/generated/kernel_text.ts";
import { checksumOfJson } from "../../src/ranges/checksum.ts";
import { encodeRange, hashRange, joinRanges, planRanges } from "../../src/ranges/mod.ts";
import { wav } from "../support/containers.ts";
import { MONO, music } from "../support/signals.ts";
import { collect } from "../support/streams.ts";
import released from "./released_job.json" with { type: "json" };

const file = wav(music(MONO, 400)), options = { blockSize: 192 };

Deno.test("A source gets the plan that the last release gave it", async () => {
  const plan = await planRanges(file, { ...options, rangeBytes: 400 });
  const advice = `The kernel's checksum is ${checksumOfJson(KERNEL_TEXT)}. If it makes the ` +
    "release's frames for all audio and options, list it in src/ranges/build.ts. If not, the " +
    "released job must be refused.";
  assert.deepEqual(plan, released.plan, advice);
});

Deno.test("A job that the last release began ends in the file that encode makes", async () => {
  const { plan } = released, results = [released.result], hashes = [released.hash];
  const stored = [Uint8Array.fromBase64(released.stored)];
  for (let index = 1; index < plan.rangeCount; index++) {
    const { bytes, result } = await encodeRange(file, { plan, index });
    stored.push(bytes);
    results.push(result);
    hashes.push(await hashRange(file, { plan, previous: hashes.at(-1) }));
  }
  const joined = joinRanges(plan, {
    results,
    hashes,
    read: ({ index, offset, byteLength }) => stored[index].slice(offset, offset + byteLength),
  });
  assert.deepEqual(await collect(joined.read()), encode(file, options));
});
