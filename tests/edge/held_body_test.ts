/** When the handler answers an upload of known size. */
import assert from "node:assert/strict";
import { createFlacHandler, decode, encode } from "../../mod.ts";
import { wav } from "../support/containers.ts";
import { metadataOf, viaStream } from "../support/encoding.ts";
import { MONO, music } from "../support/signals.ts";
import { upload } from "./uploads.ts";

const WAV = wav(music(MONO, 400000));
const FLAC = encode(WAV);

/** The response, and whether a client that reads only after its upload would have got it. */
async function exchange(options: object, input: Uint8Array, query = "") {
  const { source, response } = upload(createFlacHandler(options), input, { query });
  const { status } = await response, afterUpload = source.sent >= input.length;
  return { status, afterUpload, bytes: await (await response).bytes() };
}

Deno.test("An upload of known size is answered after its end, with a finalized file", async () => {
  assert.deepEqual(await exchange({}, WAV), { status: 200, afterUpload: true, bytes: FLAC });
  assert.deepEqual(await exchange({}, FLAC), { status: 200, afterUpload: true, bytes: WAV });
});

Deno.test("A refusal waits for the end of the upload too, and late damage gets one", async () => {
  for (const [input, query] of [[WAV, "level=99"], [FLAC.subarray(0, -9), ""]] as const) {
    const { status, afterUpload } = await exchange({}, input, query);
    assert.deepEqual([status, afterUpload], [400, true]);
  }
});

Deno.test("Output too large to finalize is streamed after the upload", async () => {
  const cases = [
    [WAV, { maxFinalizedBytes: 100000 }],
    [WAV, { maxFinalizedBytes: 1 }],
    [FLAC, { maxFinalizedBytes: 100000 }],
    [FLAC, { maxHeldBytes: FLAC.length + 20000 }],
    [WAV, { maxFinalizedBytes: 100000, maxHeldBytes: FLAC.length + 50000 }],
  ] as const;
  for (const [input, options] of cases) {
    const { status, afterUpload, bytes } = await exchange(options, input);
    assert.deepEqual([status, afterUpload], [200, true], JSON.stringify(options));
    assert.deepEqual(input === WAV ? decode(bytes) : bytes, WAV);
  }
});

Deno.test("Where neither upload nor output can be held, the refusal says how to stream", async () => {
  for (const input of [WAV, FLAC]) {
    const { status, afterUpload, bytes } = await exchange({ maxHeldBytes: 100000 }, input);
    assert.deepEqual([status, afterUpload], [413, true]);
    assert.match(new TextDecoder().decode(bytes), /maxHeldBytes: set finalize to false/);
    const streamed = await exchange({ maxHeldBytes: 100000 }, input, "finalize=false");
    assert.deepEqual(input === WAV ? decode(streamed.bytes) : streamed.bytes, WAV);
  }
});

Deno.test("Output that overflows has no pad byte under a header with no length", async () => {
  const format = { ...MONO, bitsPerSample: 8 };
  const { bytes: flac } = await viaStream(music(format, 200001), { format });
  const streamed = await exchange({}, flac, "finalize=false");
  assert.deepEqual((await exchange({ maxFinalizedBytes: 9999 }, flac)).bytes, streamed.bytes);
  const { bytes } = await exchange({ maxFinalizedBytes: streamed.bytes.length }, flac);
  assert.deepEqual(bytes, decode(flac));
});

Deno.test("Output that overflows fails if the length that it stated proves wrong", async () => {
  const cut = WAV.subarray(0, -2000), query = "allowTruncated";
  assert.equal(metadataOf((await exchange({}, cut, query)).bytes).streamInfo.totalSamples, 399000);
  await assert.rejects(exchange({ maxFinalizedBytes: 9999 }, cut, query), {
    code: "length_mismatch",
  });
});

Deno.test("With allowTruncated, a header that declares more than the caps is no fault", async () => {
  const cut = wav(new Uint8Array(6e6)).subarray(0, 2044);
  const { status, bytes } = await exchange({ maxSeconds: 10 }, cut, "allowTruncated");
  assert.deepEqual([status, decode(bytes, { output: "raw" })], [200, new Uint8Array(2000)]);
  assert.equal((await exchange({ maxSeconds: 1 }, WAV, "allowTruncated")).status, 413);
});
