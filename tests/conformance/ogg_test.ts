import assert from "node:assert/strict";
import { decode, encode, type EncodeOptions, FlacEncoderStream } from "../../mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { wav } from "../support/containers.ts";
import { music, pcmOf, random } from "../support/signals.ts";
import { chunked, collect, md5 } from "../support/streams.ts";
import { attempt, run, tempDir } from "../support/tools.ts";

const format = { sampleRate: 44100, channels: 2, bitsPerSample: 16 };
const RAW = ["--force-raw-format", "--endian=little", "--sign=signed"];

function streamed(pcm: Uint8Array, options: EncodeOptions, size?: number) {
  return collect(chunked(pcm, size).pipeThrough(new FlacEncoderStream(options)));
}

/** Checks that `ogginfo` has no complaint, and returns what it says. */
function ogginfo(path: string) {
  const { code, stdout, stderr } = attempt("ogginfo", [path]);
  const report = new TextDecoder().decode(stdout) + stderr;
  assert.doesNotMatch(report, /warning|error|hole/i);
  assert.equal(code, 0);
  return report;
}

Deno.test("our Ogg passes ogginfo, flac and ffmpeg, finalized or not", async () => {
  using dir = tempDir();
  const path = dir.file("out.oga");
  const next = random(1);
  const cases: [Uint8Array, EncodeOptions][] = [
    [music(format, 10000), { tags: { TITLE: "A" } }],
    [music(format, 8192), { serialNumber: 0xfedcba98 }],
    [music(format, 50000), { level: 9, padding: 100000 }],
    [pcmOf(format, 40000, () => next() * 65536), { blockSize: 32768, lax: true }],
  ];
  for (const [pcm, more] of cases) {
    const options: EncodeOptions = { format, output: "ogg", ...more };
    for (const file of [encode(pcm, options), await streamed(pcm, options)]) {
      Deno.writeFileSync(path, file);
      assert.match(ogginfo(path), /type flac/i);
      run("flac", ["-st", path]);
      assert.equal(md5(run("flac", ["-sdc", ...RAW, path])), md5(pcm));
      const read = attempt("ffmpeg", ["-v", "error", "-i", path, "-f", "s16le", "-"]);
      assert.deepEqual([md5(read.stdout), read.stderr], [md5(pcm), ""]);
    }
  }
});

Deno.test("flac seeks in our Ogg by its granule positions", () => {
  using dir = tempDir();
  const pcm = music(format, 200000);
  Deno.writeFileSync(dir.file("out.oga"), encode(pcm, { format, output: "ogg" }));
  const rest = run("flac", ["-sdc", "--skip=150001", ...RAW, dir.file("out.oga")]);
  assert.equal(md5(rest), md5(pcm.subarray(4 * 150001)));
});

Deno.test("our streams make a chain that passes ogginfo", () => {
  using dir = tempDir();
  const parts = [music(format, 8192, 1), music(format, 5000, 2)];
  const links = parts.map((pcm, serialNumber) =>
    encode(pcm, { format, output: "ogg", serialNumber })
  );
  Deno.writeFileSync(dir.file("chain.oga"), concat(links));
  assert.match(ogginfo(dir.file("chain.oga")), /stream 2 ended/);
  assert.deepEqual(decode(concat(links), { output: "raw" }), concat(parts));
});

Deno.test("Ogg FLAC from flac and ffmpeg is read exactly, with its tags", () => {
  const pcm = music(format, 100000);
  const input = wav(pcm, { channels: 2, rate: 44100 });
  using dir = tempDir();
  Deno.writeFileSync(dir.file("in.wav"), input);
  const cwd = dir.path;
  const files = [
    run("flac", ["-sc", "--ogg", "-TTITLE=Kept", "in.wav"], { cwd }),
    run("ffmpeg", "-v error -i in.wav -metadata TITLE=Kept -c:a flac -f ogg -".split(" "), { cwd }),
  ];
  for (const file of files) {
    assert.equal(md5(decode(file)), md5(input));
    Deno.writeFileSync(dir.file("out.flac"), encode(file));
    const shown = run("metaflac", ["--show-md5sum", "--show-tag=TITLE", dir.file("out.flac")]);
    assert.equal(new TextDecoder().decode(shown), `${md5(pcm)}\nTITLE=Kept\n`);
  }
});

Deno.test("Ogg output does not depend on chunk boundaries", async () => {
  const pcm = music(format, 20000);
  const options: EncodeOptions = { format, output: "ogg" };
  assert.deepEqual(await streamed(pcm, options, 333), await streamed(pcm, options, pcm.length));
});

Deno.test("a page leaves with the sample after its block, and limitMinBitrate gives silence a bit a sample", async () => {
  const encoder = new FlacEncoderStream({ format, output: "ogg", limitMinBitrate: true });
  const [writer, reader] = [encoder.writable.getWriter(), encoder.readable.getReader()];
  await Promise.all([writer.write(new Uint8Array(4)), reader.read()]);
  for (let block = 1; block <= 3; block++) {
    const [, { value: page }] = await Promise.all([
      writer.write(new Uint8Array(4 * 4096)),
      reader.read(),
    ]);
    assert.equal(new DataView(page!.buffer, page!.byteOffset).getUint32(6, true), block * 4096);
    assert.ok(page!.length >= 4096 / 8);
  }
  await reader.cancel();
});
