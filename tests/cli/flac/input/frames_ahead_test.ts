import assert from "node:assert/strict";
import { encode } from "../../../../mod.ts";
import { FramesAhead } from "../../../../src/cli/flac/input/frames_ahead.ts";
import { NativeMd5 } from "../../../../src/cli/flac/input/native_md5.ts";
import { decodeWith } from "../../../../src/output/decode_to.ts";
import { lendingStream } from "../../../../src/fs/read_ahead.ts";
import { concat } from "../../../../src/streams/bytes.ts";
import { CD, music, random } from "../../../support/signals.ts";
import { md5 } from "../../../support/streams.ts";
import { tempDir } from "../../../support/tools.ts";

const entry = import.meta.resolve("../../../../src/cli/flac.ts");
const PCM = music(CD, 400_000), FLAC = encode(PCM, { format: CD });

/** What a decode into a file comes to, and how many frames another thread made. */
async function outcomeOf(flac: Uint8Array, { threads = 2, chunkSize = 50_001 } = {}) {
  const Real = Worker, starts: Promise<unknown>[] = [];
  globalThis.Worker = class extends Real {
    constructor(url: string | URL, options?: WorkerOptions) {
      super(url, options);
      starts.push(new Promise((resolve) => this.addEventListener("message", resolve)));
    }
  };
  let at = 0, prefetched = 0, reached = 0;
  const read = () =>
    Promise.resolve(at < flac.length ? flac.slice(at, at += chunkSize) : undefined);
  const ahead = new FramesAhead(read, { format: CD, threads, entry });
  globalThis.Worker = Real;
  await Promise.all(starts);

  using dir = tempDir();
  using file = await Deno.create(dir.file("out"));
  const result = await decodeWith(lendingStream(ahead.read), file, {
    output: "raw",
    newMd5: () => threads > 1 ? new NativeMd5() : undefined,
    prefetched(offset, header) {
      const frame = ahead.prefetched(offset, header);
      if (frame) [prefetched, reached] = [prefetched + 1, offset];
      return frame;
    },
  }).then(() => md5(Deno.readFileSync(dir.file("out"))), ({ message }) => message);
  ahead.close();
  return { result, prefetched, reached };
}

Deno.test("Other threads decode frames, and the audio is the same for any chunks", async () => {
  for (const options of [{}, { threads: 3, chunkSize: 33_333 }, { chunkSize: 2 ** 30 }]) {
    const { result, reached } = await outcomeOf(FLAC, options);
    assert.equal(result, md5(PCM));
    assert.ok(reached > 0.6 * FLAC.length, `Other threads gave no frame after byte ${reached}`);
  }
});

Deno.test("Damage is the same error with other threads as without", async () => {
  const flipped = FLAC.with(300_000, ~FLAC[300_000]), wrongMd5 = FLAC.with(30, ~FLAC[30]);
  const cut = concat([FLAC.subarray(0, 200_000), FLAC.subarray(260_000)]);
  for (const flac of [flipped, wrongMd5, cut, FLAC.subarray(0, -5)]) {
    const { result, prefetched } = await outcomeOf(flac);
    assert.match(result, / at byte \d+/);
    assert.equal(result, (await outcomeOf(flac, { threads: 1 })).result);
    assert.ok(prefetched > 0);
  }
});

Deno.test("Good frames that lie inside the audio are not taken for the stream's own", async () => {
  // Noise is stored as it is, in big-endian samples, and so are the frames that are hidden in it.
  const next = random(1),
    decoy = encode(new Uint8Array(4096), { format: CD, padding: 0 }).slice(-14);
  assert.deepEqual([decoy[0], decoy[1] & 0xfe], [0xff, 0xf8]);
  const pcm = Uint8Array.from({ length: 400_000 }, () => 256 * next());
  for (let at = 0; at < pcm.length - 100; at += 4000) {
    decoy.forEach((byte, i) => pcm[at + 4 * (i >> 1) + 1 - (i & 1)] = byte);
  }
  const flac = encode(pcm, { format: CD, level: 0 });
  assert.ok(flac.join().includes(decoy.join()));
  assert.equal((await outcomeOf(flac)).result, md5(pcm));
});

Deno.test("Silence that outgrows a thread's buffer is left to the main thread", async () => {
  const pcm = new Uint8Array(8 << 20);
  const { result, prefetched } = await outcomeOf(encode(pcm, { format: CD }));
  assert.equal(result, md5(pcm));
  assert.ok(prefetched > 0 && prefetched < 512);
});
