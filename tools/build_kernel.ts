/**
 * Compiles the AssemblyScript kernel into src/kernel/generated. With `--check`, it writes nothing and
 * fails if the committed files differ from what the source gives.
 */
import * as asc from "assemblyscript/asc";
import { Buffer } from "node:buffer";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const KERNEL = fileURLToPath(new URL("../src/kernel", import.meta.url));

/**
 * The kernel is kept in syntax that `deno fmt` and `deno lint` accept. In AssemblyScript, imports have
 * no `type` and no extension, an enum must be `const` to cost nothing, and `@inline` is a decorator.
 */
function toAssemblyScript(source: string): string {
  return source
    .replaceAll(
      /^(import|export) [^;(]* from "[^"]+";/gm,
      (line) => line.replaceAll(/\btype |\.ts\b/g, ""),
    )
    .replaceAll(/^(export )?enum /gm, "$1const enum ")
    .replaceAll(/@inline(\s*\*\/)/g, "$1 @inline");
}

async function compile(): Promise<Uint8Array> {
  let wasm: Uint8Array | undefined;
  const flags =
    "-O3 --converge --runtime stub --noAssert --enable simd --use abort= -o kernel.wasm";
  const { error, stderr } = await asc.main(["assembly/mod.ts", ...flags.split(" ")], {
    readFile(name: string): string | null {
      const path = join(KERNEL, name);
      return existsSync(path) ? toAssemblyScript(readFileSync(path, "utf8")) : null;
    },
    writeFile(_name: string, contents: string | Uint8Array): void {
      wasm = contents as Uint8Array;
    },
  });
  if (error || !wasm) throw new Error(`The kernel does not compile:\n${stderr}`);
  return wasm;
}

function asModule(wasm: Uint8Array): Uint8Array {
  return Buffer.from(
    "// Generated from src/kernel/assembly by `deno task build:kernel`. Do not edit.\n" +
      `export const KERNEL_BASE64: string =\n  "${Buffer.from(wasm).toString("base64")}";\n`,
  );
}

const wasm = await compile();
for (
  const [name, bytes] of [["kernel.wasm", wasm], ["kernel_base64.ts", asModule(wasm)]] as const
) {
  const path = join(KERNEL, "generated", name);
  if (!Deno.args.includes("--check")) writeFileSync(path, bytes);
  else if (!readFileSync(path).equals(bytes)) {
    throw new Error(`${name} does not match its source: run \`deno task build:kernel\``);
  }
}
console.log(`The kernel is ${wasm.length} bytes.`);
