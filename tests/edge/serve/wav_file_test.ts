import assert from "node:assert/strict";
import { decode, encode } from "../../../mod.ts";
import { concat, viewOf } from "../../../src/streams/bytes.ts";
import { flacOf, UNSTATED } from "../../decode/fixtures.ts";
import { rangeServer } from "../../seek/range_server.ts";
import { wav } from "../../support/containers.ts";
import { CD, MONO, music, pcmOf, random } from "../../support/signals.ts";
import { md5 } from "../../support/streams.ts";
import { ask, assertRanges, counted, refusal, whole } from "./serving.ts";

async function assertServes(source, query: string, expected: Uint8Array, count = 16) {
  assert.equal(md5(await whole(source, query)), md5(expected), query);
  await assertRanges((range) => ask(source, query, { send: { range } }), expected, { count });
}

Deno.test("Every range of a WAV is those bytes of the decoded file, in any format", async () => {
  for (const [channels, bitsPerSample] of [[1, 8], [2, 16], [1, 24], [6, 20], [2, 32]]) {
    const format = { sampleRate: 8000, channels, bitsPerSample };
    const flac = encode(music(format, 9999), {
      format,
      channelMask: channels === 6 ? 0x60f : undefined,
    });
    await assertServes(flac, "output=wav", decode(flac));
  }
});

Deno.test("So is every range of a span, and of converted audio with its dither", async () => {
  const flac = encode(music(CD, 60_001), { format: CD });
  const targets = {
    "": undefined,
    "&toSampleRate=8000&toChannels=1&toBitsPerSample=8": {
      sampleRate: 8000,
      channels: 1,
      bitsPerSample: 8,
    },
    "&toSampleRate=96000&toBitsPerSample=24": { sampleRate: 96000, bitsPerSample: 24 },
    "&toBitsPerSample=12": { bitsPerSample: 12 },
  };
  const spans = {
    "": {},
    "&t=.5": { start: 22050 },
    "&t=0.10003,0.7": { start: 4411, end: 30870 },
  };
  for (const [conversion, to] of Object.entries(targets)) {
    for (const [t, span] of Object.entries(spans)) {
      await assertServes(flac, `output=wav${t}${conversion}`, decode(flac, { ...span, to }), 10);
    }
  }
});

Deno.test("Each byte of a short WAV can be asked for by itself, the padding too", async () => {
  const flac = encode(music(MONO, 90), { format: MONO });
  const query = "output=wav&t=0.001,0.0021&toSampleRate=22050&toBitsPerSample=8";
  const all = await whole(flac, query);
  assert.deepEqual(
    all,
    decode(flac, { start: 8, end: 17, to: { sampleRate: 22050, bitsPerSample: 8 } }),
  );
  assert.equal(viewOf(all).getUint32(40, true) % 2, 1);
  for (const [at, byte] of all.entries()) {
    const response = await ask(flac, query, { send: { range: `bytes=${at}-${at}` } });
    assert.deepEqual([...await response.bytes()], [byte], `byte ${at}`);
  }
  assert.deepEqual(await whole(flac, "output=wav&t=0.001,0.001"), wav(new Uint8Array(0)));
});

Deno.test("A file has its true length, whatever it states and however it is wrapped", async () => {
  const made = (options) => flacOf({ length: 150_000, blockSizes: [4000], ...options });
  const { flac, frames, pages } = made({}), expected = decode(flac);
  await using server = rangeServer(flac, { ranges: "ignored" });
  const sources = [
    made({ info: UNSTATED }).flac,
    made({ info: UNSTATED, firstNumber: 77 }).flac,
    made({ info: { totalSamples: 100_000 } }).flac,
    concat(frames),
    concat(pages()),
    concat(made({ info: UNSTATED }).pages()),
    server.url,
  ];
  for (const source of sources) await assertServes(source, "output=wav", expected, 4);
  const chain = concat([...pages(1), ...pages(2)]);
  await assertServes(chain, "output=wav", decode(chain), 6);
});

Deno.test("A file that cannot be searched is decoded from its start, up to a cap", async () => {
  const { frames } = flacOf({ length: 90_000, blockSizes: [4000] });
  const { status, option } = await refusal(concat(frames), "output=wav", { maxScanSeconds: 2 });
  assert.deepEqual([status, option], [500, "maxScanSeconds"]);
});

Deno.test("Frame numbers that start again, and a change of format, give no audio", async () => {
  const { head, frames, pages } = flacOf({ length: 90_000, blockSizes: [4500], info: UNSTATED });
  const send = { range: "bytes=-9" };
  const again = await refusal(concat([head, ...frames.slice(0, 9), ...frames]), "output=wav", {
    send,
  });
  assert.deepEqual([again.status, again.code], [500, "malformed"]);
  const chain = concat([...pages(1), ...flacOf({ format: MONO }).pages(2)]);
  assert.equal((await refusal(chain, "output=wav", { send })).code, "format_changed");
});

Deno.test("A span from the middle reads little more than its own frames", async () => {
  const next = random(2), pcm = pcmOf(CD, 44100, () => 65536 * next());
  const long = concat(Array(120).fill(pcm));
  for (const options of [{}, { seekPoints: [] }]) {
    const flac = encode(long, { format: CD, level: 3, ...options });
    for (const query of ["t=60,70&output=wav", "t=60,70"]) {
      const source = counted(flac);
      await whole(source, query);
      assert(source.bytesRead < flac.length / 12 + 1e6, `${source.bytesRead} bytes`);
    }
  }
});

Deno.test("Past 4 GiB it is RF64, and its last samples can be asked for", async () => {
  const format = { sampleRate: 1000, channels: 1, bitsPerSample: 16 }, length = 2_800_000;
  const flac = encode(concat(Array(280).fill(music(format, 10_000))), { format, lax: true });
  const to = { sampleRate: 192_000, channels: 2, bitsPerSample: 32 }, audio = 8 * 192 * length;
  const query = "output=wav&toSampleRate=192000&toChannels=2&toBitsPerSample=32";
  const get = (range: string, t = "") => ask(flac, query + t, { send: { range } });
  const kindOf = (bytes: Uint8Array) => new TextDecoder().decode(bytes.subarray(0, 4));

  const start = await get("bytes=0-103"), header = await start.bytes();
  assert.equal(start.headers.get("content-range"), `bytes 0-103/${104 + audio}`);
  assert.deepEqual([kindOf(header), viewOf(header).getBigUint64(28, true)], [
    "RF64",
    BigInt(audio),
  ]);
  const last = decode(flac, { start: length - 2, to, output: "raw" });
  assert.deepEqual(await (await get(`bytes=-${last.length}`)).bytes(), last);
  assert.equal(kindOf(await (await get("bytes=0-3", "&t=,2796")).bytes()), "RIFF");
});
