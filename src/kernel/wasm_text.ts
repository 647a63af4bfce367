/**
 * WebAssembly as printable text, which is how the kernel is embedded in JavaScript. Base64 spells a
 * run of bytes in three ways, which hides its repeats from gzip. Here a byte is always the same one
 * or two characters. The numbers of locals come apart, after a "!", since code that differs only in
 * them is the most common repeat of all.
 */

const FIRST_DIGIT = "#".charCodeAt(0);
/** The digits run from "#" to "|". A "}" before one adds this much to it, and a "~" twice that. */
const BASE = 90;

/** Whether `byte` can be `local.get`, `local.set` or `local.tee`. A false match does no harm. */
function takesLocal(byte: number): boolean {
  return byte >= 0x20 && byte <= 0x22;
}

export function wasmToText(wasm: Uint8Array): string {
  const spell = (byte: number): string =>
    ["", "}", "~"][Math.floor(byte / BASE)] + String.fromCharCode(FIRST_DIGIT + byte % BASE);
  let code = "", locals = "";
  for (let at = 0; at < wasm.length; at++) {
    code += spell(wasm[at]);
    if (takesLocal(wasm[at]) && at + 1 < wasm.length) locals += spell(wasm[++at]);
  }
  return `${code}!${locals}`;
}

export function textToWasm(text: string): Uint8Array<ArrayBuffer> {
  const [code, locals] = text.split("!").map(readDigits);
  const wasm = new Uint8Array(code.length + locals.length);
  for (let at = 0, i = 0, j = 0; at < wasm.length;) {
    const byte = wasm[at++] = code[i++];
    if (takesLocal(byte)) wasm[at++] = locals[j++];
  }
  return wasm;
}

function readDigits(text: string): Uint8Array {
  // Decoding in place is safe, since no byte is shorter than a character.
  const bytes = new TextEncoder().encode(text);
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    const digit = bytes[i] - FIRST_DIGIT;
    bytes[length++] = digit < BASE ? digit : (digit - BASE + 1) * BASE + bytes[++i] - FIRST_DIGIT;
  }
  return bytes.subarray(0, length);
}
