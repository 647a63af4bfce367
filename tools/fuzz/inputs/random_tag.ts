import { bytesOf, ID3V1, ID3V2, le } from "../../../tests/support/containers.ts";
import type { Random } from "../random.ts";

/** What taggers add to a file of any kind: ID3v1, ID3v2, or APE with or without its header. */
export function randomTag(random: Random): Uint8Array {
  if (random.oneIn(2)) return random.pick([ID3V1, ID3V2]);
  const item = (): Uint8Array => bytesOf(le(random.mostly(3, 32)), le(0), "Title\0abc");
  const items = bytesOf(...random.some(3, item)), size = le(random.mostly(32 + items.length, 32));
  const frame = (flags: number): Uint8Array =>
    bytesOf("APETAGEX", le(2000), size, le(1), le(flags), le(0, 8));
  return bytesOf(random.oneIn(2) ? frame(0xa0000000) : [], items, frame(0));
}
