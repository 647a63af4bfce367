import assert from "node:assert/strict";
import { decode, encode, getTags, readMetadata } from "../../../mod.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { flacOf, UNSTATED } from "../../decode/fixtures.ts";
import { CD, music, pcmOf, random } from "../../support/signals.ts";
import { md5 } from "../../support/streams.ts";
import { ask, assertRanges, whole } from "./serving.ts";

const PCM = music(CD, 300_000);
const COVER = {
  type: "picture",
  pictureType: 3,
  mediaType: "image/jpeg",
  description: "",
  width: 1,
  height: 1,
  depth: 24,
  colors: 0,
  data: new Uint8Array(300_000).fill(7),
};
const stored = (options = {}) =>
  encode(PCM, { format: CD, tags: { TITLE: "Take 1" }, metadata: [COVER], ...options });

Deno.test("A clip is exact, finalized, and has the tags and the cover", async () => {
  const expected = PCM.subarray(4 * 220_501, 4 * 264_600);
  for (const source of [stored(), stored({ output: "ogg" })]) {
    const clip = await whole(source, "t=5.00002,6"),
      { metadata: blocks } = await readMetadata(clip);
    assert.equal(md5(decode(clip, { output: "raw" })), md5(expected));
    assert.deepEqual([blocks[0].totalSamples, blocks[0].md5], [44_099, md5(expected)]);
    assert.deepEqual(getTags(blocks).TITLE, ["Take 1"]);
    assert.deepEqual(blocks.filter(({ type }) => type === "picture"), [COVER]);
  }
});

Deno.test("A clip may be converted, empty, or end past audio of no stated length", async () => {
  const { flac } = flacOf({ pcm: PCM, blockSizes: [4000], info: UNSTATED });
  const cases = {
    "t=6,99": { start: 264_600 },
    "t=3,3": { start: 132_300, end: 132_300 },
    "t=,1&toSampleRate=16000&toChannels=1": { end: 44_100, to: { sampleRate: 16000, channels: 1 } },
  };
  for (const [query, options] of Object.entries(cases)) {
    assert.equal(md5(decode(await whole(flac, query))), md5(decode(flac, options)), query);
  }
});

Deno.test("Ranges of a clip join", async () => {
  const source = stored(), all = await whole(source, "t=1,2");
  await assertRanges((range) => ask(source, "t=1,2", { send: { range } }), all, { count: 8 });
});

Deno.test("Clips wait their turn for memory, which a cancel, an end or a stall gives back", async () => {
  const next = random(3), source = encode(pcmOf(CD, 200_000, () => 65536 * next()), { format: CD });
  const caps = { maxHeldBytes: 1 << 20 },
    clip = (more = {}) => ask(source, "t=0,4", { ...caps, ...more });
  await clip({ method: "HEAD" });
  await clip({ send: { range: "bytes=9999999-" } });

  for (const release of [(body) => body.cancel(), (body) => Array.fromAsync(body)]) {
    const first = await clip(), second = clip();
    const waited = new Promise((resolve) => setTimeout(resolve, 200, "waits"));
    assert.equal(await Promise.race([second, waited]), "waits");
    await release(first.body);
    decode(concat(await Array.fromAsync((await second).body)));
  }
  const stalled = await clip();
  decode(await (await clip({ maxStallSeconds: 0.05 })).bytes());
  await assert.rejects(stalled.bytes(), /stalled/);
});
