/** Metadata built byte by byte, without the code under test. */
import { be, bytesOf, le, type Part } from "./containers.ts";

export function utf8(text: string) {
  return new TextEncoder().encode(text);
}

export function block(code: number, ...parts: Part[]) {
  const body = bytesOf(...parts);
  return bytesOf([code], be(body.length, 3), body);
}

/** 44.1 kHz 16-bit stereo, of 441,000 samples. */
export const STREAMINFO = block(
  0,
  [16, 0, 16, 0, 0, 0, 14, 0, 1, 0],
  [0x0a, 0xc4, 0x42, 0xf0],
  be(441_000, 4),
  "0123456789abcdef",
);

/** The body of a VORBIS_COMMENT block. */
export function comments(vendor: Part, ...tags: Part[]) {
  const sized = (text: Part) => bytesOf(le(text.length, 4), text);
  return bytesOf(sized(vendor), le(tags.length, 4), ...tags.map(sized));
}

export function seekPoint(sample: bigint, offset: bigint, blockSize: number) {
  return bytesOf(be(sample, 8), be(offset, 8), be(blockSize, 2));
}

export const PLACEHOLDER = 2n ** 64n - 1n;

export function padding(length: number) {
  return block(1, new Uint8Array(length));
}

export function picture(type: number, description: Part, data: Part) {
  const sized = (part: Part) => bytesOf(be(part.length, 4), part);
  const numbers = [3, 2, 24, 0].map((number) => be(number, 4));
  return block(
    6,
    be(type, 4),
    sized("image/png"),
    sized(description),
    ...numbers,
    sized(data),
  );
}

/** The marker and `blocks`, the last of them marked so. */
export function metadata(...blocks: Uint8Array[]) {
  const last = blocks.at(-1)!.slice();
  last[0] |= 0x80;
  return bytesOf("fLaC", ...blocks.slice(0, -1), last);
}

export const ID3V2 = bytesOf("ID3", [4, 0, 0, 0, 0, 1, 2], "x".repeat(130));

/** Blocks that typed fields cannot express exactly, or that hold what is not text. */
export const IRREGULAR_BLOCKS = [
  block(4, comments("v\xff", "TITLE=caf\xe9", "no equals", "NUL=a\0b", utf8("X=\ufeff\ufffd")), [
    1,
  ]),
  block(
    3,
    seekPoint(2n ** 60n + 1n, 2n ** 64n - 2n, 7),
    seekPoint(PLACEHOLDER, 5n, 6),
    seekPoint(3n, 4n, 5),
  ),
  block(
    5,
    "12\0hidden".padEnd(128, "\0"),
    be(2n ** 64n - 3n, 8),
    new Uint8Array(259).fill(0x55),
    [1],
    be(2n ** 53n + 1n, 8),
    [255],
    new Uint8Array(27),
  ),
  picture(99, "d\xe9j\xe0", "data"),
  block(2, "\0\xffab", "da ta\n\x80"),
  block(42, "from the future, and more than a row"),
];
