import assert from "node:assert/strict";
import { decode } from "../../mod.ts";
import { finalizeMetadata } from "../../src/inspect/finalize_metadata.ts";
import { getTags, writeMetadata } from "../../src/metadata/mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { CD } from "../support/signals.ts";
import { chunked, md5 } from "../support/streams.ts";
import { flacError, flacOf, flipped, frameOf, UNSTATED } from "../decode/fixtures.ts";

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

const recover = true;

Deno.test("recover describes the whole frames of a file that ends anywhere", async () => {
  for (const info of [{}, UNSTATED]) {
    const { flac, pcm, head } = flacOf({ info }), whole = head.length + 3 * 414;
    for (const extra of [0, 1, 2, 5, 9, 10, 200, 413]) {
      const found = await finalizeMetadata(chunked(flac.subarray(0, whole + extra), 50), {
        recover,
      });
      const { totalSamples, md5: sum } = found.streamInfo;
      assert.deepEqual([totalSamples, sum], [300, md5(pcm.subarray(0, 1200))]);
      assert.equal(found.audioEnd, extra ? whole : undefined);
    }
  }
});

Deno.test("recover describes frames that were copied out of a longer file", async () => {
  const comments = ["TITLE=Song", "TIME_REFERENCE=5", "REPLAYGAIN_TRACK_PEAK=1"];
  const blocks = [{ type: "vorbis-comment", vendor: "", comments }];
  for (const numbering of ["frames", "samples"]) {
    const { pcm, head, frames } = flacOf({ blocks, numbering });
    const cut = concat([head, ...frames.slice(2, 6)]);
    await assert.rejects(finalizeMetadata(cut), { option: "recover" });
    const { metadata } = await finalizeMetadata(cut, { recover });
    assert.deepEqual(metadata.map(({ type }) => type), ["streaminfo", "vorbis-comment"]);
    assert.deepEqual(getTags(metadata), { TITLE: ["Song"], TIME_REFERENCE: ["205"] });
    const finished = concat([writeMetadata(metadata), cut.subarray(head.length)]);
    assert.equal(metadata[0].md5, md5(pcm.subarray(800, 2400)));
    assert.equal(md5(decode(finished, { output: "raw" })), metadata[0].md5);
  }
});

Deno.test("recover still refuses any other damage", async () => {
  const { flac, head, frames } = flacOf(), wrong = { md5: "b".repeat(32) };
  // The first of these seems to run on past the whole frame that follows it.
  const swallowing = [frames[3].subarray(0, 20), frameOf(new Uint8Array(400), { number: 4 })];
  const cases = [
    [flipped(flac, 999), "crc_mismatch"],
    [concat([head, ...frames.toSpliced(4, 1)]), "malformed"],
    [concat([head, ...frames.slice(2).toSpliced(4, 1)]), "malformed"],
    [concat([head, ...frames.slice(0, 3), ...swallowing]), "truncated"],
    [flac.subarray(0, head.length + 99), "truncated"],
    [flacOf({ info: wrong }).flac, "md5_mismatch"],
    [flacOf({ info: wrong, firstNumber: 5 }).flac, "md5_mismatch"],
  ];
  for (const [file, code] of cases) {
    await assert.rejects(finalizeMetadata(file, { recover }), { code });
  }
});
