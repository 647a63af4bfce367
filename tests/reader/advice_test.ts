/** An error or a warning may recommend only an option that the failing call accepts. */
import assert from "node:assert/strict";
import * as flac from "../../mod.ts";
import { mediaReader } from "../../src/mediabunny/mod.ts";
import { planRanges } from "../../src/ranges/mod.ts";
import { bytesOf, wav } from "../support/containers.ts";
import { MONO, music } from "../support/signals.ts";
import { chunked, collect } from "../support/streams.ts";

const WAV = wav(music(MONO, 9000)), FLAC = flac.encode(WAV, { padding: 0 });
const OGG = flac.encode(WAV, { output: "ogg", padding: 0 });
const flipped = (file: Uint8Array) => file.with(-999, file.at(-999)! ^ 1);

const FAULTS: Record<string, Uint8Array> = {
  "damaged FLAC": flipped(FLAC),
  "damaged Ogg FLAC": flipped(OGG),
  "cut FLAC": FLAC.subarray(0, -999),
  "cut WAV": WAV.subarray(0, -1000),
  "floats": wav(new Uint8Array(400), { tag: 3, bits: 32 }),
  "stray low bits": wav([1, 0], { validBits: 12, mask: 4 }),
  "no header": music(MONO, 100),
  "MP4": bytesOf("\0\0\0\x20ftypM4A "),
};

type Call = (file: Uint8Array, options: object) => unknown;
const piped = (make: (options: object) => TransformStream): Call => (file, options) =>
  Array.fromAsync(chunked(file).pipeThrough(make(options)));
const media = mediaReader();

const CALLS: Record<string, Call> = {
  encode: flac.encode,
  encodeTo: (file, options) => flac.encodeTo(file, new flac.MemorySink(), { media, ...options }),
  FlacEncoderStream: piped((options) => new flac.FlacEncoderStream(options)),
  PcmChunker: piped((options) => new flac.PcmChunker(options)),
  PcmTranscoder: piped((options) => new flac.PcmTranscoder(options)),
  splitAudio: (file, options) => Array.fromAsync(flac.splitAudio(file, { seconds: 1, ...options })),
  readSamples: flac.readSamples,
  planRanges,
  decode: flac.decode,
  decodeTo: (file, options) => flac.decodeTo(file, new flac.MemorySink(), options),
  FlacSampleStream: piped((options) => new flac.FlacSampleStream(options)),
  FlacInspectorStream: piped((options) => new flac.FlacInspectorStream(options)),
  finalizeMetadata: flac.finalizeMetadata,
  openFlac: async (file, options) => collect((await flac.openFlac(file)).read(options)),
};

/** The error that a call fails with, if it does. */
async function failureOf(call: () => unknown) {
  try {
    await call();
  } catch (error) {
    return error as flac.FlacError;
  }
}

Deno.test("An error's advice names only options that the failing call accepts", async () => {
  const advised = new Set<string>();
  for (const [way, call] of Object.entries(CALLS)) {
    for (const [fault, file] of Object.entries(FAULTS)) {
      const error = await failureOf(() => call(file, {}));
      if (!error) continue;
      assert.equal(error.name, "FlacError", `${way}, ${fault}: ${error.message}`);
      const words =
        error.message.match(/\brecover\b|(?<=set |with |raise )[a-z]+[A-Z]\w+(?! of)\b/g) ?? [];
      for (const name of [...words, ...error.option?.split(".").slice(0, 1) ?? []]) {
        const again = await failureOf(() => call(file, { [name]: undefined }));
        assert.doesNotMatch(again!.message, /Unknown option/, `${way}, ${fault}: ${error.message}`);
        advised.add(name);
      }
    }
  }
  assert.deepEqual([...advised].sort(), [
    "allowTruncated",
    "floatToBits",
    "format",
    "ignoreDeclaredLength",
    "recover",
    "validBits",
  ]);
});

Deno.test("The encoder's serialNumber is that of its output, whatever the input's is", () => {
  const again = flac.encode(OGG, { output: "ogg", serialNumber: 7 });
  assert.deepEqual(flac.decode(again, { serialNumber: 7 }), WAV);
});
