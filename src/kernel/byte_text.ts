/**
 * Bytes as printable ASCII, for the kernel's copy in a JavaScript module. Base64 spells a run of
 * bytes in three ways, which costs a third more after gzip. Here a byte is always the same one or
 * two characters: a digit from "#" to "x", after "y" or "z" if it is 86 or 172 more than that.
 */

const FIRST_DIGIT = 35;
const BASE = 86;

export function bytesToText(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => {
    return ["", "y", "z"][Math.floor(byte / BASE)] + String.fromCharCode(FIRST_DIGIT + byte % BASE);
  }).join("");
}

export function textToBytes(text: string): Uint8Array<ArrayBuffer> {
  // Decoding in place is safe, since no byte is shorter than a character.
  const bytes = new TextEncoder().encode(text);
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    const digit = bytes[i] - FIRST_DIGIT;
    bytes[length++] = digit < BASE ? digit : (digit - BASE + 1) * BASE + bytes[++i] - FIRST_DIGIT;
  }
  return bytes.subarray(0, length);
}
