import assert from "node:assert/strict";
import { recognise } from "../../src/formats/recognise.ts";
import { ParserCore } from "../../src/streams/core.ts";
import { bytesOf, form, ID3V2, le, w64, wav } from "../support/containers.ts";
import { flacOf } from "../decode/fixtures.ts";
import { music } from "../support/signals.ts";

function kindOf(file: Uint8Array) {
  const core = new ParserCore(recognise);
  for (const byte of file) Array.from(core.push(Uint8Array.of(byte)));
  Array.from(core.finish());
  return core.outcome?.value?.name;
}

Deno.test("recognise tells what can be read from its bytes, after any ID3v2 tag", () => {
  // The frame of the first example in RFC 9639.
  const frame = Uint8Array.fromHex("fff869180000bf0358fd03128baa9a"), { flac } = flacOf();
  const kinds = {
    "WAV": [wav([])],
    "Wave64": [w64([])],
    "AIFF-C": [form("AIFC", [])],
    "RF64": [bytesOf("BW64", le(0), "WAVE")],
    "FLAC": [bytesOf("fLaC"), frame, bytesOf("ICY 200 OK\r\n\r\n", flac)],
    "Ogg FLAC": [bytesOf("OggS")],
  };
  for (const [kind, files] of Object.entries(kinds)) {
    for (const file of files) {
      for (const tag of [[], ID3V2, bytesOf(ID3V2, [0, 0])]) {
        assert.equal(kindOf(bytesOf(tag, file)), kind);
      }
    }
  }
});

Deno.test("recognise names what cannot be read", () => {
  const cases: [string, Uint8Array][] = [
    ["MP3", bytesOf([0xff, 0xfb, 0x90, 0x64])],
    ["MP3", bytesOf(ID3V2, [0xff, 0xf3, 0x44, 0xc4])],
    ["AAC", bytesOf([0xff, 0xf1, 0x50, 0x80, 0x2e, 0x7f, 0xfc])],
    ["MP4", bytesOf([0, 0, 0, 0x20], "ftypM4A ")],
    ["WebM", bytesOf([0x1a, 0x45, 0xdf, 0xa3])],
    ["HTML", bytesOf("\xef\xbb\xbf\r\n  <!DOCTYPE HTML>")],
    ["HTML", bytesOf("<html><head><title>502 Bad Gateway")],
    ["XML", bytesOf('<?xml version="1.0"?><Error>')],
    ["JSON", bytesOf('{\n  "error": {"code": 401}}')],
    ["JSON", bytesOf('[{"message":"no"}]')],
    ["JSON", bytesOf("{}")],
  ];
  for (const [name, file] of cases) {
    assert.throws(() => kindOf(file), { code: "unsupported", message: RegExp(`^This is ${name}`) });
  }
  assert.throws(() => kindOf(bytesOf()), { code: "unknown_format", message: /empty/ });
});

Deno.test("recognise quotes a short message in plain text", () => {
  assert.throws(() => kindOf(bytesOf("Unauthorized\n")), { message: /text.*"Unauthorized"/ });
});

Deno.test("recognise says how to describe unknown bytes as raw PCM", () => {
  const quiet = bytesOf([0xff, 0xff, 0xfe, 0xff, 0, 0]);
  for (const file of [music({ channels: 2, bitsPerSample: 16 }, 50), new Uint8Array(99), quiet]) {
    assert.throws(() => kindOf(file), { code: "unknown_format", option: "format", message: /raw/ });
  }
});
