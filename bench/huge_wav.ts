/**
 * Encodes a generated 5 GiB WAV stream whose sizes are placeholders, and checks the total and the
 * MD5 in the final header. Run it with `deno run -A bench/huge_wav.ts`.
 */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { encodeTo } from "../mod.ts";
import { LIST, pipedWav } from "../tests/support/containers.ts";
import { music } from "../tests/support/signals.ts";

const FORMAT = { sampleRate: 44100, channels: 2, bitsPerSample: 16 };
const AUDIO_BYTES = 5 * 2 ** 30;
/** Where STREAMINFO's total, but for its top four bits, and its MD5 lie in a FLAC file. */
const TOTAL_AT = 22;
const MD5_AT = 26;

const piece = music(FORMAT, 2 ** 18);
const md5 = createHash("md5");
let sent = 0;
const source = new ReadableStream<Uint8Array>({
  start: (controller) => controller.enqueue(pipedWav([], 0xffffffff, { channels: 2, rate: 44100 })),
  pull(controller): void {
    if (sent === AUDIO_BYTES) {
      controller.enqueue(LIST);
      return controller.close();
    }
    md5.update(piece);
    sent += piece.length;
    controller.enqueue(piece);
  },
});

let written = 0;
let header: Uint8Array = new Uint8Array(0);
const started = performance.now();
await encodeTo(source, {
  write: (bytes: Uint8Array) => void (written += bytes.length),
  patch: (bytes: Uint8Array) => void (header = bytes),
}, { level: 0, onWarning: ({ message }) => assert.fail(message) });
const seconds = (performance.now() - started) / 1000;

const total = (header[TOTAL_AT - 1] & 15) * 2 ** 32 +
  new DataView(header.buffer, header.byteOffset).getUint32(TOTAL_AT);
assert.equal(total, AUDIO_BYTES / 4);
assert.deepEqual([...header.subarray(MD5_AT, MD5_AT + 16)], [...md5.digest()]);
const memory = Math.round(Deno.memoryUsage().rss / 2 ** 20);
console.log(`${total} samples and their MD5 are right`);
console.log(
  `${written} bytes of FLAC in ${seconds.toFixed(1)} s, ending at ${memory} MiB resident`,
);
