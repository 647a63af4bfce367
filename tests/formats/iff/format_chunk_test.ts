import assert from "node:assert/strict";
import {
  be,
  bytesOf,
  chunk,
  comm,
  type Fmt,
  fmtBody,
  form,
  readAudio,
  ssnd,
  wav,
} from "../../support/containers.ts";

const AUDIO = new Uint8Array(48);

/** Depth, encoding, width, byte order and alignment, in one line. */
function layoutIn(file: Uint8Array) {
  const { layout } = readAudio(file, { floatToBits: 24 });
  const { bitsPerSample, encoding, bytesPerSample, endian, align } = layout;
  return [bitsPerSample, encoding, bytesPerSample, endian, align].join(" ");
}

Deno.test("A sample rate that the byte rate does not bear out gets a warning", () => {
  const warningsOf = (byteRate: number) =>
    readAudio(wav([1, 2], { rate: 8064, byteRate })).warnings.map(({ message }) => message);
  assert.deepEqual(warningsOf(16000), [
    "The WAV header gives 16000 bytes a second at 8064 Hz: using that rate",
  ]);
  assert.deepEqual([warningsOf(16128), warningsOf(0)], [[], []]);
});

Deno.test("a WAV header gives the layout of its samples", () => {
  const cases: [Fmt, string][] = [
    [{ bits: 8 }, "8 unsigned 1"],
    [{ bits: 12 }, "12 signed 2"],
    [{ bits: 20 }, "20 signed 3"],
    [{ bits: 32, validBits: 24 }, "24 signed 4"],
    [{ bits: 24, validBits: 20 }, "20 signed 3"],
    [{ bits: 16, validBits: 0 }, "16 signed 2"],
    [{ bits: 24, blockAlign: 4 }, "24 signed 4"],
    [{ tag: 3, bits: 32 }, "24 float 4"],
    [{ tag: 3, bits: 64, mask: 4 }, "24 float 8"],
    [{ tag: 6, bits: 8 }, "16 alaw 1"],
    [{ tag: 7, bits: 8, mask: 4 }, "16 mulaw 1"],
  ];
  for (const [fmt, layout] of cases) {
    assert.equal(layoutIn(wav(AUDIO, fmt)), `${layout} little high`);
    assert.deepEqual(readAudio(wav(AUDIO, fmt), { floatToBits: 24 }).warnings, []);
  }
});

Deno.test("RIFX is big-endian in its fields and its samples", () => {
  const big = { big: true };
  const chunks = [chunk("fmt ", fmtBody({ mask: 4 }, be), big), chunk("data", AUDIO, big)];
  const file = chunk("RIFX", bytesOf("WAVE", ...chunks), big);
  assert.equal(layoutIn(file), "16 signed 2 big high");
  assert.equal(readAudio(file).totalSamples, 24);
});

Deno.test("fields that cannot be right are repaired, with a warning", () => {
  const cases: Fmt[] = [{ blockAlign: 16 }, { blockAlign: 0 }, { blockAlign: 4 }, {
    validBits: 24,
  }];
  for (const fmt of cases) {
    assert.equal(layoutIn(wav(AUDIO, fmt)), "16 signed 2 little high");
    assert.deepEqual(readAudio(wav(AUDIO, fmt)).warnings.map((w) => w.code), ["header_repaired"]);
  }
});

Deno.test("a channel mask is passed on, even if it is zero", () => {
  assert.equal(readAudio(wav(AUDIO, { channels: 6, mask: 0x3f })).channelMask, 0x3f);
  assert.equal(readAudio(wav(AUDIO, { channels: 6, mask: 0 })).channelMask, 0);
  assert.equal(readAudio(wav(AUDIO, { channels: 6 })).channelMask, undefined);
});

Deno.test("each uncompressed AIFF-C type gives its layout", () => {
  const cases = {
    "NONE": "16 signed 2 big",
    "twos": "16 signed 2 big",
    "sowt": "16 signed 2 little",
    "raw ": "16 unsigned 2 big",
    "in24": "24 signed 3 big",
    "in32": "32 signed 4 big",
    "42ni": "24 signed 3 little",
    "42n1": "24 signed 3 little",
    "23ni": "32 signed 4 little",
    "fl32": "24 float 4 big",
    "FL64": "24 float 8 big",
    "ulaw": "16 mulaw 1 big",
    "ALAW": "16 alaw 1 big",
  };
  for (const [type, layout] of Object.entries(cases)) {
    assert.equal(layoutIn(form("AIFC", [comm(0, { type }), ssnd(AUDIO)])), `${layout} high`);
  }
});

Deno.test("the Macintosh's fractional sample rate is rounded, with a warning", () => {
  const file = form("AIFF", [comm(24, { rate: "\x40\x0d\xad\xdd\x17\x45" }), ssnd(AUDIO)]);
  const { layout, warnings } = readAudio(file);
  assert.equal(layout.sampleRate, 22255);
  assert.match(warnings[0].message, /22254\.54/);
});

Deno.test("float samples are refused by default, and the error names the option", () => {
  const error = { code: "unsupported", option: "floatToBits", message: /32-bit float/ };
  assert.throws(() => readAudio(wav(AUDIO, { tag: 3, bits: 32 })), error);
});

Deno.test("audio that FLAC cannot hold is named", () => {
  const cases: [Uint8Array, string, RegExp][] = [
    [wav(AUDIO, { tag: 0x11, bits: 4 }), "unsupported", /IMA ADPCM in a WAV.* PCM .*ffmpeg/],
    [wav(AUDIO, { tag: 0x55 }), "unsupported", /This is MP3/],
    [wav(AUDIO, { tag: 0x1234 }), "unsupported", /0x1234/],
    [form("AIFC", [comm(1, { type: "ima4" })]), "unsupported", /ADPCM/],
    [wav(AUDIO, { channels: 9 }), "unsupported", /channels .* 1 to 8, not 9/],
    [wav(AUDIO, { bits: 64 }), "unsupported", /not 64/],
    [wav(AUDIO, { rate: 2 ** 20 }), "unsupported", /sampleRate/],
    [wav(AUDIO, { channels: 0 }), "malformed", /channels/],
  ];
  for (const [file, code, message] of cases) {
    assert.throws(() => readAudio(file), { code, message });
  }
});
