import assert from "node:assert/strict";
import { createFlacHandler, decode, encode, type FlacHandlerOptions } from "../../mod.ts";
import { findBlock } from "../../src/metadata/blocks/block.ts";
import { concat } from "../../src/streams/bytes.ts";
import { bytesOf, ID3V2, pipedWav, wav } from "../support/containers.ts";
import { metadataOf, viaStream } from "../support/encoding.ts";
import { MONO, music } from "../support/signals.ts";
import { settle, watchedSource } from "../support/sinks.ts";
import { chunked, md5 } from "../support/streams.ts";

const RAW = "sampleRate=8000&channels=1&bitsPerSample=16";
const PCM = music(MONO, 240000);
const WAV = wav(PCM);
const FLAC = encode(WAV);
/** Eight megabytes of audio in a few kilobytes. */
const SILENCE = new Uint8Array(8 << 20);

type Extra = {
  options?: FlacHandlerOptions;
  headers?: Record<string, string>;
  signal?: AbortSignal;
};

/** An array is sent with its length, and a stream without. */
function post(query: string, input: Uint8Array | ReadableStream<Uint8Array>, extra: Extra = {}) {
  const sized = input instanceof Uint8Array;
  const headers = { ...sized && { "content-length": String(input.length) }, ...extra.headers };
  const init = { method: "POST", body: sized ? chunked(input, 4096) : input, headers };
  const request = new Request(`http://localhost/?${query}`, { ...init, signal: extra.signal });
  return createFlacHandler(extra.options)(request);
}

async function bodyOf(pending: Promise<Response>, type: string) {
  const response = await pending;
  assert.deepEqual([response.status, response.headers.get("content-type")], [200, type]);
  return await response.bytes();
}

async function assertRefused(pending: Promise<Response>, status: number, reason: RegExp) {
  const response = await pending;
  assert.equal(response.headers.get("content-type"), "application/json");
  const json = await response.json();
  assert.match(json.message, reason);
  assert.equal(response.status, status, json.message);
  return json;
}

Deno.test("The handler streams FLAC for audio, at the level and with the tags asked for", async () => {
  const query = "level=8&tag=TITLE=a%3Db+%C3%A9&tag=ARTIST=A&tag=ARTIST=B";
  const expected = await viaStream(WAV, { level: 8, tags: { TITLE: "a=b é", ARTIST: ["A", "B"] } });
  const streamed = post(`${query}&finalize=false`, WAV);
  assert.deepEqual(await bodyOf(streamed, "audio/flac"), expected.bytes);
  assert.deepEqual(await bodyOf(post(query, chunked(WAV, 777)), "audio/flac"), expected.bytes);
});

Deno.test("The handler answers FLAC with WAV, be it native, tagged or in Ogg", async () => {
  assert.deepEqual(await bodyOf(post("", FLAC), "audio/wav"), WAV);
  assert.deepEqual(await bodyOf(post("", bytesOf(ID3V2, FLAC)), "audio/wav"), WAV);
  assert.deepEqual(
    await bodyOf(post("finalize", encode(WAV, { output: "ogg" })), "audio/wav"),
    WAV,
  );
});

Deno.test("The handler takes raw PCM, and gives the output that is named", async () => {
  assert.deepEqual(decode(await bodyOf(post(RAW, PCM), "audio/flac")), WAV);
  assert.deepEqual(await bodyOf(post("output=raw", FLAC), "application/octet-stream"), PCM);
  const again = await bodyOf(post("output=ogg&level=0", FLAC), "audio/ogg");
  assert.deepEqual(decode(again, { output: "raw" }), PCM);
});

Deno.test("The handler finalizes on request, and for browsers", async () => {
  const browser = { headers: { origin: "http://localhost" } };
  for (
    const [query, extra] of [["finalize=1", {}], ["", browser], ["", {
      options: { finalize: true },
    }]] as const
  ) {
    const source = watchedSource(WAV);
    const response = await post(query, source.stream, extra);
    assert(source.sent >= WAV.length, "the upload is read before anything is sent");
    assert.equal(response.headers.get("content-length"), String(FLAC.length));
    assert.deepEqual(await response.bytes(), FLAC);
  }
  assert.equal(metadataOf(FLAC).streamInfo.md5, md5(PCM));
  const streamed = await bodyOf(post("finalize=false", WAV, browser), "audio/flac");
  assert.equal(findBlock(metadataOf(streamed).metadata, "seektable"), undefined);
});

Deno.test("The handler sends a live upload's frames while it goes on", async () => {
  const source = watchedSource(PCM.subarray(0, 8192), { endless: true });
  const reader = (await post(RAW, source.stream)).body!.getReader();
  const sent = concat([(await reader.read()).value!, (await reader.read()).value!]);
  assert.deepEqual(decode(sent, { output: "raw" }), PCM.subarray(0, 8192));
  await reader.cancel();
});

Deno.test("The handler says what is wrong with a query", async () => {
  const cases = {
    "url=a.wav": /"url" is unknown: use output/,
    "levle=8&forceFunctionRegion=eu-west-1": /"levle" is unknown/,
    "level=9": /level must be a whole number from 0 to 8/,
    "level=high": /level must be a number/,
    "level=1&level=2": /level is given twice/,
    "tag=TITLE": /NAME=value/,
    "tag=%C3%A9=1": /printable ASCII/,
    "sampleRate=8000": /: channels is required/,
    "output=mp3": /output must be one of/,
    "output=constructor": /output must be one of/,
    "finalize=maybe": /finalize must be one of/,
    [`filename=${"a".repeat(256)}`]: /length of filename/,
  };
  for (const [query, reason] of Object.entries(cases)) {
    await assertRefused(post(query, WAV), 400, reason);
  }
  await assertRefused(post("level=8", FLAC), 400, /level has no use in wav output/);
});

Deno.test("The handler refuses what it cannot read with a 415", async () => {
  await assertRefused(post("", bytesOf("<html><body>404</body></html>")), 415, /HTML/);
  await assertRefused(post("", PCM), 415, /with sampleRate, channels and bitsPerSample/);
  await assertRefused(post("", new Uint8Array(0)), 415, /empty/);
  const form = { "content-type": "multipart/mixed; boundary=x" };
  await assertRefused(post(RAW, PCM, { headers: form }), 415, /is no form/);
  await assertRefused(
    post(RAW, PCM, { headers: { "content-encoding": "gzip" } }),
    415,
    /compressed/,
  );
});

Deno.test("The handler refuses damage that it can see before any audio is sent", async () => {
  const cut = WAV.subarray(0, -1000);
  await assertRefused(post("", cut), 400, /truncated.*ignoreDeclaredLength/);
  await bodyOf(post("ignoreDeclaredLength", cut), "audio/flac");
  const damaged = FLAC.slice();
  damaged[metadataOf(FLAC).audioOffset + 100] ^= 1;
  assert.equal(typeof (await assertRefused(post("", damaged), 400, /good copy$/)).offset, "number");
  const response = await post("finalize&allowTruncated", cut);
  assert.equal(response.headers.get("flac-warnings"), "length_mismatch");
});

Deno.test("The handler breaks off a stream whose damage comes late", async () => {
  const response = await post("finalize=false", FLAC.subarray(0, -10));
  assert.equal(response.status, 200);
  await assert.rejects(response.bytes(), { code: "truncated" });
});

Deno.test("The handler refuses by its caps as soon as a header shows the need", async () => {
  const cases: [string, Uint8Array, FlacHandlerOptions, RegExp][] = [
    ["", WAV, { maxInputBytes: WAV.length - 1 }, /maxInputBytes/],
    [RAW, PCM, { maxInputBytes: 100 }, /maxInputBytes/],
    ["", WAV, { maxSeconds: 29.9 }, /maxSeconds/],
    ["", FLAC, { maxSeconds: 29.9 }, /maxSeconds/],
    ["", FLAC, { limits: { maxDecodedBytes: PCM.length - 1 } }, /maxDecodedBytes/],
    ["", encode(SILENCE, { format: MONO }), {}, /maxExpansion/],
    ["output=flac", encode(SILENCE, { format: MONO }), {}, /maxExpansion/],
    ["finalize", FLAC, { maxFinalizedBytes: WAV.length - 1 }, /maxFinalizedBytes/],
    ["tag=A=1&".repeat(1025), WAV, {}, /maxTags/],
    ["", encode(WAV, { tags: { A: Array(1025).fill("") } }), {}, /maxTags/],
    ["", encode(WAV, { padding: 9 << 20 }), {}, /maxMetadataBytes/],
    [
      "",
      bytesOf(...Array(200).fill(ID3V2), WAV),
      { limits: { maxMetadataBytes: 9999 } },
      /precedes/,
    ],
  ];
  for (const [query, input, options, reason] of cases) {
    await assertRefused(post(query, input, { options }), 413, reason);
  }
  const exact = { maxInputBytes: WAV.length, maxSeconds: 30, maxFinalizedBytes: FLAC.length };
  await bodyOf(post("finalize", WAV, { options: exact }), "audio/flac");
});

Deno.test("The handler holds input of no stated length to the same caps", async () => {
  const silence = (await viaStream(SILENCE, { format: MONO })).bytes;
  const flac = (await viaStream(PCM, { format: MONO })).bytes;
  const cases: [string, Uint8Array, FlacHandlerOptions, RegExp][] = [
    ["", pipedWav(PCM, 0), { maxInputBytes: 200000 }, /maxInputBytes/],
    ["", pipedWav(PCM, 0), { maxSeconds: 20 }, /maxSeconds/],
    ["", flac, { maxSeconds: 20 }, /maxSeconds/],
    ["", flac, { limits: { maxDecodedBytes: 200000 } }, /maxDecodedBytes/],
    ["", silence, {}, /maxExpansion/],
    ["output=flac", silence, {}, /maxExpansion/],
  ];
  for (const [query, input, options, reason] of cases) {
    await assertRefused(post(`finalize&${query}`, chunked(input), { options }), 413, reason);
    await assert.rejects((await post(query, chunked(input), { options })).bytes(), reason);
  }
  const headers = { "content-length": "100000000" };
  await assertRefused(post("finalize", chunked(silence), { headers }), 413, /maxExpansion/);
});

Deno.test("The handler lowers its default level to the operator's cap", async () => {
  const flac = await bodyOf(post("finalize", WAV, { options: { maxLevel: 1 } }), "audio/flac");
  assert.deepEqual(flac, encode(WAV, { level: 1 }));
});

Deno.test("The handler reads no faster than its caller, and stops when that leaves", async () => {
  for (const input of [WAV, FLAC]) {
    const source = watchedSource(input);
    const response = await post("", source.stream);
    await settle();
    assert(source.sent < 50000, `read ${source.sent} bytes`);
    await response.body!.cancel();
    await settle();
    assert(source.isCancelled);
  }
});

Deno.test("The handler stops at an abort, whatever it is waiting for", async () => {
  for (
    const [query, length] of [["", 0], ["finalize", 8192], ["finalize&level=99", 8192], [
      "",
      8192,
    ]] as const
  ) {
    const source = watchedSource(WAV.subarray(0, length), { endless: true });
    const stop = new AbortController();
    const pending = post(query, source.stream, { signal: stop.signal });
    await settle();
    stop.abort();
    const response = await pending;
    if (response.ok) await assert.rejects(response.bytes(), { name: "AbortError" });
    await settle();
    assert.deepEqual([response.ok, source.isCancelled], [query === "" && length > 0, true]);
  }
});

Deno.test("The handler answers an upload that breaks off with a 400", async () => {
  const broken = new ReadableStream({ pull: (controller) => controller.error(new Error("reset")) });
  await assertRefused(post("", broken), 400, /broke off/);
});

Deno.test("The handler keeps a file name as text", async () => {
  const name = encodeURIComponent(`../é";\r\nSet-Cookie: a='1'.flac`);
  const response = await post(`finalize&filename=${name}`, WAV);
  assert.equal(
    response.headers.get("content-disposition"),
    "attachment; filename*=UTF-8''.._%C3%A9%22%3B__Set-Cookie%3A%20a%3D%271%27.flac",
  );
});

Deno.test("The handler puts the operator's headers on every response", async () => {
  const handler = createFlacHandler({ headers: { "access-control-allow-origin": "*" } });
  for (const [method, status] of [["OPTIONS", 204], ["GET", 405], ["POST", 415]] as const) {
    const response = await handler(new Request("http://localhost/", { method }));
    assert.equal(response.status, status);
    assert.equal(response.headers.get("access-control-allow-origin"), "*");
  }
});

Deno.test("createFlacHandler checks its options at once", () => {
  assert.throws(() => createFlacHandler({ maxLevel: 10 }), RangeError);
  assert.throws(() => createFlacHandler({ maxSeconds: NaN }), TypeError);
  assert.throws(() => createFlacHandler({ maxBytes: 1 } as never), /Unknown option/);
});
