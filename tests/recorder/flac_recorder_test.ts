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

Deno.test("FlacRecorder gives up on a browser that never starts its audio", async () => {
  const { setTimeout } = globalThis;
  class AudioContext {
    sampleRate = 8000;
    state = "suspended";
    audioWorklet = { addModule: () => Promise.resolve() };
    resume = () => new Promise(() => {});
    close = () => Promise.resolve();
  }
  Object.assign(globalThis, { AudioContext, setTimeout: (run: () => void) => setTimeout(run) });
  try {
    const track = { readyState: "live", getSettings: () => ({}) };
    const recorder = new FlacRecorder({ getAudioTracks: () => [track] });
    await assert.rejects(recorder.start(), /NotAllowedError: .* from a click/);
    assert.deepEqual(await recoverRecordings(), []);
  } finally {
    Object.assign(globalThis, { AudioContext: undefined, setTimeout });
  }
});
