import assert from "node:assert/strict";
import { decode } from "../../src/output/decode.ts";
import { FlacDecoderStream } from "../../src/output/flac_decoder_stream.ts";
import { concat, viewOf } from "../../src/streams/bytes.ts";
import { CD } from "../support/signals.ts";
import { chunked, collect } from "../support/streams.ts";
import { flacError, flacOf, flipped } from "./fixtures.ts";

const raw = { output: "raw" } as const;
const first = flacOf({ blocks: [{ type: "vorbis-comment", vendor: "test", comments: ["A=1"] }] });
const second = flacOf({ seed: 2, length: 250 });
const chain = concat([...first.pages(1), ...second.pages(2)]);
const both = concat([first.pcm, second.pcm]);

Deno.test("a chain is decoded whole, under a header that claims no false length", async () => {
  for (const size of [1, 65536]) {
    const decoder = new FlacDecoderStream();
    const wav = await collect(chunked(chain, size).pipeThrough(decoder));
    assert.deepEqual(wav.subarray(44), both);
    assert(viewOf(wav).getUint32(40, true) > 1e9);
    const { container, metadata, md5Status, sampleCount } = await decoder.result;
    assert.deepEqual([container, metadata, md5Status, sampleCount], [
      "ogg",
      first.blocks,
      "matched",
      1250,
    ]);
  }
});

Deno.test("one link is chosen by place or by serial number", () => {
  assert.deepEqual(decode(chain, { ...raw, links: "first" }), first.pcm);
  assert.deepEqual(decode(chain, { ...raw, serialNumber: 2 }), second.pcm);
  assert.throws(() => decode(chain, { serialNumber: 3 }), flacError("unsupported"));
});

Deno.test("a range counts samples through the whole chain", () => {
  for (const [start, end] of [[950, 1100], [0, 1000], [1000, 1250]]) {
    assert.deepEqual(decode(chain, { ...raw, start, end }), both.slice(4 * start, 4 * end));
  }
});

Deno.test("each link is held to its own length, MD5 and to the output's format", () => {
  const after = (link: typeof first) => () => decode(concat([...first.pages(1), ...link.pages(2)]));
  assert.throws(
    after(flacOf({ info: { md5: "e".repeat(32) } })),
    flacError("md5_mismatch", { sample: 2000 }),
  );
  assert.throws(
    after(flacOf({ format: { ...CD, sampleRate: 8000 } })),
    flacError("format_changed"),
  );
  const cut = concat([...first.pages(1).slice(0, 5), ...second.pages(2)]);
  assert.throws(() => decode(cut), flacError("truncated", { sample: 400 }));
});

Deno.test("a damaged or lost page is an error, or with recovery a gap", () => {
  const pages = first.pages();
  const offset = concat(pages.slice(0, 4)).length;
  const expected = first.pcm.slice().fill(0, 1200, 1600);
  for (
    const [page, code] of [[flipped(pages[4], 99), "crc_mismatch"], [
      new Uint8Array(0),
      "malformed",
    ]] as const
  ) {
    const bytes = concat(pages.with(4, page));
    assert.throws(() => decode(bytes), flacError(code, { offset, sample: 300 }));
    assert.deepEqual(decode(bytes, { ...raw, recover: true }), expected);
  }
});
