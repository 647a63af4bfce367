/**
 * Compiles the AssemblyScript kernel into src/kernel/generated. With `--check`, it writes nothing and
 * fails if the committed files differ from what the source gives.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { bytesToText } from "../src/kernel/byte_text.ts";
import { compileKernel } from "./compile_kernel.ts";

const wasm = await compileKernel("src/kernel/assembly/mod.ts");
const module = "// Generated from src/kernel/assembly by `deno task build:kernel`. Do not edit.\n" +
  `export const KERNEL_TEXT: string =\n  ${JSON.stringify(bytesToText(wasm))};\n`;
const files = { "kernel.wasm": wasm, "kernel_text.ts": new TextEncoder().encode(module) };

for (const [name, bytes] of Object.entries(files)) {
  const url = new URL(`../src/kernel/generated/${name}`, import.meta.url);
  if (!Deno.args.includes("--check")) writeFileSync(url, bytes);
  else if (!readFileSync(url).equals(bytes)) {
    throw new Error(`${name} does not match its source: run \`deno task build:kernel\``);
  }
}
console.log(`The kernel is ${wasm.length} bytes.`);
