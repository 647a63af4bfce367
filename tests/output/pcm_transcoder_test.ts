import assert from "node:assert/strict";
import { decode, encode, getTags, PcmTranscoder } from "../../mod.ts";
import { viaStages } from "../support/encoding.ts";
import { CD, music } from "../support/signals.ts";
import { chunked, collect } from "../support/streams.ts";

const source = encode(music(CD, 9001), { format: CD, tags: { TITLE: "Song" } });

Deno.test("Before PcmChunker, PcmTranscoder gives the samples of the `to` option", async () => {
  const targets = [{}, { sampleRate: 16000, channels: 1 }, { bitsPerSample: 12 }];
  for (const to of [...targets, { channels: 1, bitsPerSample: 8 }]) {
    const stage = new PcmTranscoder({ to });
    const wav = await collect(chunked(source, 777).pipeThrough(stage));
    assert.deepEqual(wav, decode(source, { to }));
    assert.deepEqual(decode((await viaStages(wav, {})).bytes), wav);
    const { metadata, channels } = await stage.ready;
    assert.deepEqual([getTags(metadata), channels], [{ TITLE: ["Song"] }, to.channels ?? 2]);
  }
});

Deno.test("PcmTranscoder turns raw PCM into raw PCM", async () => {
  const to = { sampleRate: 8000 }, stage = new PcmTranscoder({ format: CD, to, output: "raw" });
  const pcm = await collect(chunked(music(CD, 9001), 1001).pipeThrough(stage));
  assert.deepEqual(pcm, decode(source, { to, output: "raw" }));
});

Deno.test("PcmTranscoder refuses bad options, and bad input through `ready`", async () => {
  assert.throws(() => new PcmTranscoder({ sampleRate: 8000 }), /Unknown option "sampleRate"/);
  const stage = new PcmTranscoder({ to: { channels: 5 } });
  await assert.rejects(collect(chunked(source).pipeThrough(stage)), { code: "unsupported" });
  await assert.rejects(stage.ready, /Cannot mix 2 channels into 5/);
});
