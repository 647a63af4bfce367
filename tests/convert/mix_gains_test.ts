import assert from "node:assert/strict";
import { decode, encode, FlacEncoderStream } from "../../mod.ts";
import { comm, form, ssnd, wav } from "../support/containers.ts";
import { CD, pcmOf, random } from "../support/signals.ts";
import { chunked, collect } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";

/** The channels of `fileOf` that leave no trace in a mix, whether it is made at once or of a FLAC. */
function silenced(channels: number, fileOf: (pcm: Uint8Array) => Uint8Array, viaFlac = false) {
  return [...Array(channels).keys()].filter((channel) => {
    // The value is the same in either order of bytes.
    const file = fileOf(
      pcmOf({ channels, bitsPerSample: 16 }, 4, (_, c) => c === channel ? 0x4040 : 0),
    );
    return [1, 2].some((count) => {
      const to = { channels: count };
      const mix = viaFlac
        ? decode(encode(file), { to, output: "raw" })
        : decode(encode(file, { to }), { output: "raw" });
      return mix.every((byte) => byte === 0);
    });
  });
}

Deno.test("Only a channel that is named as the low-frequency one is left out of a mix", () => {
  for (let channels = 3; channels <= 8; channels++) {
    const aiff = (pcm) => form("AIFF", [comm(4, { channels }), ssnd(pcm)]);
    for (const viaFlac of [false, true]) {
      const lost = (mask) => silenced(channels, (pcm) => wav(pcm, { channels, mask }), viaFlac);
      assert.deepEqual([0, 0x1, 0x3, 0x7, 0xb].map(lost), [[], [], [], [], [2]]);
      assert.deepEqual(silenced(channels, aiff, viaFlac), []);
    }
    assert.deepEqual(silenced(channels, (pcm) => wav(pcm, { channels })), []);
    const flac = (pcm) => encode(pcm, { format: { ...CD, channels } });
    assert.deepEqual(silenced(channels, flac), channels < 6 ? [] : [3]);
  }
});

Deno.test("Channels that cancel get a warning, at any depth and in any chunks", async () => {
  const next = random(1), noise = () => Array.from({ length: 9000 }, () => next() - 0.5);
  const [left, other] = [noise(), noise()];
  const rights = [
    [(i) => -left[i], ["channels_cancel"]],
    [(i) => -0.8 * left[i], ["channels_cancel"]],
    [(i) => left[i], []],
    [(i) => other[i], []],
    [() => 0, []],
  ];
  for (const bitsPerSample of [8, 12, 24, 32]) {
    for (const [right, expected] of rights) {
      const format = { ...CD, bitsPerSample }, { onWarning, codes } = warningLog();
      const pcm = pcmOf(
        format,
        9000,
        (i, c) => (c ? right(i) : left[i]) * 2 ** (bitsPerSample - 1),
      );
      const options = { format, to: { channels: 1 }, level: 0, onWarning };
      await collect(chunked(pcm, 333).pipeThrough(new FlacEncoderStream(options)));
      assert.deepEqual(codes(), expected);
    }
  }
});
