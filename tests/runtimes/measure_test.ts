/** Measuring, from the installed package: on each host, in the commands, and drawn by others. */
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { encode, getTags, measureAudio, readMetadata } from "../../mod.ts";
import { MEASURE_TEXT } from "../../src/kernel/generated/measure_text.ts";
import { concat } from "../../src/streams/bytes.ts";
import { workspace } from "../cli/flac/workspace.ts";
import { assertNear, assertSameFigures, floatFormat, SILENT, tone } from "../measure/signals.ts";
import { wav } from "../support/containers.ts";
import { CD, music } from "../support/signals.ts";
import { runOnThreads } from "../support/threads.ts";
import { openUrl } from "./support/chromium.ts";
import { encoderBundle } from "./support/encoder_bundle.ts";
import { HOSTS } from "./support/hosts.ts";
import { toolPath } from "./support/npm_tools.ts";
import { output, sharedProject } from "./support/project.ts";
import { startWorkerd } from "./support/workerd.ts";

const project = sharedProject();

const SONG = encode(music(CD, 5 * 44100), { format: CD });
const HOT = wav(new Uint8Array(tone([[3, 9], [2, -9]], 8000).buffer), { tag: 3, bits: 32 });
const post = async (url: string, body) => await (await fetch(url, { method: "POST", body })).json();

for (const [host, start] of Object.entries(HOSTS)) {
  Deno.test(`measureAudio and an encoder's meter give the same figures on ${host}`, async () => {
    await using server = await start(project, "measuring_server.js");
    const waveform = { points: 300, bits: 16 };
    for (const file of [SONG, HOT]) {
      const { alone, stored } = await post(server.url, file);
      assertSameFigures(alone, await measureAudio(file, { waveform }));
      assertSameFigures(stored, await measureAudio(file, { waveform, floatToBits: 16 }));
    }
  });
}

Deno.test("Where compiling is forbidden, measuring asks for its own module", async () => {
  await using server = await startWorkerd(project, "measuring_server.js", { date: "2025-05-31" });
  const { code, message } = await post(server.url, HOT);
  assert.equal(code, "kernel_unavailable");
  assert.match(message, /measure\.wasm.*useKernelModule/);
});

function measuringBundle() {
  writeFileSync(
    project.file("measure.js"),
    'export { measureAudio } from "@flacstream/flacstream";',
  );
  return project.bundle("measure.js");
}

Deno.test("Only a bundle that measures carries the measuring module", () => {
  // A bundler may spell quotes and backslashes in its own way.
  const [mark] = MEASURE_TEXT.split(/["'`\\$<]/).sort((a, b) => b.length - a.length);
  assert.ok(readFileSync(measuringBundle(), "utf8").includes(mark));
  assert.ok(!readFileSync(encoderBundle(project).path, "utf8").includes(mark));
});

Deno.test("The commands measure several files on several threads, to the same figures", async () => {
  const songs = [1, 2, 3].map((seed) =>
    encode(music(CD, 20 * 44100, seed), { format: CD, level: 0 })
  );
  const expected = await Promise.all(songs.map((song) => measureAudio(song)));
  // So many that another thread has started before the first has done them all.
  const names = Array.from({ length: 24 }, (_, i) => `${i}.flac`);
  using files = workspace(Object.fromEntries(names.map((name, i) => [name, songs[i % 3]])));
  const [flac, meta] = ["flac", "metaflac"].map((name) =>
    project.installed(`dist/bin/${name}.cjs`)
  );

  const args = ["-sj2", "--measure", "--json", ...names];
  runOnThreads(["node", flac], args, { cwd: files.path });
  const rows = output("node", [flac, ...args], files.path).trim().split("\n").map((line) =>
    JSON.parse(line)
  );
  assert.deepEqual(rows.map(({ path }) => path), names);
  rows.forEach((row, i) => assertSameFigures(row, expected[i % 3]));

  output("node", [meta, "--add-replay-gain", "--replay-gain-version=2", ...names], files.path);
  for (const [i, name] of names.entries()) {
    const [gain] = getTags((await readMetadata(files.read(name))).metadata).REPLAYGAIN_TRACK_GAIN;
    assertNear(parseFloat(gain), -18 - expected[i % 3].loudness, 0.0051, name);
  }
});

Deno.test("--measure decodes one long file on several threads, to the same figures", async () => {
  const pcm = concat(Array(24).fill(music(CD, 20 * 44100 + 1))),
    flac = encode(pcm, { format: CD, level: 0 });
  using files = workspace({ "long.flac": flac });
  const command = ["node", project.installed("dist/bin/flac.cjs")],
    args = ["-sj2", "--measure", "--json", "long.flac"];
  runOnThreads(command, args, { cwd: files.path });
  assertSameFigures(
    JSON.parse(output("node", [command[1], ...args], files.path)),
    await measureAudio(flac),
  );
});

/** A second each at a half of full scale, of silence, and at a quarter. The right is half the left. */
const STEPS = encode(
  [0, -6.0206].map((less) => tone([[1, less - 6.0206], [1, SILENT], [1, less - 12.0412]])),
  { format: floatFormat(2), floatToBits: 16 },
);

Deno.test("waveform-data opens a waveform as it is", async () => {
  const WaveformData = createRequire(import.meta.url)(
    toolPath("waveform-data/dist/waveform-data.cjs.js"),
  );
  for (const bits of [8, 16]) {
    const options = { waveform: { samplesPerPoint: 480, bits, splitChannels: true } };
    const json = JSON.stringify((await measureAudio(STEPS, options)).waveform);
    const opened = WaveformData.create(JSON.parse(json)), full = 2 ** (bits - 1);
    assert.deepEqual([opened.channels, opened.length, opened.duration, opened.bits], [
      2,
      300,
      3,
      bits,
    ]);
    const coarse = opened.resample({ scale: 48000 });
    assert.deepEqual(coarse.channel(0).max_array(), [full / 2, 0, full / 4]);
    assert.deepEqual(coarse.channel(1).min_array(), [-full / 4, 0, -full / 8]);
  }
});

Deno.test("wavesurfer.js draws a waveform that the page has measured", async () => {
  const files = {
    "/": [readFileSync(project.file("waveform.html")), "text/html"],
    "/measure.js": [readFileSync(measuringBundle()), "text/javascript"],
    "/wavesurfer.js": [
      readFileSync(toolPath("wavesurfer.js/dist/wavesurfer.esm.js")),
      "text/javascript",
    ],
    "/take.flac": [STEPS, "audio/flac"],
  };
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const [body, type] = files[new URL(url).pathname];
    return new Response(body, { headers: { "content-type": type } });
  });
  await using opened = await openUrl(`http://127.0.0.1:${server.addr.port}/`);
  await opened.page.waitForFunction("globalThis.surfer");
  const { duration, heights } = await opened.page.evaluate(`(() => {
    const canvas = surfer.getWrapper().querySelector("canvas"), { width, height } = canvas;
    const heights = [1, 3, 5].map((sixth) => {
      const { data } = canvas.getContext("2d").getImageData(width * sixth / 6, 0, 1, height);
      return data.filter((value, i) => i % 4 === 3 && value > 0).length / height;
    });
    return { duration: surfer.getDuration(), heights };
  })()`);
  assertNear(duration, 3, 0.01);
  // The mean of the two channels is three quarters of the left.
  [0.375, 0, 0.1875].forEach((expected, i) =>
    assertNear(heights[i], expected, 0.02, `Second ${i}`)
  );
  assert.deepEqual(opened.errors, []);
});
