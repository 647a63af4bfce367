import assert from "node:assert/strict";
import {
  FlacInspectorStream,
  type InspectorOptions,
} from "../../src/inspect/flac_inspector_stream.ts";
import { writeInspectedFrame } from "../../src/inspect/inspected_frame.ts";
import { chunked } from "../support/streams.ts";
import { flacError, flacOf } from "../decode/fixtures.ts";

function inspect(flac: Uint8Array, options?: InspectorOptions) {
  return Array.fromAsync(chunked(flac, 33).pipeThrough(new FlacInspectorStream(options)));
}

Deno.test("inspected frames survive JSON, and are written back to the same bytes", async () => {
  const { flac, frames } = flacOf({ length: 250 });
  const inspected = JSON.parse(JSON.stringify(await inspect(flac, { residual: true })));
  assert.deepEqual(inspected.map(writeInspectedFrame), frames);
});

Deno.test("a range is inspected in whole frames, each with its place and its bit counts", async () => {
  const { flac, offsetOf } = flacOf();
  const frames = await inspect(flac, { start: 150, end: 201 });
  assert.deepEqual(frames.map(({ offset, firstSample }) => [offset, firstSample]), [[
    offsetOf(1),
    100,
  ], [
    offsetOf(2),
    200,
  ]]);
  const verbatim = { type: "verbatim", wastedBits: 0, bitLength: 8 + 1600, warmUp: [] };
  assert.deepEqual(frames[0].subframes, [verbatim, verbatim]);
  assert.equal(frames[0].byteLength, offsetOf(2) - offsetOf(1));
});

Deno.test("a frame that was inspected without its residual cannot be written", async () => {
  const [frame] = await inspect(flacOf().flac);
  assert.throws(
    () => writeInspectedFrame(frame),
    flacError("invalid_plan", { message: /residual/ }),
  );
});
