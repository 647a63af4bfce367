/** The odd answers of a sync access handle. tests/runtimes has the browsers' own handles. */
import assert from "node:assert/strict";
import { encode, encodeTo } from "../../mod.ts";
import { MONO, music } from "../support/signals.ts";

const PCM = music(MONO, 20000), FLAC = encode(PCM, { format: MONO });

/** A file that takes 1000 bytes at a time, and answers with `whenFull` once it holds `room`. */
function handleOf({ room = Infinity, whenFull = 0 } = {}) {
  const file = { bytes: Array<number>(50000).fill(7), flushed: [] as number[] };
  const handle = {
    write(bytes: Uint8Array, { at }: { at: number }) {
      const part = bytes.subarray(0, Math.min(1000, room - at));
      file.bytes.splice(at, part.length, ...part);
      return part.length || whenFull;
    },
    truncate: (size: number) => void (file.bytes.length = size),
    getSize: () => file.bytes.length,
    flush: () => void (file.flushed = [...file.bytes]),
  };
  return { file, handle };
}

Deno.test("A sync access handle that writes a little at a time gets the whole file, flushed", async () => {
  const { file, handle } = handleOf();
  assert.equal((await encodeTo(PCM, handle, { format: MONO })).finalized, true);
  assert.deepEqual(Uint8Array.from(file.flushed), FLAC);
});

Deno.test("A sync access handle that takes no more is full, and keeps what it has", async () => {
  for (const whenFull of [0, 2 ** 32 - 8]) {
    const { file, handle } = handleOf({ room: 12000, whenFull });
    await assert.rejects(encodeTo(PCM, handle, { format: MONO }), { name: "QuotaExceededError" });
    assert.deepEqual(Uint8Array.from(file.flushed.slice(9000)), FLAC.subarray(9000, 12000));
  }
});

Deno.test("Input that is refused leaves the file of a sync access handle as it was", async () => {
  const { file, handle } = handleOf();
  await assert.rejects(encodeTo(new Uint8Array(99), handle), { code: "unknown_format" });
  assert.equal(file.bytes.length, 50000);
});
