/** CAF and AU as ffmpeg and sox write them, to a file and to a pipe, against ffmpeg's decoding. */
import assert from "node:assert/strict";
import { encode, readSamples } from "../../mod.ts";
import { mediaReader } from "../../src/mediabunny/mod.ts";
import { workspace } from "../cli/flac/workspace.ts";
import { wav } from "../support/containers.ts";
import { transcribe } from "../support/encoding.ts";
import { ffmpegHashes } from "../support/judges.ts";
import { music } from "../support/signals.ts";
import { run, tempDir } from "../support/tools.ts";
import { warningLog } from "../support/warnings.ts";

const SHARED = ["s8", "s16be", "s24be", "s32be", "f32be", "f64be", "mulaw", "alaw"];
const CODECS = { au: SHARED, caf: [...SHARED, "s16le", "s24le", "f32le"] };

for (const [container, codecs] of Object.entries(CODECS)) {
  Deno.test(`${container} from ffmpeg and sox has the samples that ffmpeg finds in it`, () => {
    using folder = tempDir();
    const source = folder.file("in.wav"), six = folder.file("six.wav");
    const format = { sampleRate: 8000, channels: 2, bitsPerSample: 24 };
    Deno.writeFileSync(source, wav(music(format, 5001), { channels: 2, bits: 24 }));
    Deno.writeFileSync(
      six,
      wav(music({ ...format, channels: 6 }, 99), { channels: 6, bits: 24, mask: 0x3f }),
    );

    const names = [...codecs, "six", "piped", "sox"],
      paths = names.map((name) => folder.file(`${name}.${container}`));
    const outputs = codecs.flatMap((codec, i) => ["-map", "0", "-c:a", `pcm_${codec}`, paths[i]]);
    run("ffmpeg", ["-v", "error", "-i", source, "-i", six, ...outputs, "-map", "1", paths.at(-3)!]);
    Deno.writeFileSync(
      paths.at(-2)!,
      run("ffmpeg", ["-v", "error", "-i", source, "-f", container, "-"]),
    );
    run("sox", [source, paths.at(-1)!]);

    const { warnings, onWarning } = warningLog(), flacs = paths.map((path) => `${path}.flac`);
    for (const [i, path] of paths.entries()) {
      // Debian's ffmpeg decodes no FLAC of 32 bits, and these files hold only 24.
      const to = /32|64/.test(names[i]) ? { bitsPerSample: 24, dither: false } : undefined;
      Deno.writeFileSync(flacs[i], encode(Deno.readFileSync(path), { to, onWarning }));
    }
    run("flac", ["-s", "-t", ...flacs]);
    // ffmpeg calls the last packet of its own piped CAF corrupt, so its twin on the disk stands in.
    assert.deepEqual(ffmpegHashes(flacs), ffmpegHashes(paths.with(-2, paths[1])));
    assert.deepEqual(warnings, []);
  });
}

Deno.test("CAF from sox has its samples, without padding or the headers that a pipe gets", async () => {
  using folder = tempDir();
  const cases = [[2, 16, 5001], [2, 24, 1], [1, 24, 301], [1, 8, 301], [1, 8, 300], [1, 16, 0]];
  for (const [channels, bits, length] of cases) {
    const pcm = music({ sampleRate: 8000, channels, bitsPerSample: bits }, length);
    const raw = folder.file("in.raw"), path = folder.file("out.caf");
    Deno.writeFileSync(raw, pcm);
    const input = ["-V1", "-r8000", `-c${channels}`, `-b${bits}`, "-esigned", "-L", raw];
    run("sox", [...input, path]);
    for (const file of [Deno.readFileSync(path), run("sox", [...input, "-t", "caf", "-"])]) {
      const found = await transcribe(file);
      assert.deepEqual([found.pcm, found.codes], [pcm, []]);
    }
  }
});

Deno.test("Channels that ffmpeg puts in CAF and QuickTime come out in the order they went in", async () => {
  using folder = tempDir();
  const layouts = { "3.0": 3, "quad": 4, "5.0(side)": 5, "5.1(side)": 6, "6.1": 7, "7.1": 8 };
  const cases = Object.entries(layouts).flatMap(([layout, channels]) =>
    ["caf", "mov"].map((kind) => ({ layout, channels, path: folder.file(`${channels}.${kind}`) }))
  );
  const numbers = (length: number) => Array.from({ length }, (_, i) => i + 1);
  const inputs = cases.flatMap(({ layout, channels }) => {
    const values = numbers(channels).map((number) => `${number}/32768`).join("|");
    return ["-f", "lavfi", "-i", `aevalsrc=${values}:c=${layout}:d=0.01`];
  });
  const outputs = cases.flatMap(({ path }, i) => ["-map", `${i}`, "-c:a", "pcm_s16le", path]);
  run("ffmpeg", ["-v", "error", ...inputs, ...outputs]);
  for (const { channels, path } of cases) {
    const { samples } = await readSamples(Deno.readFileSync(path), { media: mediaReader() });
    assert.deepEqual(samples.map(([first]) => first), numbers(channels), path);
  }
});

Deno.test("Decoding keeps a file whose order of channels its WAV cannot name", async () => {
  using source = tempDir();
  const silence = ["-f", "lavfi", "-i", "aevalsrc=0:c=7.1:d=0.01", "-c:a", "pcm_s16le"];
  run("ffmpeg", ["-v", "error", ...silence, source.file("a.mov")]);
  using dir = workspace({ "a.mov": Deno.readFileSync(source.file("a.mov")) });
  await dir.run("-d --delete-input-file @a.mov");
  assert.deepEqual(dir.names(), ["a.mov", "a.wav"]);
});
