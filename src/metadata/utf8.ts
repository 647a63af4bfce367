/**
 * UTF-8 that loses nothing. A byte that is no part of a valid sequence becomes a lone surrogate,
 * U+DC80 to U+DCFF, which valid text never holds, and is written back as the same byte.
 */

let decoder: TextDecoder | undefined;
let encoder: TextEncoder | undefined;

export function decodeUtf8(bytes: Uint8Array): string {
  const plain = (decoder ??= new TextDecoder("utf-8", { ignoreBOM: true })).decode(bytes);
  if (!plain.includes("\ufffd")) return plain;
  let text = "";
  const codes: number[] = [];
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at];
    const length = Math.clz32(~(lead << 24));
    let code = lead & 0x7f >> length;
    let end = at + 1;
    while (end < at + length && bytes[end] >> 6 === 2) code = code << 6 | bytes[end++] & 63;
    const isValid = end === at + length && code >= [0x80, 0x800, 0x10000][length - 2] &&
      code <= 0x10ffff && code >> 11 !== 0xd800 >> 11;
    codes.push(isValid || lead < 0x80 ? code : 0xdc00 | lead);
    at = isValid ? end : at + 1;
    if (codes.length === 4096 || at === bytes.length) {
      text += String.fromCodePoint(...codes.splice(0));
    }
  }
  return text;
}

export function encodeUtf8(text: string): Uint8Array {
  encoder ??= new TextEncoder();
  const bytes = encoder.encode(text);
  if (!/[\udc80-\udcff]/u.test(text)) return bytes;
  // Each escape came out as the three bytes of U+FFFD: close them up to one.
  let from = 0;
  let to = 0;
  for (const character of text) {
    const code = character.codePointAt(0)!;
    const end = from + (code < 0x80 ? 1 : Math.clz32(~(bytes[from] << 24)));
    if (code >> 7 === 0xdc80 >> 7) bytes[to++] = code;
    else while (from < end) bytes[to++] = bytes[from++];
    from = end;
  }
  return bytes.subarray(0, to);
}
