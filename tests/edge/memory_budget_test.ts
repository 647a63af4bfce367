import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { createFlacHandler, encode } from "../../mod.ts";
import { HeldBytes } from "../../src/edge/held_bytes.ts";
import { Share } from "../../src/edge/memory_budget.ts";
import { pipedWav, wav } from "../support/containers.ts";
import { viaStream } from "../support/encoding.ts";
import { MONO, music, random } from "../support/signals.ts";
import { upload } from "./uploads.ts";

const WAV = wav(music(MONO, 400000));
const FLAC = encode(WAV);
const SMALL = wav(music(MONO, 4000));

Deno.test("Uploads at once wait their turn within maxHeldBytes, and all get whole files", async () => {
  const handler = createFlacHandler({ maxHeldBytes: 2 * FLAC.length });
  const uploads = Array.from({ length: 12 }, (_, i) => upload(handler, i % 3 ? WAV : FLAC));
  await sleep(300);
  // Nothing has been read, so all that was taken in is held, in a form no smaller than FLAC.
  const files = uploads.reduce((sum, { source }, i) => {
    return sum + source.sent / (i % 3 ? WAV : FLAC).length;
  }, 0);
  assert.ok(files > 0 && files < 3, `took in ${files} files`);
  await Promise.all(uploads.map(async ({ response }, i) => {
    assert.deepEqual(await (await response).bytes(), i % 3 ? FLAC : WAV);
  }));
});

Deno.test("A slow upload costs the others only what it has sent", async () => {
  const handler = createFlacHandler({ maxHeldBytes: 1e6, maxStallSeconds: Infinity });
  const slow = upload(handler, WAV, { stopAt: 40000 });
  await sleep(10);
  for (const input of [SMALL, WAV]) {
    assert.deepEqual(await (await upload(handler, input).response).bytes(), encode(input));
  }
  slow.stop.abort();
  await slow.response;
});

Deno.test("Memory comes back from requests that fail, leave or are cancelled", async () => {
  const handler = createFlacHandler({ maxHeldBytes: 1e6, maxStallSeconds: Infinity });
  assert.equal((await upload(handler, FLAC.subarray(0, -9)).response).status, 400);
  const { body } = await upload(handler, FLAC).response;
  const waiting = upload(handler, FLAC);
  await sleep(30);
  waiting.stop.abort();
  assert.equal((await waiting.response).status, 400);
  await body!.cancel();
  assert.deepEqual(await (await upload(handler, FLAC).response).bytes(), WAV);
  await sleep(30);
});

Deno.test("A response that nobody reads gives way to others, and never looks whole", async () => {
  const handler = createFlacHandler({ maxHeldBytes: 1e6, maxStallSeconds: 0.05 });
  const unhurried = await upload(handler, FLAC).response;
  await sleep(100);
  assert.deepEqual(await unhurried.bytes(), WAV, "nobody was waiting");

  const unread = await upload(handler, FLAC).response;
  assert.deepEqual(await (await upload(handler, FLAC).response).bytes(), WAV);
  await assert.rejects(unread.bytes(), /stalled/);
});

Deno.test("An upload that stalls gives way to others, and gets a 408 if it goes on", async () => {
  const handler = createFlacHandler({ maxHeldBytes: 1e6, maxStallSeconds: 0.05 });
  const { readable: body, writable } = new TransformStream(), writer = writable.getWriter();
  const headers = { "content-length": String(FLAC.length) };
  const stalled = handler(new Request("http://localhost/", { method: "POST", body, headers }));
  await writer.write(FLAC.subarray(0, -9999));
  await sleep(30);
  assert.deepEqual(await (await upload(handler, FLAC).response).bytes(), WAV);
  await writer.write(FLAC.subarray(-9999));
  await writer.close();
  assert.equal((await stalled).status, 408);
});

Deno.test("A slow upload that may need everything holds up no small one that states no length", async () => {
  const handler = createFlacHandler({ maxHeldBytes: 4e6, maxStallSeconds: Infinity });
  const slow = upload(handler, wav(music(MONO, 3e6)), { stopAt: 2e6 });
  while (slow.source.sent < 2e6) await sleep(10);
  const pcm = music(MONO, 100000), { bytes: flac } = await viaStream(pcm, { format: MONO });
  for (const input of [pipedWav(pcm, 0), flac]) {
    const response = await upload(handler, input, { query: "output=raw" }).response;
    assert.deepEqual(await response.bytes(), pcm);
  }
  slow.stop.abort();
  await slow.response;
});

/** Shares that expect and hold so much, out of 100. */
async function sharesOf(maxStallSeconds: number, ...amounts: [number, number][]) {
  const budget = { maxHeldBytes: 100, maxStallSeconds, holders: new Set<Share>() }, shares = [];
  for (const [expected, held] of amounts) {
    const share = new Share(budget);
    share.expect(expected);
    await share.take(held);
    shares.push(share);
  }
  return shares;
}

Deno.test("A request gets more than it expected if there is room, and else a 503", async () => {
  const [modest, other] = await sharesOf(Infinity, [10, 10], [80, 80]);
  await modest.take(10);
  await assert.rejects(modest.take(1), { status: 503 });
  other.close();
  await modest.take(1);
});

Deno.test("Time in which the whole server stands still is held against no request", async () => {
  const [moving, ...waiting] = await sharesOf(0.2, [70, 70], [50, 0], [50, 0]);
  const turns = Promise.all(waiting.map((share) => share.take(50)));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  // This timer is due after the first turn of those who wait, and before their second.
  await sleep(1);
  moving.checkOpen();
  moving.close();
  await turns;
});

Deno.test("Requests of random sizes never hold more than the budget, and all finish", async () => {
  const next = random(1),
    budget = { maxHeldBytes: 100, maxStallSeconds: Infinity, holders: new Set<Share>() };
  let total = 0, peak = 0;
  await Promise.all(Array.from({ length: 30 }, async () => {
    const share = new Share(budget), size = 1 + Math.floor(100 * next());
    share.expect(size);
    for (let held = 0; held < size; held++) {
      await share.take(1);
      peak = Math.max(peak, ++total);
    }
    total -= size;
    share.close();
  }));
  assert.ok(peak > 90 && peak <= 100, `held ${peak}`);
});

Deno.test("A few bytes are charged as the page that they take", async () => {
  const charges: number[] = [];
  const [share] = await sharesOf(1, [100, 0]);
  share.take = (bytes) => Promise.resolve(void charges.push(bytes));
  const held = new HeldBytes(share);
  for (let i = 0; i < 3; i++) await held.append(new Uint8Array(44));
  assert.deepEqual(charges, [held.shift()!.buffer.byteLength]);
});
