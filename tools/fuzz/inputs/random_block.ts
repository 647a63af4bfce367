import { be, bytesOf } from "../../../tests/support/containers.ts";
import { block, comments, IRREGULAR_BLOCKS, picture } from "../../../tests/support/metadata.ts";
import { mutateBytes } from "../mutate.ts";
import type { Random } from "../random.ts";

const NAMES = ["TITLE", "title", "WAVEFORMATEXTENSIBLE_CHANNEL_MASK", "__proto__", "", "~\x7f"];
const VALUES = ["A", "0x0003", "0xFFFFFFFFF", "0x", "caf\xc3\xa9", "\xed\xa0\x80", "\xf0\x9f\x8e"];

/** A metadata block other than STREAMINFO, with its header. */
export function randomBlock(random: Random): Uint8Array {
  const data = random.bytes(random.size(60));
  const long = (): number[] => be(random.oneIn(3) ? random.edge(64) : random.size(400), 8);
  const tag = (): string => `${random.pick(NAMES)}=${random.pick(VALUES)}`;
  const counted = (items: Uint8Array[]): Uint8Array => bytesOf([items.length], ...items);
  const index = (number: number): Uint8Array => bytesOf(long(), [number, 0, 0, 0]);
  const track = (number: number): Uint8Array =>
    bytesOf(
      long(),
      [number + 1],
      "AB1234567890",
      new Uint8Array(14),
      counted(random.some(3, index)),
    );
  return random.pick([
    () => block(1, new Uint8Array(data.length)),
    () => block(2, random.pick(["riff", "aiff", "w64 ", "test"]), data),
    () => block(3, ...random.some(5, () => bytesOf(long(), long(), be(random.edge(16), 2)))),
    () => block(4, comments(random.pick(VALUES), ...random.some(5, tag))),
    () => block(4, comments("vendor", ...random.some(5, tag))),
    () => {
      const flags = [random.pick([0, 0x80]), ...new Uint8Array(258)];
      return block(5, "123".padEnd(128, "\0"), long(), flags, counted(random.some(3, track)));
    },
    () => picture(random.size(30), random.pick(VALUES), data),
    () => block(random.between(0, 127), data),
    () => random.pick(IRREGULAR_BLOCKS),
  ])();
}

/** Changes a block's body, and mostly keeps its length true, so that the body is parsed. */
export function mutateBlock(original: Uint8Array, random: Random): Uint8Array {
  const body = mutateBytes(original.subarray(4), random);
  return bytesOf([random.mostly(original[0], 3)], be(random.mostly(body.length, 24), 3), body);
}
