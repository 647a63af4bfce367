/** `FlacRecorder` and `recoverRecordings` in each browser. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { viaStream } from "../support/encoding.ts";
import { blocksOf } from "../support/samples.ts";
import { MONO, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { ROOT } from "../support/tools.ts";
import { BROWSERS, openBrowser } from "./support/browsers.ts";
import { judge } from "./support/judge.ts";
import { sharedProject } from "./support/project.ts";

const project = sharedProject();

const bytesOf = (base64: string) => new Uint8Array(Buffer.from(base64, "base64"));
const codesOf = (warnings: { code: string }[]) => warnings.map(({ code }) => code);

/** What `flac` makes of a take, which must be finalized. */
function hear({ flac }: { flac: string }) {
  const { pcm, listing } = judge(bytesOf(flac));
  const field = (name: string) => Number(new RegExp(`${name}: (\\d+)`).exec(listing)![1]);
  const [rate, channels, bits] = ["sample_rate", "channels", "bits-per-sample"].map(field);
  const length = field("total samples"), width = bits / 8, buffer = Buffer.from(pcm);
  assert.equal(pcm.length, length * channels * width);
  assert.match(listing, new RegExp(`MD5 signature: ${md5(pcm)}`));
  const sample = (i: number, c: number) => buffer.readIntLE((i * channels + c) * width, width);
  return { pcm, listing, rate, channels, bits, length, sample };
}

/** How the take's samples match those that the worklet saw, from the start and from the end. */
function compare(report: { flac: string; seen: string[] }) {
  const { rate, channels, bits, length, sample } = hear(report);
  const seen = report.seen.slice(0, channels).map((plane) =>
    new Float32Array(bytesOf(plane).buffer)
  );
  const isSame = (i: number, shift: number) =>
    seen.every((plane, c) => Math.abs(sample(i, c) - plane[i + shift] * 2 ** 23) <= 0.5);
  const missing = seen[0].length - length;
  let head = 0, tail = 0;
  while (head < length && isSame(head, 0)) head++;
  while (head + tail < length && isSame(length - 1 - tail, missing)) tail++;
  assert.equal(bits, 24);
  assert.ok(new Set(seen[0]).size > 40, "The worklet heard next to nothing");
  return { rate, length, missing, head, tail };
}

for (const name of BROWSERS) {
  Deno.test(`The recorder in ${name}`, async (t) => {
    await using browser = await openBrowser(name, project);
    const run = (name: string, ...args: unknown[]) =>
      browser.call("recorder_cases.js", name, ...args);
    const canStore = name !== "WebKit", usual = canStore ? [] : ["no_storage"];

    await t.step("keeps every sample while the page is blocked for three seconds", async () => {
      const report = await run("blocked", name !== "WebKit");
      const { rate, length, missing, head } = compare(report);
      assert.deepEqual({ missing, head }, { missing: 0, head: length });
      // On a crowded machine the browser itself skips some time, before the worklet.
      assert.ok(length > 2 * rate, `It has ${length} samples`);
      assert.deepEqual([report.duration, report.interrupted], [length / rate, false]);
    });

    await t.step("leaves out a pause, and nothing else", async () => {
      const report = await run("paused"), { length, missing, head, tail } = compare(report);
      assert.deepEqual(report.during, ["recording", "paused", "recording"]);
      assert.ok(missing > 0 && head > 20000 && tail > 12000, `${[missing, head, tail]}`);
      assert.equal(head + tail, length);
    });

    await t.step("stops cleanly when its track ends", async () => {
      const { warnings, state, isSame, interrupted, ...take } = await run("trackEnds");
      assert.ok(hear(take).length >= 24000);
      assert.deepEqual(codesOf(warnings), [...usual, "input_lost"]);
      assert.deepEqual([state, isSame, interrupted], ["inactive", true, false]);
    });

    await t.step("warns when the browser holds up its audio, goes on, and can stop", async () => {
      const { warnings, length } = await run("heldUp");
      assert.equal(warnings[0].code, "input_lost");
      assert.ok(length > 32000);
    });

    await t.step("takes the encoder's options, and a sink", async () => {
      const { finalized, samplePeak, warnings, kept, ...take } = await run("ownSink");
      const { rate, channels, bits, length, listing, sample } = hear(take);
      assert.deepEqual([rate, channels, bits, length], [16000, 1, 16, 16000]);
      assert.match(listing, /maximum blocksize: 320 [^]*TITLE=Talk/);
      const peak = Math.max(...Array.from({ length }, (_, i) => Math.abs(sample(i, 0))));
      assert.equal(Math.round(10 ** ((samplePeak ?? -Infinity) / 20) * 32768), peak);
      assert.deepEqual([finalized, warnings, kept], [true, [], 0]);
    });

    await t.step("gives an empty take if it is stopped before it has started", async () => {
      assert.equal(hear(await run("stoppedAtOnce")).length, 0);
    });

    await t.step("says why it cannot start, and leaves nothing behind", async () => {
      const { failures, kept } = await run("refusals");
      const expected = [
        /^InvalidStateError: Call start/,
        /^InvalidStateError: .* one take/,
        /^NotSupportedError: .* no live audio track/,
        /^NotSupportedError: .* 2 audio tracks/,
        /^TypeError: The sink must be/,
        /^FlacError: .*channels/,
      ];
      expected.forEach((pattern, i) => assert.match(failures[i], pattern));
      assert.equal(kept, 0);
    });

    for (const hasStorage of [true, false]) {
      const where = hasStorage ? "" : ", in memory where there is no storage";
      await t.step(`keeps a take that fails until it is deleted${where}`, async () => {
        const { failure, warnings } = await run("aborted", { hasStorage });
        assert.equal(failure, "Error: enough");
        assert.deepEqual(codesOf(warnings), hasStorage ? usual : ["no_storage"]);
        const { takes } = await run("recover");
        assert.deepEqual((await run("recover", { deletes: true })).takes, takes);
        assert.deepEqual([takes.length, takes[0].interrupted], [1, true]);
        assert.ok(hear(takes[0]).length > 0);
        assert.deepEqual((await run("recover")).takes, []);
      });
    }

    await t.step("names what a Content-Security-Policy must allow", async () => {
      const policy = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
      await browser.reload(policy);
      assert.match((await run("briefTake")).failure, /script-src blob:/);
      await browser.reload(`${policy} blob:; worker-src 'none'`);
      assert.match((await run("briefTake")).warnings[0].message, /memory.*worker-src blob:/);
      await browser.reload(`${policy} blob:; worker-src blob:`);
      assert.deepEqual(codesOf((await run("briefTake")).warnings), usual);
    });

    await t.step("recovers takes that end anywhere, and gives a damaged one as it is", async () => {
      const pcm = music(MONO, 3 * 4096), { bytes } = await viaStream(pcm, { format: MONO });
      const damaged = bytes.map((byte, i) => i === 500 ? ~byte : byte);
      await run("plant", {
        "3000-1.flac": [...damaged],
        "20000-1.flac": [...bytes],
        "1000-1.flac": [...bytes.subarray(0, -100)],
        "4000-1.flac": [],
        "notes.txt": [1],
      });
      const { takes, warnings } = await run("recover", { deletes: true });
      assert.deepEqual(takes.map(({ duration }: { duration: number }) => duration), [
        1.024,
        null,
        1.536,
      ]);
      assert.deepEqual(hear(takes[0]).pcm, pcm.subarray(0, 4 * 4096));
      assert.deepEqual([bytesOf(takes[1].flac), codesOf(warnings)], [damaged, ["damage"]]);
      assert.deepEqual(hear(takes[2]).pcm, pcm);
    });

    if (!canStore) return;
    if (name === "Chromium") {
      await t.step("runs the samples of its docs", async () => {
        const page = Deno.readTextFileSync(`${ROOT}docs/recording.md`);
        const samples = [...page.matchAll(/^```js\n([^]*?)^```$/gm)].map(([, code]) => code);
        const [[[file, duration]], [[, interrupted]], sizes] = await run("runSamples", samples);
        assert.match(file, /^recording-.*\.flac$/);
        assert.ok(duration > 0 && !interrupted && sizes.length > 1);
        // The test's server refuses the upload, so the take is still there.
        assert.match(
          hear((await run("recover", { deletes: true })).takes[0]).listing,
          /TITLE=Take 1/,
        );
      });

      await t.step("runs the samples of its JSDoc", async () => {
        const samples = ["mod", "flac_recorder", "recover_recordings"]
          .flatMap((name) => blocksOf(`src/recorder/${name}.ts`)).map(({ code }) => code);
        await run("runSamples", samples);
        assert.equal((await run("recover", { deletes: true })).takes.length, 2);
      });
    }

    await t.step("offers a take only once it is over, as it is after a reload", async () => {
      const { samples } = await run("begin");
      assert.deepEqual((await run("recover")).takes, []);
      await browser.reload();
      const { takes: [take, ...others] } = await run("recover");
      assert.deepEqual([take.interrupted, others], [true, []]);
      assert.ok(hear(take).length >= samples);
    });
  });
}
