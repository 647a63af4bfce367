/** Random access to real files. */
import assert from "node:assert/strict";
import { decode, finalizeMetadata, openFlac, type SeekPointRequest } from "../../mod.ts";
import { serializeMetadata } from "../../src/metadata/blocks/block_bytes.ts";
import { concat, equalBytes } from "../../src/streams/bytes.ts";
import { rangeServer } from "../seek/range_server.ts";
import { random } from "../support/signals.ts";
import { collect } from "../support/streams.ts";
import { run, tempDir, testbenchFiles } from "../support/tools.ts";

async function withSeekPoints(flac: Uint8Array, seekPoints: SeekPointRequest[]) {
  const { metadata: blocks, audioOffset } = await finalizeMetadata(flac, { seekPoints });
  return concat([serializeMetadata(blocks), flac.subarray(audioOffset)]);
}

Deno.test("random ranges equal the same slice of a full decode, with and without a seek table", async () => {
  const next = random(5);
  for (const path of testbenchFiles().filter((path) => !/changing|increasing/.test(path))) {
    const flac = Deno.readFileSync(path);
    const pcm = decode(flac, { output: "raw" });
    const tables = /file starting/.test(path) ? [] : [[], [{ interval: 0.5 }]];
    for (
      const variant of [
        flac,
        ...await Promise.all(tables.map((points) => withSeekPoints(flac, points))),
      ]
    ) {
      const reader = await openFlac(variant);
      const stride = reader.format.channels * Math.ceil(reader.format.bitsPerSample / 8);
      for (let i = 0; i < 6; i++) {
        const start = Math.floor(next() * pcm.length / stride);
        const end = start + Math.floor(next() ** 3 * 50_000);
        const found = await collect(reader.read({ start, end, output: "raw" }));
        assert(
          equalBytes(found, pcm.subarray(start * stride, end * stride)),
          `${path}: ${start} to ${end}`,
        );
      }
    }
  }
});

Deno.test("one second of a 100 MB file costs at most 1 MB and 12 requests", async () => {
  using dir = tempDir();
  // Pieces of very unlike density, silence among them, so that proportion alone misses.
  const next = random(9);
  const pieces = testbenchFiles(["subset"]).filter((path) => /\/(0\d|1[0-7]|24|27) /.test(path))
    .map((path) => decode(Deno.readFileSync(path), { output: "raw" }));
  const order = Array.from({ length: 44 }, (_, i) => {
    const piece = i % 8 === 3
      ? new Uint8Array(1_500_000)
      : pieces[Math.floor(next() * pieces.length)];
    return Array(Math.round(5_500_000 / piece.length)).fill(piece);
  });
  const pcm = concat(order.flat());
  Deno.writeFileSync(dir.file("in.raw"), pcm);
  const format = [
    "--endian=little",
    "--sign=signed",
    "--sample-rate=44100",
    "--channels=2",
    "--bps=16",
  ];
  run("flac", [
    "-s1",
    "-b4096",
    "--no-md5-sum",
    ...format,
    "-o",
    dir.file("out.flac"),
    dir.file("in.raw"),
  ]);

  for (const table of [true, false]) {
    if (!table) run("metaflac", ["--remove", "--block-type=SEEKTABLE", dir.file("out.flac")]);
    const flac = Deno.readFileSync(dir.file("out.flac"));
    assert(flac.length >= 100e6, `${flac.length} bytes`);
    await using server = rangeServer(flac);
    for (let i = 0; i < 100; i++) {
      const start = Math.floor(next() * (pcm.length / 4 - 44100));
      server.state.requests = server.state.sent = 0;
      const reader = await openFlac(server.url);
      const second = await collect(reader.read({ start, end: start + 44100, output: "raw" }));
      assert(equalBytes(second, pcm.subarray(4 * start, 4 * (start + 44100))));
      const { requests, sent } = server.state;
      assert(
        requests <= 12 && sent <= 1e6,
        `${requests} requests and ${sent} bytes at sample ${start}`,
      );
    }
  }
});
