const ROW_BYTES = 16;

/** Lines of an offset, sixteen bytes and their text. As in metaflac, zeros fill the last. */
export function* hexdump(bytes: Uint8Array): Generator<string> {
  const hex = (value: number, digits: number): string =>
    value.toString(16).toUpperCase().padStart(digits, "0");
  const pairs = Array.from({ length: 256 }, (_, byte) => `${hex(byte, 2)} `);
  for (let start = 0; start < bytes.length; start += ROW_BYTES) {
    let digits = "";
    let text = "";
    for (let at = start; at < start + ROW_BYTES; at++) {
      const byte = at < bytes.length ? bytes[at] : 0;
      digits += pairs[byte];
      text += at >= bytes.length ? " " : byte >= 32 && byte < 127 ? String.fromCharCode(byte) : ".";
    }
    yield `    ${hex(start, 8)}: ${digits}${text}`;
  }
}
