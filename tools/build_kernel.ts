/**
 * Builds the generated code: the kernel from its AssemblyScript, and the text of the worker from its
 * TypeScript. With `--check`, it writes nothing and fails if a committed file differs from that.
 */
import { build, stop } from "esbuild";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { fromLatin1 } from "../src/streams/bytes.ts";
import { compileKernel } from "./compile_kernel.ts";

const ROOT = new URL("..", import.meta.url);

function emit(path: string, contents: Uint8Array | string): void {
  const bytes = typeof contents === "string" ? new TextEncoder().encode(contents) : contents;
  const url = new URL(path, ROOT);
  if (!Deno.args.includes("--check")) writeFileSync(url, bytes);
  else if (!readFileSync(url).equals(bytes)) {
    throw new Error(`${path} does not match its source: run \`deno task build:kernel\``);
  }
}

/** A module that exports `text` as `name`. It is ASCII, so no tool can mistake its encoding. */
function textModule(name: string, { text, source }: { text: string; source: string }): string {
  const literal = JSON.stringify(text).replaceAll(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return `// Generated from ${source} by \`deno task build:kernel\`. Do not edit.\n` +
    `export const ${name}: string =\n  ${literal};\n`;
}

/** One script, which runs both as a module and as Node's `eval` worker. */
async function bundleWorker(source: string): Promise<string> {
  const { outputFiles } = await build({
    absWorkingDir: fileURLToPath(ROOT),
    entryPoints: [source],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    write: false,
  });
  await stop();
  return outputFiles[0].text.trim();
}

const entry = "src/kernel/assembly/mod.ts", wasm = await compileKernel(entry);
emit("src/kernel/generated/kernel.wasm", wasm);
// A character for each byte. Base64 gzips 4 kB larger, since it spells a run of bytes in three ways.
emit(
  "src/kernel/generated/kernel_text.ts",
  textModule("KERNEL_TEXT", { text: fromLatin1(wasm), source: entry }),
);

const source = "src/encode/threads/worker.ts", text = await bundleWorker(source);
emit(
  "src/encode/threads/generated/worker_script.ts",
  textModule("WORKER_SCRIPT", { text, source }),
);

console.log(`The kernel is ${wasm.length} bytes, and the worker ${text.length}.`);
