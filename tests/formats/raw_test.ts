import assert from "node:assert/strict";
import type { AudioDescription } from "../../src/formats/input_format.ts";
import { readRawPcm } from "../../src/formats/raw.ts";
import { bytesOf, parseInPieces } from "../support/containers.ts";

Deno.test("raw PCM comes in whole samples, with its length from inputSize", () => {
  const format = { sampleRate: 8000, channels: 2, bitsPerSample: 8 };
  const warnings: string[] = [];
  const onWarning = ({ message }: { message: string }) => warnings.push(message);
  const events = parseInPieces(
    (input) => readRawPcm(input, format, { inputSize: 7, onWarning }),
    { file: bytesOf([1, 2, 3, 4, 5, 6, 7]), size: 3 },
  );
  const [header, ...pieces] = Array.from(events, (e) => e instanceof Uint8Array ? [...e] : e);
  assert.equal((header as AudioDescription).totalSamples, 3);
  assert.deepEqual(pieces, [[1, 2], [3, 4, 5, 6]]);
  assert.deepEqual(warnings, ["Ignored 1 byte at byte 6: less than a whole sample"]);
});
