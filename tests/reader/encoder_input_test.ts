import assert from "node:assert/strict";
import { decode, encode, type EncodeOptions, FlacEncoderStream } from "../../mod.ts";
import { bytesOf, comm, form, ID3V2, ssnd, wav } from "../support/containers.ts";
import { CD, MONO, music, pcmOf } from "../support/signals.ts";
import { chunked, collect } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";

const PCM = music(MONO, 300);
const AIFF = form("AIFF", [comm(300), ssnd(PCM.map((_, at) => PCM[at ^ 1]))]);

/** Encodes in one-byte chunks. */
async function encoded(input: Uint8Array, options: EncodeOptions) {
  const { codes, onWarning } = warningLog();
  const encoder = new FlacEncoderStream({ ...options, onWarning });
  const flac = await collect(chunked(input, 1).pipeThrough(encoder));
  const { sampleRate } = await encoder.ready;
  return { pcm: decode(flac, { output: "raw" }), sampleRate, codes: codes() };
}

Deno.test("with format, a header is audio, and is warned of", async () => {
  for (const pcm of [wav(PCM), AIFF]) {
    const expected = { pcm, sampleRate: 8000, codes: ["header_as_audio"] };
    assert.deepEqual(await encoded(pcm, { format: MONO }), expected);
  }
  assert.deepEqual((await encoded(bytesOf("RIFF", PCM), { format: MONO })).codes, []);
});

Deno.test("fallbackFormat gives way to the input's own header", async () => {
  for (const input of [wav(PCM), AIFF, bytesOf(ID3V2, wav(PCM)), encode(wav(PCM))]) {
    const expected = { pcm: PCM, sampleRate: 8000, codes: [] };
    assert.deepEqual(await encoded(input, { fallbackFormat: CD }), expected);
  }
});

Deno.test("fallbackFormat takes any other samples, however they begin", async () => {
  const starts = ["", "\0\0\0\0", "\xff\xff\0\0", "RIFF", "ID3\xf0"];
  for (const pcm of [...starts.map((start) => bytesOf(start, PCM)), bytesOf([1, 2]), bytesOf()]) {
    const expected = { pcm, sampleRate: 8000, codes: [] };
    assert.deepEqual(await encoded(pcm, { fallbackFormat: MONO }), expected);
  }
  const samples = new Int16Array(PCM.buffer);
  assert.deepEqual(encode(samples, { fallbackFormat: MONO }), encode(PCM, { format: MONO }));
});

Deno.test("fallbackFormat does not turn an error page or an MP3 file into noise unsaid", () => {
  const mp3Frame = bytesOf("\xff\xfb\x90\x00", new Uint8Array(413));
  for (const input of ['{"error": "quota"}', "<html>502</html>", bytesOf(ID3V2, mp3Frame)]) {
    assert.throws(() => encode(bytesOf(input), { fallbackFormat: MONO }), { code: "unsupported" });
  }
  const { codes, onWarning } = warningLog();
  encode(bytesOf(mp3Frame, mp3Frame), { fallbackFormat: MONO, onWarning });
  assert.deepEqual(codes(), ["header_as_audio"]);
  assert.throws(() => encode(PCM, { format: MONO, fallbackFormat: MONO }), TypeError);
});

Deno.test("understated valid bits are an error that names them, and validBits keeps all", () => {
  for (const [bits, validBits, start] of [[24, 20, 0], [16, 12, 5000], [32, 24, 0], [32, 16, 9]]) {
    const format = { channels: 1, bitsPerSample: bits };
    const pcm = pcmOf(format, start + 99, (i) => i < start ? 0 : (i - start + 1) * 0x1234567);
    const file = wav(pcm, { bits, validBits });
    const message = RegExp(`${validBits} valid bits.* validBits to all`);
    assert.throws(() => encode(file), {
      code: "sample_out_of_range",
      option: "validBits",
      message,
    });
    assert.deepEqual(decode(encode(file, { validBits: "all" }), { output: "raw" }), pcm);
  }
});
