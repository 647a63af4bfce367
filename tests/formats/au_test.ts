import assert from "node:assert/strict";
import { au, be, bytesOf } from "../support/containers.ts";
import { transcribe } from "../support/encoding.ts";
import { MONO, music } from "../support/signals.ts";

const PCM = music(MONO, 300), STORED = PCM.map((_, at) => PCM[at ^ 1]);

Deno.test("AU's audio is whole whatever size its header states", async () => {
  for (
    const [size, ...expected] of [[600], [-1], [0], [0x7fffffff], [100, "length_mismatch"]] as const
  ) {
    const { pcm, codes } = await transcribe(au(STORED, { size }));
    assert.deepEqual({ pcm, codes }, { pcm: PCM, codes: expected });
  }
  assert.equal((await transcribe(au([]))).pcm.length, 0);
});

Deno.test("A second file behind an AU of unknown length is refused, wherever the first stops", async () => {
  for (const size of [-1, 0, 100]) {
    for (const length of [597, 598, 599, 600]) {
      const file = bytesOf(au(STORED.subarray(0, length), { size }), au(STORED, { size }));
      const message = RegExp(`second file starts at byte ${24 + length}:`);
      await assert.rejects(transcribe(file), { code: "unsupported", message });
    }
  }
});

Deno.test("Samples that spell the start of an AU file are audio", async () => {
  for (
    const audio of [bytesOf(".snd.snd", STORED, ".snd"), bytesOf(STORED, "..sn"), bytesOf("..")]
  ) {
    const { pcm, codes } = await transcribe(au(audio, { size: -1 }));
    assert.deepEqual({ pcm, codes }, { pcm: audio.map((_, at) => audio[at ^ 1]), codes: [] });
  }
});

Deno.test("AU's text becomes tags", async () => {
  const tagsOf = async (text: string) => (await transcribe(au(STORED, { text }))).tags;
  assert.deepEqual(await tagsOf("Title=A=B\nTrack=3\0\0"), { TITLE: ["A=B"], TRACKNUMBER: ["3"] });
  assert.deepEqual(await tagsOf("Processed by SoX\0\0\0\0"), { COMMENT: ["Processed by SoX"] });
  assert.deepEqual(await tagsOf("\0\0\0\0"), {});
});

Deno.test("An AU file that cannot be read gets an error that names the cause", async () => {
  const good = au(STORED);
  const cases: [Uint8Array, string, RegExp][] = [
    [au(STORED, { encoding: 23 }), "unsupported", /encoding 23 in an AU file/],
    [au(STORED, { channels: 0 }), "malformed", /channels/],
    [bytesOf(".snd", be(8), good.subarray(8)), "malformed", /audio at byte 8/],
    [good.subarray(0, 20), "truncated", /AU header/],
    [good.subarray(0, -2), "length_mismatch", /299 of the 300/],
    [bytesOf(good, good), "unsupported", /second file starts at byte 624/],
  ];
  for (const [file, code, message] of cases) {
    await assert.rejects(transcribe(file), { code, message });
  }
});
