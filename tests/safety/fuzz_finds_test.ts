/** What the fuzzer has found, each reduced to its cause. */
import assert from "node:assert/strict";
import { decode, readForeignMetadata } from "../../mod.ts";
import { repairPage, withCrc8 } from "../../tools/fuzz/inputs/checksums.ts";
import { flacError, flacOf } from "../decode/fixtures.ts";
import { bytesOf, chunk, comm, fmt, form, le, riff, ssnd } from "../support/containers.ts";

Deno.test("An Ogg stream whose first packet is never whole is an error, even in recovery", () => {
  // The page claims to continue a packet, so recovery drops what it holds as the end of a lost one.
  const [header] = flacOf().pages();
  const page = header.slice(0, 28 + header[27]);
  page[5] |= 1;
  assert.throws(
    () => decode(repairPage(page), { recover: true }),
    flacError("truncated", { message: /no metadata/ }),
  );
});

Deno.test("Foreign metadata is refused where the encoder would find other audio", async () => {
  const files = [
    // An audio chunk that is empty has a placeholder for a size, so what follows is audio.
    form("AIFF", [comm(0), ssnd([]), chunk("FVER", [], { big: true })]),
    riff([fmt(), chunk("data", le(1)), chunk("abcd", [])]),
    // The reader obeys the later of two format chunks.
    riff([fmt({ rate: 8000 }), fmt({ rate: 44100 }), chunk("data", le(1))]),
  ];
  for (const file of files) {
    await assert.rejects(readForeignMetadata(file), flacError("unsupported", { message: /doubt/ }));
  }
});

Deno.test("Frames that lack their STREAMINFO are not called AAC", () => {
  const frame = bytesOf(withCrc8(bytesOf([0xff, 0xf8, 0xc0, 0x00, 0x00])), new Uint8Array(5));
  assert.throws(() => decode(frame), flacError("unknown_format", { message: /no whole frame/ }));
});
