/** The HTTP of `serveAudio`, and its refusals. */
import assert from "node:assert/strict";
import { decode, encode, r2Source, serveAudio } from "../../../mod.ts";
import { OUTPUT_VERSION } from "../../../src/edge/serve/serve_audio.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { flacError, flacOf, flipped } from "../../decode/fixtures.ts";
import { rangeServer } from "../../seek/range_server.ts";
import { CD, MONO, music, pcmOf, random } from "../../support/signals.ts";
import { settle } from "../../support/sinks.ts";
import { md5 } from "../../support/streams.ts";
import { tempDir } from "../../support/tools.ts";
import { ask, counted, refusal, whole } from "./serving.ts";

const PCM = music(MONO, 80_000), SHORT = encode(PCM, { format: MONO });
const next = random(1);
/** Noise, which takes many reads. */
const LONG = encode(pcmOf(CD, 1e6, () => 65536 * next()), { format: CD, level: 0 });
const QUERIES = ["", "output=wav", "t=1,2", "output=wav&toSampleRate=11025"];

async function etagOf(source, query = "") {
  return (await ask(source, query, { method: "HEAD" })).headers.get("etag")!;
}

Deno.test("With no query, or one that changes nothing, the file is served as it is", async () => {
  for (const query of ["", "output=flac", "toSampleRate=8000&toChannels=1"]) {
    assert.deepEqual(await whole(SHORT, query), SHORT);
  }
  const ogg = encode(SHORT, { output: "ogg" }), response = await ask(ogg);
  assert.deepEqual([response.headers.get("content-type"), await response.bytes()], [
    "audio/ogg",
    ogg,
  ]);
});

Deno.test("HEAD has the headers of GET and no body, and ignores Range", async () => {
  for (const query of QUERIES) {
    const got = await ask(SHORT, query);
    const head = await ask(SHORT, query, { method: "HEAD", send: { range: "bytes=0-9" } });
    assert.deepEqual([head.status, head.body, [...head.headers]], [200, null, [...got.headers]]);
    assert.equal(got.headers.get("accept-ranges"), "bytes");
    assert.equal(got.headers.get("content-type"), /wav/.test(query) ? "audio/wav" : "audio/flac");
    await got.body!.cancel();
  }
  assert.equal((await ask(SHORT, "t=x", { method: "HEAD" })).body, null);
});

Deno.test("Each form of Range gets its part, the whole or a 416", async () => {
  for (const query of QUERIES) {
    const all = await whole(SHORT, query), size = all.length, huge = "9".repeat(400);
    const get = (range: string) => ask(SHORT, query, { send: { range } });
    const parts = {
      "bytes=0-0": [0, 1],
      "BYTES=7-, ": [7, size],
      "bytes=-5": [size - 5, size],
      [`bytes=-${huge}`]: [0, size],
      [`bytes=${size - 1}-${huge}`]: [size - 1, size],
    };
    for (const [range, [start, end]] of Object.entries(parts)) {
      const response = await get(range);
      assert.equal(response.status, 206);
      assert.equal(response.headers.get("content-range"), `bytes ${start}-${end - 1}/${size}`);
      assert.equal(md5(await response.bytes()), md5(all.subarray(start, end)));
    }
    for (const range of ["bytes=0-1,5-6", "bytes=5-4", "bytes=-", "seconds=1-2", "bytes=a-"]) {
      assert.equal(md5(await whole(SHORT, query, { send: { range } })), md5(all));
    }
    for (const range of [`bytes=${size}-`, "bytes=-0", `bytes=${huge}-`]) {
      const { status, headers } = await get(range);
      assert.deepEqual([status, headers.get("content-range")], [416, `bytes */${size}`]);
    }
  }
});

Deno.test("Conditions are judged in the order of RFC 9110", async () => {
  for (const query of QUERIES) {
    const etag = await etagOf(SHORT, query), range = "bytes=1-2";
    assert.match(etag, /^"\w+"$/);
    const cases: [Record<string, string>, number][] = [
      [{ "if-none-match": etag, range: "bytes=999999-" }, 304],
      [{ "if-none-match": `"a,b", W/${etag}` }, 304],
      [{ "if-none-match": "*" }, 304],
      [{ "if-none-match": '"other"', range }, 206],
      [{ "if-range": etag, range }, 206],
      [{ "if-range": `W/${etag}`, range }, 200],
      [{ "if-range": '"other"', range: "bytes=999999-" }, 200],
      [{ "if-range": new Date().toUTCString(), range }, 200],
      [{ "if-match": `"other", ${etag}` }, 200],
      [{ "if-match": "*" }, 200],
      [{ "if-match": `W/${etag}`, "if-none-match": etag }, 412],
    ];
    for (const [send, status] of cases) {
      const response = await ask(SHORT, query, { send });
      assert.equal(response.status, status, JSON.stringify(send));
      if (status < 400) assert.equal(response.headers.get("etag"), etag);
      assert.equal((await response.bytes()).length === 0, status === 304);
    }
  }
  assert.equal((await refusal(SHORT, "t=99", { send: { "if-none-match": "*" } })).status, 400);
});

Deno.test("The ETag differs with the query and the source, and with nothing else", async () => {
  using dir = tempDir();
  await using server = rangeServer(SHORT);
  Deno.writeFileSync(dir.file("a.flac"), SHORT);
  using file = await Deno.open(dir.file("a.flac"));
  const etags = [];
  for (const query of [...QUERIES, "t=1,2.001", "t=1,2&output=wav"]) {
    etags.push(await etagOf(SHORT, query));
  }
  etags.push(await etagOf(encode(music(MONO, 80_000, 2), { format: MONO })));
  for (const version of [1, 2]) {
    server.state.headers = { etag: `"${version}"` };
    Deno.utimeSync(dir.file("a.flac"), version, version);
    const own = { ...counted(SHORT), etag: `own ${version}` };
    etags.push(await etagOf(server.url), await etagOf(file), await etagOf(own));
  }
  assert.equal(new Set(etags).size, etags.length);
  assert.equal(await etagOf(new Blob([SHORT]), "t=1.0,2&filename=a"), await etagOf(SHORT, "t=1,2"));
});

Deno.test("The output changes only together with OUTPUT_VERSION", async () => {
  const deep = { sampleRate: 48000, channels: 6, bitsPerSample: 24 }, outputs = [];
  for (const format of [CD, deep]) {
    const source = encode(music(format, 30_000), { format, tags: { TITLE: "A" } });
    for (const to of ["", "&toSampleRate=16000&toChannels=1&toBitsPerSample=8"]) {
      outputs.push(await whole(source, `t=0.1,${to}`), await whole(source, `output=wav${to}`));
    }
  }
  const advice = "Raise OUTPUT_VERSION, and note it here with the new digest";
  const digest = md5(concat(outputs));
  assert.deepEqual(
    [OUTPUT_VERSION, digest],
    [1, "901a85bed5a5fdf88d02617cb789d7e5"],
    `${advice}: ${digest}`,
  );
});

Deno.test("A bad query is a 400 that names the parameter, before anything is read", async () => {
  const source = counted(SHORT);
  const queries = [
    ...["", ",", "a", "-1,2", "1,2,3", "1e3", "5,4", "1&t=2"].map((value) => `t=${value}`),
    "output=mp3",
    "toSampleRate=0",
    "toChannels=two",
    "toBitsPerSample=33",
    "url=http://127.0.0.1/other.flac",
    `filename=${"a".repeat(256)}`,
  ];
  for (const query of queries) {
    const { status, message } = await refusal(source, query);
    assert.equal(status, 400);
    assert.match(message, new RegExp(`^Bad query: .*\\b${query.split("=")[0]}\\b`));
  }
  assert.equal(source.reads, 0);
  const mix = await refusal(SHORT, "toChannels=3&output=wav");
  assert.deepEqual([mix.status, mix.option], [400, "toChannels"]);
});

Deno.test("A span that starts past the end says how long the audio is", async () => {
  for (const query of ["t=10", "t=11,12&output=wav"]) {
    const { status, message } = await refusal(SHORT, query);
    assert.equal(status, 400);
    assert.match(message, /t starts at 1\d, and the audio lasts 10 seconds \(80000 samples\)/);
  }
});

Deno.test("Other methods, a missing source and bad options are refused", async () => {
  const post = await ask(SHORT, "", { method: "POST" });
  assert.deepEqual([post.status, post.headers.get("allow")], [405, "GET, HEAD, OPTIONS"]);
  assert.equal((await ask(SHORT, "", { method: "OPTIONS" })).status, 204);
  assert.equal((await refusal(null)).status, 404);
  await assert.rejects(ask(SHORT, "", { maxSecond: 1 }), /Unknown option "maxSecond"/);
  await assert.rejects(ask(5), TypeError);
});

Deno.test("Each cap has a default, names itself, and can be moved", async () => {
  const format = { sampleRate: 10, channels: 1, bitsPerSample: 8 };
  const hours = encode(new Uint8Array(72_010), { format, lax: true });
  const cases = [
    [hours, "t=0,301", "maxClipSeconds", 301],
    [hours, "output=wav&toBitsPerSample=16", "maxConvertedSeconds", 7201],
    [SHORT, "t=0,1&toSampleRate=192001", "maxSampleRate", 192_001],
  ];
  for (const [source, query, cap, enough] of cases) {
    const { status, code, option, message } = await refusal(source, query);
    assert.deepEqual([status, code, option], [400, "limit_exceeded", cap]);
    assert.match(message, new RegExp(`the server's ${cap}`));
    await whole(source, query, { [cap]: enough });
  }
  const large = await refusal(LONG, "t=0,2", { maxFinalizedBytes: 100_000 });
  assert.deepEqual([large.status, large.option], [400, "maxFinalizedBytes"]);
});

Deno.test("filename stays text in its header", async () => {
  const name = encodeURIComponent('a"\r\nset-cookie: é/..');
  const { headers } = await ask(SHORT, `filename=${name}`, { method: "HEAD" });
  const expected = "attachment; filename*=UTF-8''a%22__set-cookie%3A%20%C3%A9_..";
  assert.equal(headers.get("content-disposition"), expected);
});

Deno.test("Damage is a 500 if it is met at once, and else breaks the body", async () => {
  const damaged = flipped(LONG, 2_000_000);
  for (const [query, send] of [["t=10,13"], ["output=wav", { range: "bytes=1970000-" }]]) {
    const { status, code, message } = await refusal(damaged, query, { send });
    assert.deepEqual([status, code], [500, "crc_mismatch"]);
    assert.doesNotMatch(message, /recover/);
  }
  await assert.rejects((await ask(damaged, "output=wav")).bytes(), flacError("crc_mismatch"));
  await whole(damaged, "t=20");
  assert.equal((await refusal(LONG.subarray(0, 3e6), "output=wav")).code, "truncated");
  assert.equal((await refusal(new Uint8Array(9999).fill(60))).code, "unknown_format");
});

Deno.test("A body that fails never has all of its bytes, nor any that are wrong", async () => {
  const { head, frames, flac } = flacOf({ length: 60_000, blockSizes: [1000] }),
    good = decode(flac);
  const wrongMd5 = flipped(flac, 30), gap = concat([head, ...frames.toSpliced(40, 1)]);
  for (const [file, code] of [[wrongMd5, "md5_mismatch"], [gap, "malformed"]]) {
    const pages = [];
    await assert.rejects(async () => {
      for await (const page of (await ask(file, "output=wav")).body!) pages.push(page);
    }, flacError(code));
    const sent = concat(pages);
    assert(sent.length > 0 && sent.length < good.length);
    assert.equal(md5(sent), md5(good.subarray(0, sent.length)));
  }
});

Deno.test("A source that changes fails the response", async () => {
  await using server = rangeServer(LONG, { cap: 300_000 });
  let etag = "a";
  server.state.headers = { etag: '"a"' };
  const bucket = {
    head: (key) => Promise.resolve(key === "a.flac" ? { size: LONG.length, etag } : null),
    get: (_, { range: { offset, length }, onlyIf }) =>
      Promise.resolve(
        onlyIf.etagMatches === etag ? new Blob([LONG.subarray(offset, offset + length)]) : {},
      ),
  };
  for (const query of ["", "output=wav"]) {
    const responses = [
      await ask(server.url, query),
      await ask(await r2Source(bucket, "a.flac"), query),
    ];
    server.state.headers = { etag: `"${etag += "b"}"` };
    for (const response of responses) {
      await assert.rejects(response.bytes(), flacError("source_changed"));
    }
  }
  const stale = await r2Source(bucket, "a.flac");
  etag = "c";
  assert.equal((await refusal(stale, "t=1,2")).status, 503);
  assert.equal(await r2Source(bucket, "b.flac"), null);
});

Deno.test("A URL is served with the caller's headers, and its failure does not show it", async () => {
  await using server = rangeServer(LONG);
  const sent = [], url = `${server.url}?signature=secret`;
  const response = await ask(url, "output=wav&t=11,12", {
    headers: { authorization: "secret" },
    fetch: (url, init) => (sent.push(init.headers.get("authorization")), fetch(url, init)),
  });
  assert.equal(md5(await response.bytes()), md5(decode(LONG, { start: 485_100, end: 529_200 })));
  assert.deepEqual([[...new Set(sent)], response.headers.has("authorization")], [
    ["secret"],
    false,
  ]);
  server.state.status = 403;
  const { status, message } = await refusal(url);
  assert.equal(status, 502);
  assert(/status 403/.test(message) && !/secret/.test(message), message);
});

Deno.test("A file whose server tells no size is passed on whole", async () => {
  const fetch = () => Promise.resolve(new Response(new Blob([LONG]).stream()));
  const { status, headers, body } = await ask("http://127.0.0.1/", "", {
    fetch,
    send: { range: "bytes=5-" },
  });
  assert.deepEqual([status, headers.get("accept-ranges"), headers.has("content-length")], [
    200,
    "none",
    false,
  ]);
  assert.equal(md5(await new Response(body).bytes()), md5(LONG));
});

Deno.test("Nothing is read ahead of a client, or after it has gone", async () => {
  for (const query of ["", "output=wav"]) {
    const source = counted(LONG), reader = (await ask(source, query)).body!.getReader();
    await reader.read();
    await settle();
    await reader.cancel();
    await settle();
    assert(source.bytesRead < 1e6, `${source.bytesRead} bytes`);
  }
  const client = new AbortController(), { signal } = client;
  const source = counted(LONG, () => source.bytesRead > 1e6 && client.abort());
  const response = await serveAudio(new Request("http://localhost/?t=0,20", { signal }), source);
  await settle();
  assert.deepEqual([response.status, source.bytesRead < 1.6e6], [400, true]);
});
