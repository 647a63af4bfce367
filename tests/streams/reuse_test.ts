import assert from "node:assert/strict";
import { concat } from "../../src/streams/bytes.ts";
import { Gatherer } from "../../src/streams/reuse.ts";
import { random } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";

Deno.test("Gatherer writes all in order, in few buffers, though the caller reuses its own", async () => {
  const written: Uint8Array[] = [], given: Uint8Array[] = [], buffers = new Set();
  const gatherer = new Gatherer(async (bytes) => {
    await new Promise((resolve) => setTimeout(resolve));
    written.push(bytes.slice());
    buffers.add(bytes.buffer);
  });
  const next = random(1), own = new Uint8Array(3 << 20);
  for (let i = 0; i < 200; i++) {
    const bytes = own.subarray(0, i === 100 ? own.length : 100_000 * next()).fill(i);
    given.push(bytes.slice());
    const paused = gatherer.add(bytes);
    if (paused) await paused;
  }
  await gatherer.written;
  assert.equal(md5(concat(written)), md5(concat(given)));
  assert.ok(written.length < 40 && buffers.size <= 4, `${written.length} in ${buffers.size}`);
  assert.equal(written.filter(({ length }) => length > 700_000).length, 1, "It must hold back");
});
