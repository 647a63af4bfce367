import assert from "node:assert/strict";
import { createFlacHandler, decode, encode } from "../../mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { au, be, bytesOf } from "../support/containers.ts";
import { CD, MONO, music } from "../support/signals.ts";
import { chunked, md5 } from "../support/streams.ts";

const FLAC = encode(music(CD, 30000), { format: CD }), WAV = decode(FLAC);

function post(query: string, body: Uint8Array, options = {}) {
  const headers = { "content-length": String(body.length) };
  const init = { method: "POST", body, headers };
  return createFlacHandler(options)(new Request(`http://localhost/?${query}`, init));
}

Deno.test("The query changes the audio in both directions", async () => {
  const query = "toSampleRate=16000&toChannels=1&toBitsPerSample=8&toDither=false";
  const to = { sampleRate: 16000, channels: 1, bitsPerSample: 8, dither: false };
  assert.equal(md5(await (await post(query, WAV)).bytes()), md5(encode(WAV, { to })));
  for (const finalize of [true, false]) {
    const response = await post(query, FLAC, { finalize }), wanted = decode(FLAC, { to });
    assert.equal(response.headers.get("content-length"), String(wanted.length));
    assert.equal(md5(await response.bytes()), md5(wanted));
  }
});

Deno.test("A bad target is refused by its name in the query", async () => {
  for (const query of ["toSampleRate=0", "toSampleRate=999", "toChannels=x", "toBitsPerSample=3"]) {
    const response = await post(query, WAV);
    assert.equal(response.status, 400);
    assert.match(await response.text(), RegExp(`Bad query: ${query.split("=")[0]} must be`));
  }
  const response = await post("toChannels=6", WAV);
  assert.equal(response.status, 415);
  assert.match(await response.text(), /set toChannels to 1 or 2/);
});

Deno.test("The caps count the audio both before and after the change", async () => {
  const quiet = encode(new Uint8Array(6 << 20), { format: CD });
  const cases = [
    ["toSampleRate=1000000&toBitsPerSample=32", FLAC, { maxExpansion: 8 }, /more than 8 times/],
    ["toSampleRate=96000", FLAC, { limits: { maxDecodedBytes: 200000 } }, /maxDecodedBytes/],
    ["toSampleRate=1000", FLAC, { limits: { maxDecodedBytes: 100000 } }, /maxDecodedBytes/],
    ["toSampleRate=1000", quiet, {}, /more than 32 times/],
  ];
  for (const [query, flac, options, message] of cases) {
    // Without its total, only the audio that passes can tell.
    const uncounted = flac.slice().fill(0, 22, 26);
    for (
      const [output, body] of [["wav", flac], ["flac", flac], ["wav", uncounted], [
        "flac",
        uncounted,
      ]]
    ) {
      const handler = createFlacHandler({ ...options, finalize: true });
      const init = { method: "POST", body: chunked(body) };
      const response = await handler(
        new Request(`http://localhost/?${query}&output=${output}`, init),
      );
      assert.equal(response.status, 413, `${query} to ${output}`);
      assert.match(await response.text(), message);
    }
  }
});

Deno.test("An upload whose format changes is refused, as each change would cost a filter", async () => {
  const links = [CD, MONO].map((format, serialNumber) =>
    encode(music(format, 100), { format, output: "ogg", serialNumber })
  );
  const response = await post("toSampleRate=8000&toChannels=1", concat(links));
  assert.match(await response.text(), /sample rate changes/);
});

Deno.test("toBitsPerSample is enough for floats, however the answer is sent", async () => {
  const floats = au(bytesOf(be(0x3f000000), be(0xbe800000)), { encoding: 6 }); // 0.5 and -0.25
  for (const more of ["", "&finalize=true", "&finalize=false"]) {
    const response = await post(`toBitsPerSample=16${more}`, floats);
    assert.equal(response.status, 200, more);
    assert.deepEqual([...decode(await response.bytes(), { output: "raw" })], [0, 0x40, 0, 0xe0]);
  }
});
