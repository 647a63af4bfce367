import { be, bytesOf, le } from "../../tests/support/containers.ts";
import type { Random } from "./random.ts";

/** A copy of `input` with a few changes. `words` are strings that mean something in its format. */
export function mutateBytes(
  input: Uint8Array,
  random: Random,
  words: readonly string[] = ["\0\0\0\0", "\xff\xff\xff\xff"],
): Uint8Array {
  let result: Uint8Array = input.slice();
  for (let count = 1 + random.size(4); count > 0; count--) {
    // Headers come first, and hold most of what can be wrong.
    const at = random.below(random.oneIn(4) ? Math.min(result.length, 48) : result.length);
    const width = random.pick([1, 2, 3, 4, 4, 8]), span = 1 + random.size(64);
    const replace = (length: number, part: string | Uint8Array | number[]): Uint8Array =>
      bytesOf(result.subarray(0, at), part, result.subarray(at + length));
    const word = random.pick(words), from = random.below(result.length);
    result = random.pick([
      () => replace(1, [result[at] ^ 1 << random.below(8)]),
      () => replace(1, [result[at] ^ 1 << random.below(8)]),
      () => replace(1, [result[at] + random.between(-4, 4)]),
      () => replace(width, random.bytes(width)),
      () => replace(width, random.pick([le, be])(random.edge(8 * width), width)),
      () => replace(span, new Uint8Array(span).fill(random.pick([0, 0xff]))),
      () => replace(random.pick([0, word.length]), word),
      () => replace(random.pick([0, span]), result.subarray(from, from + span)),
      () => replace(random.oneIn(3) ? Infinity : span, []),
    ])();
  }
  return result;
}

/** A copy of `items` with one dropped, repeated or moved. */
export function mutateList<T>(items: readonly T[], random: Random): T[] {
  const result = [...items];
  const taken = result.splice(random.below(result.length), 1);
  for (let copies = random.below(3); copies > 0; copies--) {
    result.splice(random.between(0, result.length), 0, ...taken);
  }
  return result;
}

const ODD_VALUES = [undefined, null, NaN, -1, 0.5, Infinity, "lpc", "fixed", "constant", true];

/** Changes one value somewhere in plain data, in place. */
export function mutateData(data: object, random: Random): void {
  const holder = data as Record<string, unknown>;
  const key = random.pick(Object.keys(holder)) ?? "0", value = holder[key];
  if (typeof value === "object" && value !== null && !random.oneIn(12)) mutateData(value, random);
  else if (Array.isArray(value) && !random.oneIn(4)) holder[key] = mutateList(value, random);
  else if (typeof value === "number" && !random.oneIn(8)) {
    holder[key] = random.pick([
      value + random.pick([-2, -1, 1, 2]),
      random.below(33),
      random.edge(random.pick([5, 16, 34])) * random.pick([1, -1]),
    ]);
  } else {
    const others = ["mid-side", "left-side", "side-right", "verbatim", [], {}];
    holder[key] = random.pick([...ODD_VALUES, ...others, { escapeBits: random.below(33) }]);
  }
}
