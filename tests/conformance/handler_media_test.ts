/** The handler with the `media` option, on files that ffmpeg makes. */
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { createFlacHandler, decode, encode, type FlacHandlerOptions } from "../../mod.ts";
import { alac } from "../../src/codecs/alac.ts";
import { opus } from "../../src/codecs/opus.ts";
import { mediaReader } from "../../src/mediabunny/mod.ts";
import { upload } from "../edge/uploads.ts";
import { CODECS, ffmpeg, made } from "../support/codecs.ts";
import { wav } from "../support/containers.ts";
import { MONO, music } from "../support/signals.ts";
import { settle, watchedSource } from "../support/sinks.ts";
import { chunked } from "../support/streams.ts";

const media = mediaReader({ codecs: CODECS });
const FILES = {
  opus: made("opus"),
  webm: made("webm"),
  mp3: made("mp3"),
  vorbis: made("-c:a libvorbis ogg"),
  aac: made("m4a"),
  alac: made("-c:a alac m4a"),
};
/** About 1.5 MB, with its index last. */
const MEMO = made("-c:a alac m4a", { length: 300000 });

function post(file: Uint8Array, options: FlacHandlerOptions, query = "") {
  return upload(createFlacHandler({ media, ...options }), file, { query }).response;
}

async function refusalOf(pending: Promise<Response>, status: number) {
  const response = await pending;
  assert.equal(response.status, status);
  return (await response.json()).message;
}

Deno.test("The handler gives media the same audio as FLAC or WAV, finalized or streamed", async () => {
  for (const [name, file] of Object.entries(FILES)) {
    const flac = await post(file, {});
    assert.equal(flac.headers.get("content-type"), "audio/flac", name);
    const pcm = decode(await flac.bytes(), { output: "raw" });
    for (const query of ["output=raw", "output=raw&finalize=false"]) {
      assert.deepEqual(await (await post(file, {}, query)).bytes(), pcm, name);
    }
    const overflowed = await post(file, { maxFinalizedBytes: 9999 });
    assert.deepEqual(decode(await overflowed.bytes(), { output: "raw" }), pcm, name);
  }
});

Deno.test("A handler that takes media still takes WAV and FLAC", async () => {
  const input = wav(music(MONO, 9999));
  assert.deepEqual(await (await post(input, {})).bytes(), encode(input));
  assert.deepEqual(await (await post(encode(input, { output: "ogg" }), {})).bytes(), input);
  assert.throws(() => createFlacHandler({ media: {} as never }), /mediaReader/);
});

Deno.test("A codec or reader that was not passed in is a 415 that names it and the import", async () => {
  const onlyOpus = { media: mediaReader({ codecs: [opus] }) };
  for (const name of ["mp3", "vorbis", "aac", "alac"] as const) {
    const advice = `is ${name}.* operator can add import { ${name} } from ".*/codecs/${name}"`;
    assert.match(await refusalOf(post(FILES[name], onlyOpus), 415), new RegExp(advice, "i"));
  }
  for (const file of Object.values(FILES)) {
    const message = await refusalOf(post(file, { media: undefined }), 415);
    assert.match(message, /operator can add import { mediaReader }/);
  }
});

Deno.test("The caps on duration, size and memory hold for every codec", async () => {
  const caps = {
    maxSeconds: { maxSeconds: 0.5 },
    maxDecodedBytes: { limits: { maxDecodedBytes: 99999 } },
    maxHeldBytes: { maxHeldBytes: 70000 },
  };
  for (const file of Object.values(FILES)) {
    for (const [cap, options] of Object.entries(caps)) {
      assert.match(await refusalOf(post(file, options), 413), new RegExp(`server's .*${cap}`));
    }
  }
});

Deno.test("Lossy speech at a low bitrate passes, and silence does not", async () => {
  const speech = ffmpeg(
    "-f lavfi -i sine=d=90:r=48000 -b:a 6k -vbr off -compression_level 0 -f opus -",
  );
  assert.equal((await (await post(speech, {}, "output=raw")).bytes()).length, 90 * 96000);
  assert.match(await refusalOf(post(speech, { maxExpansion: 32 }), 413), /more than 32 times/);
  const silence = ffmpeg("-f lavfi -i anullsrc=r=48000 -t 90 -compression_level 0 -f opus -");
  assert.match(await refusalOf(post(silence, {}), 413), /more than 256 times/);
});

Deno.test("An MP4 whose index comes last is charged to the budget, until it has been read", async () => {
  const handler = createFlacHandler({
    media,
    maxHeldBytes: MEMO.length + alac.memory + 4e5,
    maxStallSeconds: Infinity,
  });
  const query = "toSampleRate=8000&toChannels=1";
  const slow = upload(handler, MEMO, { query, stopAt: MEMO.length - 9999 });
  while (slow.source.sent < MEMO.length - 9999) await sleep(10);
  const waiting = upload(handler, MEMO, { query });
  await sleep(200);
  assert.ok(waiting.source.sent < MEMO.length / 2, "the second upload waits");
  slow.stop.abort();
  const unread = await waiting.response, next = await upload(handler, MEMO, { query }).response;
  assert.deepEqual([next.status, await next.bytes()], [200, await unread.bytes()]);
  await slow.response;
});

Deno.test("A decoder is freed when its request stalls in the way, is cancelled or fails", async () => {
  let open = 0;
  const counted = {
    ...opus,
    async open(config) {
      const decoder = await opus.open(config), { close } = decoder;
      open++;
      return Object.assign(decoder, { close: () => (open--, close.call(decoder)) });
    },
  };
  const options = { media: mediaReader({ codecs: [counted] }), maxHeldBytes: 1.5 * opus.memory };
  const handler = createFlacHandler({ ...options, maxStallSeconds: 0.05 });
  const live = (body: ReadableStream) =>
    handler(new Request("http://localhost/", { method: "POST", body }));
  const begin = () => live(watchedSource(FILES.webm.subarray(0, -999), { endless: true }).stream);

  const stalled = await begin();
  assert.equal(open, 1);
  await (await live(chunked(FILES.webm))).bytes();
  await assert.rejects(stalled.bytes(), /stalled/);
  await (await begin()).body!.cancel();
  assert.equal((await upload(handler, FILES.opus.subarray(0, -99)).response).status, 400);
  await settle();
  assert.equal(open, 0);
});

Deno.test("A refusal tells a client to set only what the query takes", async () => {
  const damaged = encode(wav(music(MONO, 9999)));
  damaged[damaged.length - 99] ^= 1;
  const refusals = [
    post(damaged, {}),
    post(FILES.webm.subarray(0, -999), {}),
    post(FILES.aac.subarray(0, -99), {}),
    post(MEMO, { media: mediaReader({ codecs: CODECS, maxHeldBytes: 9999 }) }),
    post(encode(wav([0, 0]), { tags: { A: ["1", "2"] } }), { limits: { maxTags: 1 } }),
    post(made("-c:a pcm_f32le wav"), {}),
    post(made("-c:a pcm_f32le mka"), {}),
    post(FILES.mp3, {}, "toChannels=6"),
    post(music(MONO, 999), {}),
  ];
  const known = /use (.*)/.exec(await refusalOf(post(FILES.mp3, {}, "a=1"), 400))![1].split(", ");
  for (const pending of refusals) {
    const { message } = await (await pending).json();
    const advice = message.replace(/which is the server's \S+/, "");
    const named =
      advice.match(/\b(?:[a-z]+(?:[A-Z]|\.[a-z])\w+|recover|lax|codecs)\b|(?<=with )format/g) ?? [];
    assert.deepEqual(named.filter((name: string) => !known.includes(name)), [], message);
  }
});
