/** What needs no browser. tests/runtimes has the rest. */
import assert from "node:assert/strict";
import { FlacRecorder, recoverRecordings } from "../../src/recorder/mod.ts";

const stream = { getAudioTracks: () => [{ readyState: "live" }] };

Deno.test("FlacRecorder refuses bad arguments at once", () => {
  const refuses = (options: object, pattern: RegExp) =>
    assert.throws(() => new FlacRecorder(stream, options), pattern);
  assert.throws(() => new FlacRecorder({}), /stream must be a MediaStream/);
  refuses({ mimeType: "audio/flac" }, /Unknown option "mimeType"/);
  refuses({ level: 10 }, /level must be/);
  refuses({ totalSamples: 8000 }, /totalSamples is for an input file/);
  refuses({ output: "ogg" }, /give a sink/);
  refuses({ patchable: false }, /give a sink/);
  assert.equal(
    new FlacRecorder(stream, { output: "ogg", sink: new WritableStream() }).state,
    "inactive",
  );
});

Deno.test("Outside a browser, FlacRecorder says so, and there are no takes", async () => {
  const recorder = new FlacRecorder(stream), failure = /NotSupportedError: .* in a browser/;
  await assert.rejects(recorder.start(), failure);
  await assert.rejects(recorder.result, failure);
  assert.equal(recorder.state, "inactive");
  assert.deepEqual(await recoverRecordings(), []);
});
