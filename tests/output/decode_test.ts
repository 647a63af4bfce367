import assert from "node:assert/strict";
import { decode } from "../../src/output/decode.ts";
import { concat, fromLatin1, toLatin1, viewOf } from "../../src/streams/bytes.ts";
import { CD, pcmOf } from "../support/signals.ts";
import { warningLog } from "../support/warnings.ts";
import { flacError, flacOf, UNSTATED } from "../decode/fixtures.ts";

const raw = { output: "raw" } as const;

Deno.test("decode gives a WAV whose header has the true length, stated or not", () => {
  for (const info of [{}, UNSTATED]) {
    const { flac, pcm } = flacOf({ info });
    const wav = decode(flac);
    assert.equal(fromLatin1(wav.subarray(0, 4)), "RIFF");
    assert.equal(viewOf(wav).getUint32(40, true), pcm.length);
    assert.deepEqual(wav.subarray(44), pcm);
  }
});

Deno.test("decode follows every way of numbering frames", () => {
  for (
    const options of [
      { blockSizes: [16, 300, 77], numbering: "samples" },
      { blockSizes: [16, 300, 77], numbering: "samples, unflagged" },
      { info: { minBlockSize: 0 } },
      { length: 1001 },
      { length: 0 },
    ] satisfies Parameters<typeof flacOf>[0][]
  ) {
    const { flac, pcm } = flacOf(options);
    assert.deepEqual(decode(flac, raw), pcm);
  }
});

Deno.test("decode cuts a range as slice would", () => {
  for (const info of [{}, UNSTATED]) {
    const { flac, slice } = flacOf({ info });
    for (const [start, end] of [[0, 0], [0, 1], [99, 101], [100, 200], [950, 5000], [2000, 3000]]) {
      assert.deepEqual(decode(flac, { ...raw, start, end }), slice(start, end));
      const wav = decode(flac, { start, end });
      assert.equal(viewOf(wav).getUint32(40, true), slice(start, end).length);
    }
  }
});

Deno.test("decode writes raw samples in any sign and byte order", () => {
  const { flac } = flacOf({ pcm: pcmOf(CD, 1, (_, channel) => channel ? -2 : 0x1234) });
  const output = { encoding: "unsigned", endian: "big" } as const;
  assert.deepEqual([...decode(flac, { output })], [0x92, 0x34, 0x7f, 0xfe]);
});

Deno.test("decode names the speakers of the channel mask tag, unless told otherwise", () => {
  const comments = ["WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0030"];
  const { flac } = flacOf({ blocks: [{ type: "vorbis-comment", vendor: "", comments }] });
  assert.equal(viewOf(decode(flac)).getUint32(40, true), 0x30);
  assert.equal(viewOf(decode(flac, { channelMask: 0x600 })).getUint32(40, true), 0x600);
});

Deno.test("a transform changes the samples that are written, and they must still fit", () => {
  const { flac } = flacOf({ pcm: pcmOf(CD, 300, (i, channel) => channel ? i : -i) });
  const times = (gain: number) =>
    decode(flac, {
      ...raw,
      transform({ samples: channels }, info) {
        assert.equal(info.streamInfo?.totalSamples, 300);
        for (const samples of channels) samples.forEach((value, i) => samples[i] = value * gain);
      },
    });
  assert.deepEqual(times(3), pcmOf(CD, 300, (i, channel) => channel ? 3 * i : -3 * i));
  assert.throws(() => times(200), flacError("sample_out_of_range", { sample: 164 }));
});

Deno.test("decode starts at the first whole frame of a stream with no metadata", () => {
  const { frames, slice } = flacOf({ firstNumber: 70000 });
  const log = warningLog();
  const bytes = concat(frames).subarray(150);
  assert.deepEqual(decode(bytes, { ...raw, onWarning: log.onWarning }), slice(100));
  assert.deepEqual(log.codes(), ["bytes_ignored"]);
  // The middle of a frame can look like the start of an MP3.
  assert.deepEqual(decode(concat([toLatin1("\xff\xfb\x90\0"), bytes]), raw), slice(100));
});

Deno.test("decode finds the marker after junk, and still checks the MD5", () => {
  const { flac, pcm } = flacOf();
  assert.deepEqual(decode(concat([new Uint8Array(77), flac]), raw), pcm);
  const wrong = flacOf({ info: { md5: "1".repeat(32) } }).flac;
  assert.throws(() => decode(concat([new Uint8Array(77), wrong])), flacError("md5_mismatch"));
});

Deno.test("decode names what is not FLAC", () => {
  const text = (value: string) => () => decode(toLatin1(value));
  assert.throws(text(""), flacError("unknown_format", { message: /empty/ }));
  assert.throws(text("\x01\x02\x03"), flacError("unknown_format", { message: /not FLAC/ }));
  assert.throws(text("<html>404</html>"), flacError("unsupported", { message: /HTML/ }));
  assert.throws(text("\xff\xfb\x90\0".repeat(50000)), flacError("unsupported", { message: /MP3/ }));
  assert.throws(() => decode(decode(flacOf().flac)), flacError("unsupported", { message: /WAV/ }));
});

Deno.test("a damaged tag block is a warning, and the audio is decoded", () => {
  const { flac, pcm } = flacOf({
    blocks: [{ type: "unknown", code: 4, data: toLatin1("\xff\0") }],
  });
  const log = warningLog();
  assert.deepEqual(decode(flac, { ...raw, onWarning: log.onWarning }), pcm);
  assert.deepEqual(log.codes(), ["metadata_dropped"]);
});

Deno.test("decode refuses input past a limit, by name", () => {
  const { flac } = flacOf();
  const past = (name: string) => flacError("limit_exceeded", { message: new RegExp(name) });
  assert.throws(() => decode(flac, { limits: { maxDecodedBytes: 4000 } }), past("maxDecodedBytes"));
  assert.throws(() => decode(flac, { limits: { maxFrameBytes: 400 } }), past("maxFrameBytes"));
  const late = concat([new Uint8Array(100), flac]);
  assert.throws(() => decode(late, { limits: { maxJunkBytes: 99 } }), past("maxJunkBytes"));
  assert.equal(decode(late, { limits: { maxJunkBytes: 100, maxFrameBytes: 414 } }).length, 4044);
});

Deno.test("decode refuses bad arguments before it reads anything", () => {
  const empty = new Uint8Array(0);
  assert.throws(() => decode("a.flac" as never), TypeError);
  assert.throws(() => decode(empty, { outptu: "raw" } as never), TypeError);
  assert.throws(() => decode(empty, { output: "mp3" as never }), RangeError);
  assert.throws(() => decode(empty, { start: 5, end: 4 }), RangeError);
  assert.throws(() => decode(empty, { start: 0.5 }), RangeError);
});
