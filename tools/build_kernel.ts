/**
 * Builds the generated code: the kernel's two modules and the layouts of its structs from its
 * AssemblyScript, and the text of each worker from its TypeScript. With `--check`, it writes nothing
 * and fails if a committed file differs from that.
 */
import { build, stop } from "esbuild";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { wasmToText } from "../src/kernel/wasm_text.ts";
import { compileKernel, type Field } from "./compile_kernel.ts";

const ROOT = new URL("..", import.meta.url);

/** The kernel's classes that its wrappers read or write. */
const SHARED_STRUCTS = ["Coding", "Cursor", "Layout", "Subframe", "Window"];

function emit(path: string, contents: Uint8Array | string): void {
  const bytes = typeof contents === "string" ? new TextEncoder().encode(contents) : contents;
  const url = new URL(path, ROOT);
  if (!Deno.args.includes("--check")) writeFileSync(url, bytes);
  else if (!readFileSync(url).equals(bytes)) {
    throw new Error(`${path} does not match its source: run \`deno task build:kernel\``);
  }
}

function banner(source: string): string {
  return `// Generated from ${source} by \`deno task build:kernel\`. Do not edit.\n`;
}

/**
 * A struct's layout as a constant. Integers and floats are listed apart, so that a wrapper fails to
 * type-check when a field changes from one to the other.
 */
function structConstant(name: string, fields: Field[] = []): string {
  if (fields.length === 0 || fields.some(({ size }) => size !== 4)) {
    throw new Error(`The kernel must have a class ${name}, with only fields of 32 bits`);
  }
  const list = (key: string, wanted: (type: string) => boolean): string => {
    const lines = fields.filter(({ type }) => wanted(type))
      .map(({ name, offset }) => `    ${name}: ${offset / 4},\n`);
    return lines.length > 0 ? `  ${key}: {\n${lines.join("")}  },\n` : "";
  };
  return `\nexport const ${name.toUpperCase()} = {\n  words: ${fields.length},\n` +
    list("ints", (type) => type !== "f32") + list("floats", (type) => type === "f32") +
    "} as const;\n";
}

/** A module that exports `text` as `name`. */
function textModule(name: string, { text, source }: { text: string; source: string }): string {
  return `${banner(source)}export const ${name}: string =\n  ${JSON.stringify(text)};\n`;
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

/** Emits the module that was compiled from `entry`, both as bytes and as text. */
function emitModule(name: string, { wasm, entry }: { wasm: Uint8Array; entry: string }): void {
  emit(`src/kernel/generated/${name}.wasm`, wasm);
  emit(
    `src/kernel/generated/${name}_text.ts`,
    textModule(`${name.toUpperCase()}_TEXT`, { text: wasmToText(wasm), source: entry }),
  );
  console.log(`${name}.wasm is ${wasm.length} bytes.`);
}

/** Emits the program of a thread as text. */
async function emitScript(folder: string, name: string): Promise<void> {
  const source = `${folder}/${name}.ts`, text = await bundleWorker(source);
  emit(
    `${folder}/generated/${name}_script.ts`,
    textModule(`${name.toUpperCase()}_SCRIPT`, { text, source }),
  );
  console.log(`${name} is ${text.length} bytes.`);
}

const entry = "src/kernel/assembly/mod.ts", { wasm, classes } = await compileKernel(entry);
emit(
  "src/kernel/generated/structs.ts",
  `${
    banner(entry)
  }// The size of each struct, and the place of each field, in words of 32 bits.\n` +
    SHARED_STRUCTS.map((name) => structConstant(name, classes.get(name))).join(""),
);
emitModule("kernel", { wasm, entry });

const measuring = "src/kernel/assembly/measure/mod.ts";
emitModule("measure", { ...await compileKernel(measuring), entry: measuring });

await emitScript("src/encode/threads", "worker");
await emitScript("src/recorder/threads", "capture_worklet");
await emitScript("src/recorder/threads", "storage_worker");
