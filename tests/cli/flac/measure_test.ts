import assert from "node:assert/strict";
import { encode, measureAudio } from "../../../mod.ts";
import { SILENT, tone } from "../../measure/signals.ts";
import { wav } from "../../support/containers.ts";
import { CD, music } from "../../support/signals.ts";
import { cdWav, workspace } from "./workspace.ts";

const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
const rowsOf = ({ stdout }) => text(stdout).trimEnd().split("\n").map((line) => JSON.parse(line));
const floatWav = (stretches) =>
  wav(new Uint8Array(tone(stretches, 48000).buffer), { tag: 3, bits: 32, rate: 48000 });

const PCM = music(CD, 4 * 44100), WAV = cdWav(PCM);

Deno.test("--measure shows a table, goes on past a bad file, and writes nothing", async () => {
  const inputs = {
    "hot.wav": floatWav([[1, 6]]),
    "bad.wav": "RIFF",
    "still\n.wav": floatWav([[1, SILENT]]),
  };
  using files = workspace(inputs);
  const { code, stdout, stderr } = await files.run([
    "-s",
    "--measure",
    ...Object.keys(inputs).map(files.file),
  ]);
  assert.deepEqual(text(stdout).replaceAll(`${files.path}/`, "").split("\n"), [
    "    Loudness       Range   True peak Sample peak  File",
    "    3.0 LUFS      0.0 LU    6.0 dBTP    6.0 dBFS  hot.wav",
    "   -inf LUFS      0.0 LU   -inf dBTP   -inf dBFS  still\\x0a.wav",
    "",
  ]);
  assert.match(stderr, /^flacstream: @bad\.wav: .*\n$/);
  assert.equal(code, 1);
  assert.deepEqual(files.names(), Object.keys(inputs).sort());
});

Deno.test("--measure --json gives a line for each file, with what measureAudio gives", async () => {
  using files = workspace({
    "a.wav": WAV,
    "in/a.flac": encode(WAV),
    "z.wav": floatWav([[1, SILENT]]),
  });
  const result = await measureAudio(WAV);
  const silence = { loudness: null, loudnessRange: 0, truePeak: null, samplePeak: null };
  const rows = rowsOf(await files.succeeds(["--measure", "--json", "--recursive", files.path]));
  assert.deepEqual(rows.sort((a, b) => a.path.localeCompare(b.path)), [
    { path: files.file("a.wav"), ...result },
    { path: files.file("in/a.flac"), ...result },
    { path: files.file("z.wav"), ...silence },
  ]);
});

Deno.test("--measure takes a pipe, raw samples, a range and the --to flags", async () => {
  using files = workspace();
  const raw = "--endian=little --sign=signed --channels=2 --bps=16 --sample-rate=44100";
  const piped = await files.succeeds(
    `-s --measure --json ${raw} --skip=100 --until=0:03 --to-channels=1 --to-gain=-3 -`,
    PCM,
  );
  const expected = await measureAudio(WAV, {
    start: 100,
    end: 3 * 44100,
    to: { channels: 1, gain: -3 },
  });
  assert.deepEqual([rowsOf(piped), piped.stderr], [[{ path: "-", ...expected }], ""]);
  assert.equal((await files.run(`--measure ${raw} --skip=1:00 -`, PCM)).code, 1);
});

Deno.test("--measure refuses other work, and never deletes", async () => {
  using files = workspace();
  for (
    const flag of [
      "-d",
      "-t",
      "-a",
      "--delete-input-file",
      "--replay-gain",
      "--join",
      "--split-seconds=1",
    ]
  ) {
    await files.refuses(`--measure ${flag} @a.wav`, /cannot be used when measuring/);
  }
  assert.match(
    (await files.succeeds("--measure -o @b.flac @a.wav")).stderr,
    /no effect when measuring/,
  );
  assert.deepEqual(files.names(), ["a.wav"]);
});
