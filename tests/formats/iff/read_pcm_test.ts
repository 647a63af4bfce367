import assert from "node:assert/strict";
import * as fc from "fast-check";
import { readStored } from "../../../src/reader/audio_reader.ts";
import type { AudioInputOptions } from "../../../src/formats/input_format.ts";
import { FlacError } from "../../../src/format/error.ts";
import { ParserCore } from "../../../src/streams/core.ts";
import {
  be,
  bytesOf,
  chunk,
  comm,
  fmt,
  fmtBody,
  form,
  ID3V1,
  ID3V2,
  le,
  LIST,
  pipedWav,
  readAudio,
  riff,
  ssnd,
  w64,
  w64Chunk,
  wav,
} from "../../support/containers.ts";
import { music } from "../../support/signals.ts";

const A = music({ channels: 1, bitsPerSample: 16 }, 300, 1);
const B = music({ channels: 1, bitsPerSample: 16 }, 200, 2);
const ODD = music({ channels: 1, bitsPerSample: 24 }, 101);
const PLACEHOLDERS = [0, 0xffffffff, 0x7ffff000, 0x7fffffff, 2e9, 1e9];

type Expected = {
  audio: Uint8Array;
  total?: number;
  warns?: string[];
  options?: AudioInputOptions;
};

/** Checks the audio, the declared total and the warnings, at several chunk sizes. */
function expectAudio(file: Uint8Array, { audio, total, warns = [], options }: Expected) {
  const whole = readAudio(file, options);
  assert.deepEqual(whole.audio, audio);
  assert.equal(whole.totalSamples, total ?? 0);
  assert.deepEqual(whole.warnings.map(({ code }) => code), warns);
  for (const size of [1, 7, 64]) assert.deepEqual(readAudio(file, options, size), whole);
}

Deno.test("a true size is believed, and chunks around the audio are passed over", () => {
  const after = chunk("zzzz", "odd");
  expectAudio(riff([LIST, fmt(), LIST, chunk("data", A), after, LIST]), { audio: A, total: 300 });
});

Deno.test("a placeholder size means that the audio runs to the end", () => {
  for (const size of PLACEHOLDERS) expectAudio(pipedWav(A, size), { audio: A });
});

Deno.test("chunks and tags after audio of unknown length are not audio", () => {
  const ape = bytesOf(
    "APETAGEX",
    le(2000),
    le(32),
    le(0),
    le(0xa0000000),
    le(0, 8),
    "APETAGEX",
    le(0, 24),
  );
  const trailers = [LIST, bytesOf(chunk("id3 ", ID3V2), chunk("zzzz", "odd")), ID3V1, ID3V2, ape];
  for (const size of PLACEHOLDERS) {
    for (const trailer of trailers) expectAudio(bytesOf(pipedWav(A, size), trailer), { audio: A });
    for (const pad of [[], [0]]) {
      expectAudio(bytesOf(pipedWav(ODD, size, { bits: 24 }), pad, LIST), { audio: ODD });
    }
  }
});

Deno.test("tags before and after a whole file are passed over", () => {
  expectAudio(bytesOf(ID3V2, wav(A), ID3V2, ID3V1), { audio: A, total: 300 });
  const unpadded = riff([fmt({ bits: 24 }), chunk("data", ODD, { pad: [] })]);
  expectAudio(bytesOf(unpadded, ID3V1), { audio: ODD, total: 101 });
});

Deno.test("samples that spell a chunk or a tag are still audio", () => {
  for (
    const lookalike of [chunk("LIST", "abcd"), bytesOf("LIST", le(1e6)), ID3V1, bytesOf("RIFF")]
  ) {
    const audio = bytesOf(A, lookalike, B);
    for (const size of [0, 0xffffffff]) expectAudio(pipedWav(audio, size), { audio });
  }
  for (
    const audio of [
      bytesOf(A, "RI"),
      bytesOf(A, "LIST"),
      bytesOf("abcd", le(0)),
      bytesOf(le(0, 64)),
    ]
  ) {
    expectAudio(pipedWav(audio, 0), { audio });
  }
  const nested = bytesOf(A, wav(B), LIST);
  expectAudio(wav(nested), { audio: nested, total: nested.length / 2 });
});

Deno.test("an empty recording has no audio, whatever chunk follows", () => {
  for (const after of [[], LIST, chunk("zzzz", "odd"), ID3V1]) {
    expectAudio(riff([fmt(), chunk("data", []), after]), { audio: bytesOf() });
  }
  expectAudio(form("AIFF", [comm(0)]), { audio: bytesOf() });
});

Deno.test("files back to back are joined", () => {
  const audio = bytesOf(A, B, A);
  expectAudio(bytesOf(wav(A), wav(B), ID3V1, wav(A)), { audio, total: 300 });
  const warns = ["length_mismatch"];
  for (const size of PLACEHOLDERS) {
    const file = bytesOf(pipedWav(A, size), pipedWav(B, size), LIST, pipedWav(A, size));
    expectAudio(file, { audio, warns });
    for (const pad of [[], [0]]) {
      const odd = bytesOf(pipedWav(ODD, size, { bits: 24 }), pad);
      expectAudio(bytesOf(odd, odd), { audio: bytesOf(ODD, ODD), warns });
    }
  }
  for (const pad of [[], [0]]) {
    const odd = riff([fmt({ bits: 8 }), chunk("data", ODD, { pad })]);
    expectAudio(bytesOf(odd, odd), { audio: bytesOf(ODD, ODD), total: 303 });
  }
});

Deno.test("a stray byte does not shift the samples of the next file", () => {
  const warns = ["bytes_ignored", "length_mismatch"];
  expectAudio(bytesOf(pipedWav(A, 0), [7], pipedWav(B, 0)), { audio: bytesOf(A, B), warns });
});

Deno.test("a line break between two files is not audio", () => {
  const file = bytesOf(wav(A), "\r\n", wav(B));
  expectAudio(file, { audio: bytesOf(A, B), total: 300, warns: ["bytes_ignored"] });
});

Deno.test("a second data chunk is more audio", () => {
  const file = riff([fmt(), chunk("data", A), LIST, chunk("data", B)]);
  expectAudio(file, { audio: bytesOf(A, B), total: 300 });
});

Deno.test("a second file in another format is an error that names both", () => {
  const file = bytesOf(wav(A), wav(B, { rate: 16000 }));
  assert.throws(() => readAudio(file), { code: "format_changed", message: /8000 Hz.*16000 Hz/ });
});

Deno.test("audio goes on past a size that understates it", () => {
  for (const size of [100, 101, 598]) {
    for (const riffSize of [undefined, 36 + size]) {
      const file = riff([fmt(), chunk("data", A, { size }), LIST], riffSize);
      expectAudio(file, { audio: A, total: size >> 1 });
    }
  }
  const silent = bytesOf(A, le(0, 100));
  expectAudio(riff([fmt(), chunk("data", silent, { size: 600 })]), { audio: silent, total: 300 });
});

Deno.test("audio that stops short of its size just ends", () => {
  expectAudio(wav(A).subarray(0, 244), { audio: A.subarray(0, 200), total: 300 });
});

Deno.test("filler and damage after a whole file are passed over with a warning", () => {
  const warns = ["bytes_ignored"];
  for (const after of ["\r\n", "\r\n--boundary--\r\n", le(0, 404), LIST.subarray(0, 15)]) {
    expectAudio(bytesOf(wav(A), after), { audio: A, total: 300, warns });
  }
  expectAudio(bytesOf(wav(A), LIST, [1, 2, 3]), { audio: A, total: 300, warns });
});

Deno.test("a partial last sample is dropped with a warning", () => {
  const warns = ["bytes_ignored"];
  expectAudio(wav(bytesOf(ODD, [1]), { bits: 24 }), { audio: ODD, total: 101, warns });
  expectAudio(pipedWav(bytesOf(A, [1]), 0), { audio: A, warns });
});

Deno.test("an odd chunk may have any pad byte, or none", () => {
  for (const pad of [[0], [], " ", "x", [0xff]]) {
    const file = riff([fmt(), chunk("note", "abc", { pad }), chunk("data", A)]);
    expectAudio(file, { audio: A, total: 300 });
  }
});

Deno.test("a fmt chunk may have any size from 14 up", () => {
  for (const size of [14, 17, 18, 20, 41, 1001]) {
    const body = bytesOf(fmtBody(), new Uint8Array(1000)).subarray(0, size);
    expectAudio(riff([chunk("fmt ", body), chunk("data", A)]), { audio: A, total: 300 });
  }
});

Deno.test("audio may come before its format chunk, up to a limit", () => {
  expectAudio(riff([chunk("data", A), LIST, fmt()]), { audio: A, total: 300 });
  const file = form("AIFF", [ssnd(ODD), comm(101, { bits: 24 })]);
  expectAudio(file, { audio: ODD, total: 101 });
  const limits = { maxMetadataBytes: 100 };
  assert.throws(() => readAudio(file, { limits }), { code: "limit_exceeded" });
});

Deno.test("ignoreDeclaredLength leaves the total unknown, and still tells chunks from audio", () => {
  const options = { ignoreDeclaredLength: true };
  for (const size of [100, 600, 5000]) {
    expectAudio(riff([fmt(), chunk("data", A, { size }), LIST]), { audio: A, options });
  }
  const file = riff([fmt({ bits: 8 }), chunk("data", ODD), LIST]);
  expectAudio(file, { audio: ODD, options });
});

Deno.test("a size of 10⁹ or more is believed only if the input's size confirms it", () => {
  const head = riff([fmt(), chunk("data", [], { size: 2e9 })], 2e9 + 36);
  const totalFor = (inputSize?: number) => readAudio(head, { inputSize }).totalSamples;
  assert.equal(totalFor(2e9 + 44), 1e9);
  for (const size of [undefined, 1e6, 3e9]) assert.equal(totalFor(size), 0);
});

Deno.test("RF64 takes its size from ds64, which a pipe leaves at zero", () => {
  const rf64 = (size: number) => {
    const ds64 = chunk("ds64", bytesOf(le(size && size + 102, 8), le(size, 8), le(0, 12)));
    const data = chunk("data", A, { size: 0xffffffff });
    return bytesOf("RF64", le(0xffffffff), "WAVE", ds64, fmt(), data, LIST);
  };
  expectAudio(rf64(600), { audio: A, total: 300 });
  expectAudio(rf64(0), { audio: A });
});

Deno.test("Wave64 pads its chunks to eight bytes", () => {
  const [format, note] = [
    w64Chunk("fmt ", fmtBody({ bits: 24 })),
    w64Chunk("\x01\x02\xfe\x03", "odd"),
  ];
  expectAudio(w64([note, format, w64Chunk("data", ODD), note]), { audio: ODD, total: 101 });
});

Deno.test("Wave64 from a pipe may repeat its header before and after the audio", () => {
  const header = (size: number) => w64([w64Chunk("fmt ", fmtBody()), w64Chunk("data", [], size)]);
  expectAudio(bytesOf(header(23), header(24), A, header(-80)), { audio: A });
});

Deno.test("AIFF's gap before the samples and filling after them are not audio", () => {
  const filled = ssnd(bytesOf(A, le(0, 424)), { gap: 6, block: 512 });
  expectAudio(form("AIFF", [comm(300), filled]), { audio: A, total: 300 });
  const padCounted = form("AIFF", [comm(303, { bits: 8 }), ssnd(bytesOf(ODD, [0]))]);
  expectAudio(padCounted, { audio: ODD, total: 303 });
});

Deno.test("AIFF's audio counts for more than its count of samples", () => {
  const warns = ["header_repaired"];
  for (const count of [100, 400]) {
    expectAudio(form("AIFF", [comm(count), ssnd(A)]), { audio: A, total: 300, warns });
  }
});

Deno.test("AIFF from a pipe runs to the end", () => {
  expectAudio(form("AIFF", [comm(0), ssnd(A, { size: 0 })], 0), { audio: A });
  const sox = form("AIFF", [comm(0x3f800000), ssnd(A, { size: 0x7f000008 })], 0x7f000050);
  expectAudio(bytesOf(sox, "ANNO", be(2), "hi"), { audio: A });
});

Deno.test("a header that is cut short anywhere is an error", () => {
  for (const file of [riff([fmt(), LIST, chunk("data", A)]), form("AIFF", [comm(300), ssnd(A)])]) {
    for (let length = 4; length < file.length - A.length; length++) {
      assert.throws(() => readAudio(file.subarray(0, length)), { code: "truncated" }, `${length}`);
    }
  }
});

Deno.test("a missing chunk is named", () => {
  assert.throws(() => readAudio(riff([fmt()])), { code: "malformed", message: /"data"/ });
  assert.throws(() => readAudio(riff([chunk("data", A)])), {
    code: "malformed",
    message: /"fmt "/,
  });
});

Deno.test("samples are handed on as they arrive, as views of the input", () => {
  for (const size of [600, 0, 0xffffffff]) {
    const core = new ParserCore((input) => readStored(input, {}));
    assert.equal([...core.push(pipedWav([], size))].length, 1);
    const quiet = bytesOf([1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0, 7, 0]);
    const [piece] = [...core.push(quiet)] as Uint8Array[];
    assert.deepEqual(piece, quiet);
    assert.equal(piece.buffer, quiet.buffer);
  }
});

Deno.test("chunks of any size around the audio are not buffered", () => {
  const size = 2 ** 26;
  let most = 0;
  let buffered = () => 0;
  const core = new ParserCore((input) => {
    buffered = () => input.length;
    return readStored(input, {});
  });
  const events: unknown[] = [];
  const push = (piece: Uint8Array) => {
    events.push(...core.push(piece));
    most = Math.max(most, buffered());
  };
  const pushChunk = () => {
    push(chunk("zzzz", [], { size }));
    for (let i = 0; i < 64; i++) push(new Uint8Array(size / 64));
  };
  push(riff([fmt()], 2 * size + 652));
  pushChunk();
  push(chunk("data", A));
  pushChunk();
  assert.deepEqual([...events.slice(1), ...core.finish()], [A]);
  assert.ok(most < 256);
});

Deno.test("any mix of parts gives one result, or one FlacError, however it is cut", () => {
  const part = fc.oneof(
    fc.constantFrom(LIST, ID3V1, ID3V2, fmt(), wav(B), pipedWav([], 0), chunk("data", ODD)),
    fc.constantFrom("LIST", "RIFF", "TAG", "ID3", "data", "\0", "\r\n").map((text) =>
      bytesOf(text)
    ),
    fc.nat(40).map((size) => bytesOf(le(size))),
    fc.uint8Array({ maxLength: 9 }),
  );
  const start = fc.constantFrom(
    riff([]),
    wav(ODD, { bits: 24 }),
    pipedWav(B, 0),
    pipedWav([], 0),
    pipedWav(B, 2e9, { bits: 24 }),
    form("AIFF", [comm(200), ssnd(B)]),
    w64([w64Chunk("fmt ", fmtBody()), w64Chunk("data", [])]),
  );
  const outcome = (file: Uint8Array, size: number, ignoreDeclaredLength: boolean) => {
    try {
      return readAudio(file, { ignoreDeclaredLength }, size);
    } catch (error) {
      if (!(error instanceof FlacError)) throw error;
      return error.message;
    }
  };
  const property = fc.property(start, fc.array(part), fc.boolean(), (start, parts, ignore) => {
    const file = bytesOf(start, ...parts);
    const whole = outcome(file, file.length, ignore);
    for (const size of [1, 5]) assert.deepEqual(outcome(file, size, ignore), whole);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

Deno.test("an empty chunk after audio of a true size is not audio", () => {
  const empty = chunk("mine", []), total = 300;
  for (const after of [[empty], [empty, empty], [empty, LIST], [LIST, empty]]) {
    expectAudio(riff([fmt(), chunk("data", A), ...after]), { audio: A, total });
  }
  expectAudio(bytesOf(wav(A), empty), { audio: A, total });
  expectAudio(riff([fmt({ bits: 24 }), chunk("data", ODD), empty]), { audio: ODD, total: 101 });
  expectAudio(form("AIFF", [comm(300), ssnd(A), empty]), { audio: A, total });
  expectAudio(w64([w64Chunk("fmt ", fmtBody()), w64Chunk("data", A), w64Chunk("mine", [])]), {
    audio: A,
    total,
  });
  expectAudio(riff([fmt(), chunk("data", []), empty]), { audio: new Uint8Array(0) });
});

Deno.test("RF64's ds64 wins over the data chunk's size, unless it is a placeholder", () => {
  const rf64 = (longSize: number | bigint, size: number) => {
    const rest = bytesOf(fmt(), chunk("data", A, { size }), chunk("iXML", "<BWFXML/>\n"));
    const ds64 = chunk("ds64", bytesOf(le(40 + rest.length, 8), le(longSize, 8), le(0, 12)));
    return bytesOf("RF64", le(0xffffffff), "WAVE", ds64, rest);
  };
  for (const size of [0, 100, 0xffffff, 0x7fffffff, 0xffffffff]) {
    expectAudio(rf64(A.length, size), { audio: A, total: 300 });
  }
  for (const longSize of [0, 2n ** 64n - 1n]) {
    expectAudio(rf64(longSize, A.length), { audio: A, total: 300 });
  }
});
