/** Sound audio under wrong frame numbers or a wrong length, through every way of reading it. */
import assert from "node:assert/strict";
import { decode, encode, finalizeMetadata, FlacDecoderStream, openFlac } from "../../mod.ts";
import { type StreamInfo, UNKNOWN_MD5 } from "../../src/format/stream_info.ts";
import { concat } from "../../src/streams/bytes.ts";
import { oggOf } from "../support/ogg.ts";
import { chunked, collect, md5 } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";
import { flacError, flacOf, frameOf, UNSTATED } from "./fixtures.ts";

type Numbering = (index: number, size: number) => { number: number; variable?: boolean };

const NUMBERINGS: Record<string, Numbering> = {
  "reset every second frame": (i) => ({ number: i % 2 }),
  "reset once": (i) => ({ number: i < 3 ? i : i - 3 }),
  "always 0": () => ({ number: 0 }),
  "from 1": (i) => ({ number: i + 1 }),
  "from a late sample": (i, size) => ({ number: 70_000 + i * size, variable: true }),
  "samples at both ends": (i, size) => i % 9 ? { number: i } : { number: i * size, variable: true },
  "samples in the second half": (i, size) =>
    i < 5 ? { number: i } : { number: i * size, variable: true },
  "samples in the middle": (i, size) =>
    i < 3 || i > 7 ? { number: i } : { number: i * size, variable: true },
};
const NO_MD5 = { md5: UNKNOWN_MD5 };
const raw = { output: "raw" } as const;

/** Ten frames of `size` samples, the last of them short. */
function numbered(numbering: Numbering, info: Partial<StreamInfo> = {}, size = 100) {
  const stream = flacOf({ length: 9.5 * size, blockSizes: [size], info });
  const frames = stream.frames.map((_, i) =>
    frameOf(stream.slice(i * size, (i + 1) * size), numbering(i, size))
  );
  return { ...stream, frames, flac: concat([stream.head, ...frames]) };
}

for (const [name, numbering] of Object.entries(NUMBERINGS)) {
  Deno.test(`frames numbered "${name}" give all the audio if the length or the MD5 vouches`, async () => {
    for (const info of [{}, NO_MD5, { totalSamples: 0 }]) {
      const { flac, pcm, slice } = numbered(numbering, info);
      for (const recover of [false, true]) {
        const log = warningLog();
        const decoder = new FlacDecoderStream({ ...raw, recover, onWarning: log.onWarning });
        assert.equal(md5(await collect(chunked(flac, 7).pipeThrough(decoder))), md5(pcm));
        assert.deepEqual(log.codes(), ["header_repaired"]);
      }
      assert.deepEqual(decode(flac, { ...raw, start: 420, end: 430 }), slice(420, 430));
      assert.equal(md5(decode(encode(flac), raw)), md5(pcm));
    }
  });

  Deno.test(`a seek among frames numbered "${name}" is exact`, async () => {
    // Without a length, a seek cannot see a stretch of the other kind that is over by the end.
    for (const info of name.includes("middle") ? [{}] : [{}, { totalSamples: 0 }]) {
      const { flac, head, frames, slice } = numbered(numbering, info, 16_000);
      for (const file of [flac, oggOf(head, frames)]) {
        const reader = await openFlac(file);
        for (const start of [90_000, 110_000, 150_000]) {
          const read = await collect(reader.read({ ...raw, start, end: start + 9 }));
          assert.equal(md5(read), md5(slice(start, start + 9)));
        }
      }
    }
  });
}

Deno.test("with nothing to vouch for them, numbers that start again are an error", () => {
  const { flac } = numbered(NUMBERINGS["reset once"], UNSTATED);
  assert.throws(() => decode(flac), flacError("malformed", { sample: 300 }));
});

Deno.test("missing, doubled and swapped frames stay errors, even for a range that ends early", () => {
  const orders = [
    "023456789",
    "1023456789",
    "0132456789",
    "0113456789",
    "0103456789",
    "01234567889",
  ];
  for (const info of [{}, NO_MD5, { totalSamples: 0 }]) {
    const { head, frames } = flacOf({ info });
    for (const order of [...orders, "5678901234", "0123456780", "0123401234"]) {
      const flac = concat([head, ...Array.from(order, (digit) => frames[Number(digit)])]);
      assert.throws(() => decode(flac), { name: "FlacError" }, order);
      // Without a length, a stream may start late, and then its first range is in order.
      if (order[0] !== "0" && "totalSamples" in info) continue;
      assert.throws(() => decode(flac, { end: 950 }), { name: "FlacError" }, order);
      assert.throws(() => encode(flac, { end: 950 }), { name: "FlacError" }, order);
    }
  }
});

Deno.test("a stated length that is too low gives way to the MD5", async () => {
  for (const totalSamples of [1, 900, 999]) {
    const { flac, pcm } = flacOf({ info: { totalSamples } });
    const log = warningLog();
    assert.deepEqual(decode(flac, { onWarning: log.onWarning }), decode(flacOf().flac));
    assert.deepEqual(log.codes(), ["length_mismatch"]);
    assert.deepEqual(decode(encode(flac), raw), pcm);
    const unpatched = encode(flac, { patchable: false, ignoreDeclaredLength: true });
    assert.deepEqual(decode(unpatched, raw), pcm);
    assert.equal((await finalizeMetadata(flac)).streamInfo.totalSamples, 1000);
    assert.deepEqual(await collect((await openFlac(flac)).read(raw)), pcm);
  }
  const { flac } = flacOf({ info: { totalSamples: 900, md5: "f".repeat(32) } });
  assert.throws(() => decode(flac), flacError("length_mismatch", { sample: 900 }));
});
