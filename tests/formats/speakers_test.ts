import assert from "node:assert/strict";
import { decode, encode, type EncodeOptions, getTags, readMetadata } from "../../mod.ts";
import { be, bytesOf, chunk, comm, form, readAudio, ssnd, wav } from "../support/containers.ts";
import { music } from "../support/signals.ts";
import { warningLog } from "../support/warnings.ts";

const pcmOf = (channels: number) => music({ channels, bitsPerSample: 16 }, 50);
const masked = (channels: number, mask: number) => wav(pcmOf(channels), { channels, mask });

function codesOf(input: Uint8Array, options: EncodeOptions = {}) {
  const { codes, onWarning } = warningLog();
  encode(input, { ...options, onWarning });
  return codes();
}

function aiff(channels: number, ...chunks: Uint8Array[]) {
  const common = comm(50);
  common[9] = channels;
  return form("AIFF", [common, ...chunks, ssnd(pcmOf(channels))]);
}

Deno.test("a channel mask of 0 comes back, after re-encoding too", () => {
  for (const channels of [1, 2, 4, 6]) {
    const file = masked(channels, 0), flac = encode(file);
    assert.deepEqual(decode(flac), file);
    assert.deepEqual(decode(encode(flac, { metadata: () => [] })), file);
  }
  assert.equal(readAudio(decode(encode(wav(pcmOf(6), { channels: 6 })))).channelMask, 0x60f);
});

Deno.test("a stream that needs the mask's tag is outside the subset", () => {
  for (const [channels, mask] of [[1, 8], [2, 0x30], [4, 0x107], [4, 0], [6, 3]]) {
    const file = masked(channels, mask);
    assert.deepEqual(codesOf(file), ["not_subset"]);
    assert.deepEqual(codesOf(encode(file)), ["not_subset"]);
    assert.deepEqual(codesOf(file, { lax: true }), []);
  }
  assert.deepEqual(codesOf(masked(2, 3), { channelMask: 0x30 }), ["not_subset"]);
  for (const [channels, mask] of [[1, 4], [2, 3], [2, 0], [5, 0x37], [6, 0x3f], [6, 0x60f]]) {
    assert.deepEqual(codesOf(masked(channels, mask)), []);
  }
});

Deno.test("AIFF's own order of channels is warned of, and recorded", async () => {
  for (const channels of [4, 6, 8]) {
    const file = aiff(channels), flac = encode(file);
    assert.deepEqual(codesOf(file, { lax: true }), ["channel_order"]);
    assert.deepEqual(getTags((await readMetadata(flac)).metadata), {
      WAVEFORMATEXTENSIBLE_CHANNEL_MASK: ["0x0000"],
      CHANNEL_ORDER: ["AIFF"],
    });
    assert.deepEqual(decode(flac, { output: "aiff" }), file);
  }
  for (const channels of [2, 3, 5]) assert.deepEqual(codesOf(aiff(channels)), []);
  assert.deepEqual(codesOf(aiff(6), { channelMask: 0x3f }), []);
});

Deno.test("an AIFF's CHAN chunk gives the speakers, where a mask can state them", async () => {
  const layout = (tag: number, bitmap = 0) =>
    chunk("CHAN", bytesOf(be(tag), be(bitmap), be(0)), { big: true });
  const tagsOf = async (file: Uint8Array) => getTags((await readMetadata(encode(file))).metadata);
  assert.deepEqual(await tagsOf(aiff(6, layout(0x790006))), {
    WAVEFORMATEXTENSIBLE_CHANNEL_MASK: ["0x060F"],
    CHANNEL_ORDER: ["AIFF 007900060000000000000000"],
  });
  // A bitmap; 4.0; and 5.1 and 5.0 in the order of film, with the centre second.
  const cases = [[3, 0x10000, 0xb], [4, 0x730004, 0x107], [6, 0x7b0006, 0], [5, 0x770005, 0]];
  for (const [channels, tag, mask] of cases) {
    const file = aiff(channels, layout(tag, tag === 0x10000 ? mask : 0));
    assert.deepEqual(codesOf(file, { lax: true }), ["channel_order"]);
    assert.equal(readAudio(decode(encode(file))).channelMask, mask);
  }
  assert.deepEqual(await tagsOf(aiff(5, layout(0x750005))), {});
});
