import assert from "node:assert/strict";
import { decode, encode, FlacDecoderStream, openFlac, PcmTranscoder } from "../../mod.ts";
import { wav } from "../support/containers.ts";
import { MONO, music } from "../support/signals.ts";
import { chunked, collect } from "../support/streams.ts";

const pcm = music(MONO, 9000), flac = encode(pcm, { format: MONO });
const EMPTY = wav(new Uint8Array(0));

Deno.test("An empty range has a header that states no audio", async () => {
  const reader = await openFlac(flac);
  for (const range of [{ end: 0 }, { start: 5000, end: 5000 }, { start: 9000 }, { start: 9999 }]) {
    assert.deepEqual(await collect(reader.read(range)), EMPTY);
    for (const output of ["wav", "rf64", "w64", "aiff"] as const) {
      const options = { ...range, output };
      const streamed = chunked(flac).pipeThrough(new FlacDecoderStream(options));
      assert.deepEqual(await collect(streamed), decode(flac, options));
    }
  }
});

Deno.test("So has a stream with no audio, and audio that is converted to none", async () => {
  const none = encode(new Uint8Array(0), { format: MONO });
  assert.deepEqual(await collect(chunked(none).pipeThrough(new FlacDecoderStream())), EMPTY);
  const transcoder = new PcmTranscoder({ to: { sampleRate: 1000 }, output: "wav" });
  const made = await collect(chunked(wav(pcm.subarray(0, 2))).pipeThrough(transcoder));
  assert.deepEqual(made, wav(new Uint8Array(0), { rate: 1000 }));
});
