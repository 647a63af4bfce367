import assert from "node:assert/strict";
import { encode, type EncodeOptions, openFlac, type OpenFlacOptions } from "../../mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { assertSame, workspace } from "../cli/flac/workspace.ts";
import { bytesOf, ID3V1, ID3V2 } from "../support/containers.ts";
import { pageOf, pagesOf, repaged } from "../support/ogg.ts";
import { CD, music } from "../support/signals.ts";
import { collect } from "../support/streams.ts";
import { rangeServer } from "./range_server.ts";

const SAMPLES = 2_000_000;
const PCM = music(CD, SAMPLES);

function ogg(pcm: Uint8Array, options: EncodeOptions = {}) {
  return encode(pcm, { format: CD, output: "ogg", level: 0, serialNumber: 1, ...options });
}

/** As a stream writes it: with no total, and the serial number that all of ours have. */
function streamed(pcm: Uint8Array) {
  const options = { serialNumber: undefined, patchable: false, ignoreDeclaredLength: true };
  return ogg(pcm, options);
}

const FILE = ogg(PCM);

/** Checks reads all over `file`, and gives the most bytes that opening it and one read took. */
async function costOfSeeks(file: Uint8Array, pcm: Uint8Array, options: OpenFlacOptions = {}) {
  let most = 0;
  for (const part of [0, 0.01, 0.13, 0.38, 0.4999, 0.62, 0.87, 0.9999, 1, 2]) {
    let count = 0;
    const read = (at: number, length: number) => (count += length, file.subarray(at, at + length));
    const onWarning = () => assert.fail("A seek must not warn");
    const reader = await openFlac({ size: file.length, read }, { onWarning, ...options });
    const start = Math.floor(part * pcm.length / 4), end = start + 3000;
    const audio = await collect(reader.read({ start, end, output: "raw" }));
    assert.deepEqual(audio, pcm.slice(4 * start, 4 * end), `at ${part}`);
    most = Math.max(most, count);
  }
  return most;
}

Deno.test("A seek in Ogg is exact and reads little, however its pages are filled", async () => {
  const variable = ogg(PCM.subarray(0, 1_600_000), { level: 9, maxLpcOrder: 1 });
  assert.ok(FILE.length > 4e6);
  for (const file of [FILE, repaged(FILE), repaged(FILE, 5), streamed(PCM)]) {
    assert.ok(await costOfSeeks(file, PCM) < 1.5e6);
  }
  assert.ok(await costOfSeeks(bytesOf(ID3V2, FILE, ID3V1), PCM) < 1e6);
  await costOfSeeks(variable, PCM.subarray(0, 1_600_000));
});

Deno.test("A seek in Ogg over HTTP makes a few Range requests", async () => {
  await using server = rangeServer(FILE);
  const reader = await openFlac(server.url), start = 1_500_000, end = start + 44100;
  const audio = await collect(reader.read({ start, end, output: "raw" }));
  assert.deepEqual(audio, PCM.slice(4 * start, 4 * end));
  assert.ok(
    server.state.requests <= 10 && server.state.sent < 1e6,
    JSON.stringify(server.state.sent),
  );
});

Deno.test("A seek counts samples through the links of a chain", async () => {
  const cuts = [0, 700_001, 700_100, 1_300_000, SAMPLES];
  const links = cuts.slice(1).map((end, i) =>
    ogg(PCM.subarray(4 * cuts[i], 4 * end), { serialNumber: i })
  );
  await costOfSeeks(concat(links), PCM);
  const first = PCM.subarray(0, 4 * cuts[1]);
  await costOfSeeks(concat(links), first, { links: "first" });
  await costOfSeeks(concat(links), first, { serialNumber: 0 });
  await costOfSeeks(concat(links), PCM.subarray(4 * cuts[3]), { serialNumber: 3 });

  // A link of just two frames, the second short, states no total to correct a miscount.
  const brief = ogg(PCM.subarray(0, 4 * 3000), { patchable: false, ignoreDeclaredLength: true });
  await costOfSeeks(concat([brief, ogg(PCM.subarray(4 * 3000), { serialNumber: 2 })]), PCM);

  const halves = [0, 1].map((i) => ogg(PCM.subarray(4e6 * i, 4e6 * (i + 1)), { serialNumber: i }));
  assert.ok(await costOfSeeks(concat(halves), PCM) < 1.2e6);
});

Deno.test("A chain that repeats a serial number gives the right samples", async () => {
  for (const make of [ogg, streamed]) {
    for (const cuts of [[1e6], [30_000], [1_990_000], [400_000, 800_000, 1_200_000, 1_600_000]]) {
      const ends = [...cuts, SAMPLES];
      const links = ends.map((end, i) => make(PCM.subarray(4 * (cuts[i - 1] ?? 0), 4 * end)));
      const reader = await openFlac(concat(links));
      for (const start of [390_000, 950_000, 1_995_000]) {
        const audio = await collect(reader.read({ start, end: start + 99, output: "raw" }));
        assert.deepEqual(audio, PCM.slice(4 * start, 4 * (start + 99)), `${cuts} at ${start}`);
      }
    }
  }
});

Deno.test("A seek passes over another stream that is interleaved with the audio", async () => {
  const video = (number: number) =>
    pageOf(Array(30).fill(new Uint8Array(254)), { serial: 9, number, flags: number ? 0 : 2 });
  const mixed = concat(pagesOf(FILE).flatMap((page, i) => [video(i), page]));
  assert.ok(await costOfSeeks(mixed, PCM) < mixed.length / 6);
});

Deno.test("Damage stops a read that meets it, and no other", async () => {
  const damaged = FILE.slice(0, 0.9 * FILE.length).fill(0, FILE.length / 2, FILE.length / 2 + 99);
  const reader = await openFlac(damaged);
  const read = (start: number, end: number) => collect(reader.read({ start, end, output: "raw" }));
  assert.deepEqual(await read(1_500_000, 1_500_100), PCM.slice(6_000_000, 6_000_400));
  await assert.rejects(read(950_000, 1_050_000), { code: "crc_mismatch" });
  await assert.rejects(read(1_950_000, 1_950_100), { code: "truncated" });
});

Deno.test("The command's --skip jumps over what comes before it in Ogg", async () => {
  const damaged = FILE.slice().fill(0, 1e6, 1e6 + 99);
  const args = ["-dc", "--skip=1900000", "--force-raw-format", "--endian=little", "--sign=signed"];
  using folder = workspace({ "a.oga": damaged });
  const { stdout } = await folder.succeeds([...args, "@a.oga"]);
  assertSame(stdout, PCM.subarray(4 * 1_900_000));
});

Deno.test("A seek past a link of no stated total fails if that link's end is damaged", async () => {
  const first = repaged(streamed(PCM.subarray(0, 1_600_000)));
  const file = concat([first, ogg(PCM.subarray(0, 1_600_000), { serialNumber: 2 })]);
  const read = async () =>
    await collect((await openFlac(file)).read({ start: 700_000, end: 700_010, output: "raw" }));
  assert.deepEqual(await read(), PCM.slice(1_200_000, 1_200_040));
  file.fill(0, first.length - 5000, first.length);
  await assert.rejects(read(), { code: "crc_mismatch" });
});
