import assert from "node:assert/strict";
import { decode } from "../../src/output/decode.ts";
import { FlacDecoderStream } from "../../src/output/flac_decoder_stream.ts";
import { FlacError } from "../../src/format/error.ts";
import { concat, toLatin1 } from "../../src/streams/bytes.ts";
import { chunked, collect } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";
import { flacError, flacOf, flipped, UNSTATED } from "./fixtures.ts";

const raw = { output: "raw" } as const;

Deno.test("every flipped bit in a frame is an error that says where, even with nothing stated", () => {
  const { flac, offsetOf } = flacOf({ length: 48, blockSizes: [16], info: UNSTATED });
  for (let frame = 0; frame < 3; frame++) {
    const offset = offsetOf(frame);
    for (let at = offset; at < offsetOf(frame + 1); at++) {
      for (let bit = 0; bit < 8; bit++) {
        const expected = { name: "FlacError", offset, sample: 16 * frame, option: "recover" };
        assert.throws(() => decode(flipped(flac, at, 1 << bit)), expected);
      }
    }
  }
});

Deno.test("a stream cut anywhere is an error", () => {
  const { flac, head } = flacOf({ length: 48, blockSizes: [16] });
  for (let length = 0; length < flac.length; length++) {
    const cut = () => decode(flac.subarray(0, length));
    assert.throws(cut, length < head.length ? FlacError : flacError("truncated"));
  }
});

Deno.test("lost, repeated and swapped frames are errors", () => {
  for (const numbering of ["frames", "samples"] as const) {
    const { head, frames, offsetOf } = flacOf({ numbering, info: UNSTATED });
    for (const order of [[0, 1, 3, 4], [0, 1, 1, 2], [0, 1, 3, 2]]) {
      const bytes = concat([head, ...order.map((index) => frames[index])]);
      assert.throws(
        () => decode(bytes),
        flacError("malformed", { offset: offsetOf(2), sample: 200 }),
      );
    }
  }
});

Deno.test("a lost first frame is an error if the length is stated, even for a range", () => {
  const { head, frames } = flacOf();
  const bytes = concat([head, ...frames.slice(1)]);
  assert.throws(() => decode(bytes, { end: 10 }), flacError("malformed", { message: /missing/ }));
});

Deno.test("a stream of no stated length may be joined late, with a warning", () => {
  const { flac, pcm } = flacOf({ firstNumber: 500, info: UNSTATED });
  const log = warningLog();
  assert.deepEqual(decode(flac, { ...raw, onWarning: log.onWarning }), pcm);
  assert.deepEqual(log.codes(), ["header_repaired"]);
});

Deno.test("more audio than STREAMINFO states is an error", () => {
  for (const totalSamples of [900, 950]) {
    const { flac } = flacOf({ info: { ...UNSTATED, totalSamples } });
    assert.throws(() => decode(flac), flacError("length_mismatch", { sample: 900 }));
  }
});

Deno.test("a wrong MD5 is an error", () => {
  const { flac } = flacOf({ info: { md5: "f".repeat(32) } });
  assert.throws(() => decode(flac), flacError("md5_mismatch"));
  assert.throws(() => decode(flac, { start: 500, end: 1000 }), flacError("md5_mismatch"));
});

Deno.test("junk between frames is an error, and so is junk after audio of no stated length", () => {
  const { head, frames, flac } = flacOf({ info: UNSTATED });
  const junk = new Uint8Array(5);
  assert.throws(() => decode(concat([head, frames[0], junk, frames[1]])), flacError("malformed"));
  assert.throws(() => decode(concat([flac, junk])), flacError("malformed", { sample: 1000 }));
});

Deno.test("junk after all of the stated audio is a warning, unless it hides more", () => {
  const { flac, pcm, frames } = flacOf();
  const junk = toLatin1("\xff\xf8 junk".repeat(9));
  const log = warningLog();
  assert.deepEqual(decode(concat([flac, junk]), { ...raw, onWarning: log.onWarning }), pcm);
  assert.deepEqual(log.codes(), ["bytes_ignored"]);
  for (const more of [flac, frames[3]]) {
    const expected = flacError("malformed", { offset: flac.length + junk.length });
    assert.throws(() => decode(concat([flac, junk, more])), expected);
  }
});

Deno.test("two files joined are an error that says so", () => {
  for (const info of [{}, UNSTATED]) {
    const { flac } = flacOf({ info });
    const expected = flacError("malformed", { message: /joined/, offset: flac.length });
    assert.throws(() => decode(concat([flac, flac])), expected);
  }
});

Deno.test("ID3 and APE tags around the stream are passed over in silence, at any chunking", async () => {
  const uint32 = (value: number) => new Uint8Array(Uint32Array.of(value).buffer);
  const item = concat([
    uint32(255),
    uint32(0),
    toLatin1("Title\0"),
    new Uint8Array(255).fill(0xff),
  ]);
  const ape = (flags: number) =>
    concat([toLatin1("APETAGEX"), ...[2000, item.length + 32, 1, flags, 0, 0].map(uint32)]);
  const id3v1 = toLatin1("TAG".padEnd(128, "x"));
  const id3v2 = toLatin1("ID3\x04\0\0\0\0\0\x05fLaC\0");
  const { flac, pcm } = flacOf({ length: 200, info: UNSTATED });

  for (
    const tags of [[id3v1], [id3v2], [ape(0xa0000000), item, ape(0x80000000), id3v1], [
      item,
      ape(0),
    ]]
  ) {
    for (const size of [1, 65536]) {
      const log = warningLog();
      const decoder = new FlacDecoderStream({ ...raw, onWarning: log.onWarning });
      const bytes = concat([id3v2, flac, ...tags]);
      assert.deepEqual(await collect(chunked(bytes, size).pipeThrough(decoder)), pcm);
      assert.deepEqual(log.codes(), []);
    }
  }
  assert.throws(() => decode(concat([flac, item])), flacError("malformed"));
});
