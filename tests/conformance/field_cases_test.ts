import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { encodeTo, FlacEncoderStream, FlacError } from "../../mod.ts";
import { main } from "../../src/cli/flac/main.ts";
import { runInProcess } from "../support/command.ts";
import { memorySink } from "../support/sinks.ts";
import { chunked, collect, md5 } from "../support/streams.ts";
import { dataPath, run, tempDir } from "../support/tools.ts";

type Expected = Record<string, string | number> & { about: string; errorMentions?: string };

const CASES: Record<string, Expected> = JSON.parse(
  readFileSync(dataPath("field-cases", "expected.json"), "utf8"),
);

/** Checks a finished file with the reference programs. */
function expectFlac(path: string, expected: Expected) {
  const fields = ["sample-rate", "channels", "bps", "total-samples", "md5sum"];
  const shown = run("metaflac", [...fields.map((field) => `--show-${field}`), path]);
  const { sampleRate, channels, bitsPerSample, totalSamples, md5 } = expected;
  assert.equal(
    new TextDecoder().decode(shown),
    [sampleRate, channels, bitsPerSample, totalSamples, md5, ""].join("\n"),
  );
  run("flac", ["-st", path]);
}

async function encodeBytewise(input: Uint8Array) {
  const warnings: string[] = [];
  const sink = memorySink();
  await encodeTo(chunked(input, 1), sink, { onWarning: ({ code }) => warnings.push(code) });
  return { flac: sink.bytes(), warnings };
}

Deno.test("every field case has an expected result", () => {
  const names = readdirSync(dataPath("field-cases")).filter((name) => name !== "expected.json");
  assert.deepEqual(names.sort(), Object.keys(CASES).sort());
});

for (const [name, expected] of Object.entries(CASES)) {
  const input = new Uint8Array(readFileSync(dataPath("field-cases", name)));
  const { about, errorMentions } = expected;

  Deno.test(`the library takes ${name} in one-byte chunks: ${about}`, async () => {
    if (errorMentions) {
      const isNamed = (error: Error) =>
        error instanceof FlacError && error.message.includes(errorMentions);
      return await assert.rejects(encodeBytewise(input), isNamed);
    }
    const { flac, warnings } = await encodeBytewise(input);
    using dir = tempDir();
    Deno.writeFileSync(dir.file("out.flac"), flac);
    expectFlac(dir.file("out.flac"), expected);
    if (/\.(wav|aifc)$/.test(name)) {
      assert.equal(warnings.length, about.includes("warning") ? 1 : 0);
    }
  });

  Deno.test(`the command takes ${name} with no flag but -o`, async () => {
    using dir = tempDir();
    const args = [dataPath("field-cases", name), "-o", dir.file("out.flac")];
    const { code, stderr } = await runInProcess(main, args);
    assert.equal(code, errorMentions ? 1 : 0, stderr);
    assert.deepEqual(readdirSync(dir.path), errorMentions ? [] : ["out.flac"]);
    if (errorMentions) {
      return assert.ok(stderr.replace(args[0], "").includes(errorMentions), stderr);
    }
    expectFlac(dir.file("out.flac"), expected);
    if (about.includes("warning")) assert.match(stderr, /Warning: /);
  });
}

Deno.test("a second WAV fails a stream that cannot be patched, unless sizes are ignored", async () => {
  const input = new Uint8Array(readFileSync(dataPath("field-cases", "two-back-to-back.wav")));
  const stream = (options = {}) =>
    collect(chunked(input).pipeThrough(new FlacEncoderStream(options)));
  await assert.rejects(stream(), { code: "length_mismatch", option: "ignoreDeclaredLength" });
  const flac = await stream({ ignoreDeclaredLength: true });
  const pcm = run("ffmpeg", ["-v", "error", "-i", "-", "-f", "s16le", "-"], { input: flac });
  assert.equal(md5(pcm), CASES["two-back-to-back.wav"].md5);
});
