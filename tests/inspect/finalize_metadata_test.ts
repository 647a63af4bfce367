import assert from "node:assert/strict";
import { finalizeMetadata } from "../../src/inspect/finalize_metadata.ts";
import { concat } from "../../src/streams/bytes.ts";
import { CD } from "../support/signals.ts";
import { chunked, md5 } from "../support/streams.ts";
import { flacError, flacOf, flipped, UNSTATED } from "../decode/fixtures.ts";

Deno.test("finalizeMetadata fills in STREAMINFO, and adds a point every ten seconds", async () => {
  const format = { ...CD, sampleRate: 40 };
  const info = { ...UNSTATED, minBlockSize: 16, maxBlockSize: 65535 };
  const padding = { type: "padding", length: 7 } as const;
  const { flac, pcm, head, frames } = flacOf({ format, length: 1003, info, blocks: [padding] });
  const streamInfo = {
    ...format,
    minBlockSize: 100,
    maxBlockSize: 100,
    minFrameSize: frames[10].length,
    maxFrameSize: 414,
    totalSamples: 1003,
    md5: md5(pcm),
  };
  const points = [0, 4, 8].map((frame) => ({
    sample: 100 * frame,
    offset: 414 * frame,
    blockSize: 100,
  }));
  assert.deepEqual(await finalizeMetadata(chunked(flac, 50)), {
    streamInfo,
    metadata: [
      { type: "streaminfo", ...streamInfo },
      { type: "seektable", points, placeholders: 0 },
      padding,
    ],
    audioOffset: head.length,
  });
});

Deno.test("finalizeMetadata fills a table of placeholders, or makes the one asked for", async () => {
  const { flac } = flacOf({
    info: UNSTATED,
    blocks: [{ type: "seektable", points: [], placeholders: 2 }],
  });
  const samples = async (options = {}) =>
    (await finalizeMetadata(flac, options)).metadata.flatMap((block) =>
      block.type === "seektable" ? [block.points.map(({ sample }) => sample)] : []
    );
  assert.deepEqual(await samples(), [[0, 500]]);
  assert.deepEqual(await samples({ seekPoints: [{ sample: 750 }] }), [[700]]);
  assert.deepEqual(await samples({ seekPoints: [] }), []);
});

Deno.test("finalizeMetadata will not vouch for audio that is damaged or incomplete", async () => {
  const { flac, head, frames } = flacOf({ info: UNSTATED });
  await assert.rejects(finalizeMetadata(flipped(flac, 999)), flacError("crc_mismatch"));
  await assert.rejects(finalizeMetadata(flac.subarray(0, -3)), flacError("truncated"));
  await assert.rejects(
    finalizeMetadata(concat([head, ...frames.slice(1)])),
    flacError("unsupported"),
  );
  const wrong = flacOf({ info: { md5: "b".repeat(32) } }).flac;
  await assert.rejects(finalizeMetadata(wrong), flacError("md5_mismatch"));
});
