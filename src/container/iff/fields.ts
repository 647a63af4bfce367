import { concat, toLatin1 } from "../../streams/bytes.ts";

/** Text, bytes, or a whole number with its width in bytes. */
export type Field = string | Uint8Array | readonly [value: number, width: number];

/** Lays `fields` end to end. */
export function packFields(fields: readonly Field[], endian: "little" | "big"): Uint8Array {
  return concat(fields.map((field) => {
    if (typeof field === "string") return toLatin1(field);
    if (field instanceof Uint8Array) return field;
    const [value, width] = field;
    const bytes = Uint8Array.from({ length: width }, (_, at) => value / 256 ** at % 256);
    return endian === "little" ? bytes : bytes.reverse();
  }));
}
