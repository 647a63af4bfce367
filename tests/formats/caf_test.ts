import assert from "node:assert/strict";
import { planRanges } from "../../src/ranges/mod.ts";
import { be, bytesOf, caf, cafChunk, cafData, desc, le } from "../support/containers.ts";
import { transcribe } from "../support/encoding.ts";
import { MONO, music } from "../support/signals.ts";

const PCM = music(MONO, 300);
const info = (...texts: string[]) =>
  cafChunk(
    "info",
    bytesOf(be(texts.length / 2), new TextEncoder().encode(texts.join("\0") + "\0")),
  );
const named = (kind: number, channels: number) =>
  cafChunk("chan", bytesOf(be(kind << 16 | channels), be(0, 8)));
const labelled = (...labels: number[]) =>
  cafChunk(
    "chan",
    bytesOf(
      be(0, 8),
      be(labels.length),
      ...labels.map((label) => bytesOf(be(label), new Uint8Array(16))),
    ),
  );

/** One sample, in which each channel has its own number. */
function surround(channels: number, layout: Uint8Array) {
  const pcm = Array.from({ length: channels }, (_, i) => i);
  return caf(desc({ channels, bits: 8 }), layout, cafData(pcm));
}

Deno.test("CAF's audio is whole when its size is unknown, or was never brought up to date", async () => {
  for (const size of [-1, 4, 0]) {
    const { pcm, codes } = await transcribe(caf(desc(), cafData(PCM, size)));
    assert.deepEqual({ pcm, codes }, { pcm: PCM, codes: [] });
  }
  const { pcm, codes } = await transcribe(caf(desc(), cafData(PCM, 104)));
  assert.deepEqual({ pcm, codes }, { pcm: PCM, codes: ["length_mismatch"] });
});

Deno.test("CAF with no samples, or with one, is read", async () => {
  for (const audio of [[], [1, 2]]) {
    const { pcm, codes } = await transcribe(caf(desc(), cafData(audio), cafChunk("free", [0])));
    assert.deepEqual([[...pcm], codes], [audio, []]);
  }
});

Deno.test("A zero after CAF's audio of an odd size is padding only if no more audio follows", async () => {
  const head = caf(desc({ bits: 8 }), cafData([1, 2, 3]));
  const padded = await transcribe(bytesOf(head, [0], cafChunk("free", [0])));
  assert.deepEqual([[...padded.pcm], padded.codes], [[1, 2, 3], []]);
  const longer = await transcribe(bytesOf(head, [0, 5]));
  assert.deepEqual([[...longer.pcm], longer.codes], [[1, 2, 3, 0, 5], ["length_mismatch"]]);
});

Deno.test("A CAF from a pipe that lacks its last header keeps all of its audio", async () => {
  const head = caf(desc(), cafData([]));
  const { pcm, codes } = await transcribe(bytesOf(head, head, PCM));
  assert.deepEqual({ pcm, codes }, { pcm: PCM, codes: [] });
});

Deno.test("A second file behind a CAF of unknown length is refused, and its name alone is audio", async () => {
  const head = caf(desc(), cafData([]));
  const piped = [caf(desc(), cafData(PCM, -1)), bytesOf(head, head, PCM, head)];
  for (const file of piped) {
    const message = RegExp(`second file starts at byte ${file.length}:`);
    await assert.rejects(transcribe(bytesOf(file, file)), { code: "unsupported", message });
  }
  const audio = bytesOf(PCM, "caff", PCM, "caff");
  for (const file of [caf(desc(), cafData(audio, -1)), bytesOf(head, head, audio, head)]) {
    const { pcm, codes } = await transcribe(file);
    assert.deepEqual({ pcm, codes }, { pcm: audio, codes: [] });
  }
});

Deno.test("CAF's samples lie high in bytes that are wider than they are", async () => {
  const file = caf(desc({ bits: 24, width: 4 }), cafData(le(0x12345600)));
  assert.deepEqual([...(await transcribe(file)).pcm], [0x56, 0x34, 0x12]);
});

Deno.test("CAF's channels are put in FLAC's order", async () => {
  const cases: [Uint8Array, number[], string][] = [
    [named(114, 3), [1, 2, 0], "0x0007"],
    [named(123, 6), [0, 2, 1, 5, 3, 4], "0x060F"],
    [named(124, 6), [1, 2, 0, 5, 3, 4], "0x060F"],
    [named(116, 4), [1, 2, 0, 3], "0x0107"],
    [labelled(2, 1), [1, 0], "0x0003"],
    [labelled(1, 2, 3, 4, 5, 6, 33, 34), [0, 1, 2, 3, 6, 7, 4, 5], "0x063F"],
    [cafChunk("chan", bytesOf(be(1 << 16), be(0xb), be(0))), [0, 1, 2], "0x000B"],
  ];
  for (const [layout, order, mask] of cases) {
    const { pcm, tags, codes } = await transcribe(surround(order.length, layout), { lax: true });
    assert.deepEqual([[...pcm], codes], [order, []]);
    assert.deepEqual(tags, { WAVEFORMATEXTENSIBLE_CHANNEL_MASK: [mask] });
  }
});

Deno.test("A CAF layout that no mask can state keeps its order, with a tag and a warning", async () => {
  for (
    const layout of [named(107, 4), named(121, 6), labelled(1, 1, 2, 3), labelled(1, 2, 3, 400)]
  ) {
    const { pcm, tags, codes } = await transcribe(surround(4, layout), { lax: true });
    assert.deepEqual([[...pcm], codes], [[0, 1, 2, 3], ["channel_order"]]);
    assert.match(tags.CHANNEL_ORDER[0], /^CAF [0-9a-f]+$/);
  }
});

Deno.test("Ranges refuse a CAF whose channels must be reordered", async () => {
  await assert.rejects(planRanges(surround(3, named(114, 3))), /in another order/);
});

Deno.test("CAF's text becomes tags, without what describes the file", async () => {
  const text = info(
    "title",
    "Zażółć",
    "track number",
    "3/12",
    "year",
    "2020",
    "comments",
    "",
    "encoder",
    "x",
    "key signature",
    "Cm",
  );
  const { tags, codes } = await transcribe(caf(desc(), text, cafData(PCM)));
  assert.deepEqual(codes, []);
  assert.deepEqual(tags, {
    TITLE: ["Zażółć"],
    TRACKNUMBER: ["3"],
    TRACKTOTAL: ["12"],
    DATE: ["2020"],
    KEYSIGNATURE: ["Cm"],
  });
});

Deno.test("What a CAF holds beside its audio is carried over or named in a warning", async () => {
  const late = caf(desc(), cafData(PCM), info("title", "Late"));
  assert.deepEqual((await transcribe(late, { tagsFromInput: true })).tags, { TITLE: ["Late"] });
  const cases: [Uint8Array, string][] = [
    [late, "metadata_dropped"],
    [caf(desc(), cafChunk("mark", be(0, 8)), cafData(PCM)), "metadata_dropped"],
    [caf(desc(), cafData(PCM), named(100, 1)), "metadata_dropped"],
    [caf(desc(), cafData(PCM), cafChunk("free", [0], 9)), "bytes_ignored"],
    [caf(desc(), cafData(bytesOf(PCM, [7]), -1)), "bytes_ignored"],
    [caf(desc({ rate: 8000.25 }), cafData(PCM)), "header_repaired"],
  ];
  for (const [file, code] of cases) {
    const { pcm, codes } = await transcribe(file);
    assert.deepEqual({ pcm, codes }, { pcm: PCM, codes: [code] });
  }
});

Deno.test("A CAF that cannot be read gets an error that names the cause", async () => {
  const good = caf(desc(), cafData(PCM));
  const cases: [Uint8Array, string, RegExp][] = [
    [caf(desc({ codec: "ima4" }), cafData(PCM)), "unsupported", /"ima4" in a CAF file/],
    [caf(desc({ channels: 9 }), cafData(PCM)), "unsupported", /channels/],
    [caf(desc({ rate: 0 }), cafData(PCM)), "malformed", /sampleRate/],
    [caf(desc({ flags: 3, bits: 32 }), cafData(PCM)), "unsupported", /float/],
    [caf(desc(), new Uint8Array(40)), "malformed", /no chunk at byte 52/],
    [good.subarray(0, 30), "truncated", /CAF header/],
    [good.subarray(0, -2), "length_mismatch", /299 of the 300/],
    [bytesOf(good, good), "unsupported", /second file starts at byte 668/],
  ];
  for (const [file, code, message] of cases) {
    await assert.rejects(transcribe(file), { code, message });
  }
});
