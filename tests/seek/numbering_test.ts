/** Streams whose frames are numbered from 0 again midway, as when an encoder is restarted. */
import assert from "node:assert/strict";
import { encode, FlacError, openFlac } from "../../mod.ts";
import { serializeMetadata } from "../../src/metadata/blocks/block_bytes.ts";
import { concat } from "../../src/streams/bytes.ts";
import { flacOf, frameOf, UNSTATED } from "../decode/fixtures.ts";
import { oggOf } from "../support/ogg.ts";
import { CD, music } from "../support/signals.ts";
import { collect, md5 } from "../support/streams.ts";

const BLOCK = 4096;
/** Long enough to be searched. It compresses well, so that a file's size gives nothing away. */
const PCM = music(CD, 300 * BLOCK).map((byte, at) => at % 2 ? byte : 0);

/** Runs of so many frames. */
async function runsOf(counts: number[]) {
  let at = 0;
  const parts = counts.map((count) => PCM.subarray(at, at += 4 * BLOCK * count));
  const readers = await Promise.all(parts.map((pcm) => openFlac(encode(pcm, { format: CD }))));
  const runs = await Promise.all(readers.map((reader) => Array.fromAsync(reader.readFrames())));
  const frames = runs.flat().map(({ bytes }) => bytes);
  const head = (info: object) =>
    serializeMetadata([{ type: "streaminfo", ...readers[0].streamInfo, ...info }]);
  return { pcm: concat(parts), frames, head };
}

/** Counts the reads that were refused. Any other must be right. */
async function refusals(file: Uint8Array, pcm: Uint8Array) {
  let count = 0;
  for (let tenth = 1; tenth < 10; tenth += 2) {
    const start = Math.floor(pcm.length / 40 * tenth), reader = await openFlac(file);
    const read = await collect(reader.read({ start, end: start + 99, output: "raw" }))
      .catch((error) => assert(error instanceof FlacError, error));
    if (!read) count++;
    else assert.equal(md5(read), md5(pcm.subarray(4 * start, 4 * (start + 99))), `at ${start}`);
  }
  return count;
}

for (const counts of [[150, 150], [12, 288], [2, 298], [80, 30, 190]]) {
  Deno.test(`A seek in runs of ${counts} frames of no stated length is right or refused`, async () => {
    const { pcm, frames, head } = await runsOf(counts);
    const vouched = head({ totalSamples: 0, md5: md5(pcm) });
    for (const wrap of [oggOf, (start, frames) => concat([start, ...frames])]) {
      assert(await refusals(wrap(head(UNSTATED), frames), pcm) > 0);
      assert.equal(await refusals(wrap(vouched, frames), pcm), 0);
    }
  });
}

Deno.test("A seek in two files of one length, joined, stays in the first", async () => {
  const { pcm, frames, head } = await runsOf([80, 80]);
  const file = concat([head({}), ...frames.slice(0, 80), head({}), ...frames.slice(80)]);
  assert.equal(await refusals(file, pcm.subarray(0, pcm.length / 2)), 0);
});

Deno.test("A search that meets numbers out of order does not go by them", async () => {
  const { head, frames, pcm, slice } = flacOf({ length: 300_000, blockSizes: [250] });
  // The first frames and the last, which are all that is checked beforehand, are as they should be.
  for (let i = 20; i < 1180; i++) {
    frames[i] = frameOf(slice(250 * i, 250 * (i + 1)), { number: i ^ 2 });
  }
  const file = concat([head, ...frames]);
  assert.equal(await refusals(file, pcm), 0);
});
