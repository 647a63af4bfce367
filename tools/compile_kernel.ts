import * as asc from "assemblyscript/asc";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Shrink level 1 inlines less of what is not marked: a sixth smaller, and no slower. */
const FLAGS = "-O3 --shrinkLevel 1 --converge --runtime stub --noAssert --enable simd --use abort=";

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

/**
 * Inlined functions are specialised by their constant arguments. Left to itself, the optimiser would
 * first notice that the copies look alike, and merge them back into one that tests those at run time.
 */
const FOLD_CONSTANTS_FIRST = {
  afterCompile(module: { runPasses(passes: string[]): void }): void {
    module.runPasses(["precompute-propagate", "vacuum"]);
  },
} as unknown as asc.Transform;

/** A field of a class, where the compiler has put it. */
export interface Field {
  name: string;
  /** As in the source: "i32". An enum is one too. */
  type: string;
  offset: number;
  size: number;
}

/** What is needed of the compiler's own description of a class. */
interface CompiledElement {
  name: string;
  members: Map<string, { instance?: CompiledProperty }> | null;
  nextMemoryOffset?: number;
}

interface CompiledProperty {
  name: string;
  isField: boolean;
  memoryOffset: number;
  type: { byteSize: number; toString(): string };
}

/** A transform that notes the fields of every class in `classes`. */
function noteFields(classes: Map<string, Field[]>): asc.Transform {
  let elements: Map<string, CompiledElement>;
  return {
    afterInitialize(program: { instancesByName: typeof elements }): void {
      elements = program.instancesByName;
    },
    // A class is laid out only when code that uses it is compiled.
    afterCompile(): void {
      for (const { name, members, nextMemoryOffset } of elements.values()) {
        if (!members || nextMemoryOffset === undefined) continue;
        const fields = [...members.values()].flatMap(({ instance }) => {
          if (!instance?.isField) return [];
          const { name, type, memoryOffset: offset } = instance;
          return { name, type: type.toString(), offset, size: type.byteSize };
        });
        classes.set(name, fields);
      }
    },
  } as unknown as asc.Transform;
}

/** Compiles the AssemblyScript module at `entry`, a path from the project's root. */
export async function compileKernel(
  entry: string,
): Promise<{ wasm: Uint8Array<ArrayBuffer>; classes: Map<string, Field[]> }> {
  const classes = new Map<string, Field[]>();
  let wasm: Uint8Array<ArrayBuffer> | undefined;
  const { error, stderr } = await asc.main([entry, ...FLAGS.split(" "), "-o", "kernel.wasm"], {
    transforms: [FOLD_CONSTANTS_FIRST, noteFields(classes)],
    readFile(name: string): string | null {
      const path = join(ROOT, name);
      return existsSync(path) ? toAssemblyScript(readFileSync(path, "utf8")) : null;
    },
    writeFile(_name: string, contents: string | Uint8Array): void {
      wasm = new Uint8Array(contents as Uint8Array);
    },
  });
  if (error || !wasm) throw new Error(`${entry} does not compile:\n${stderr}`);
  return { wasm, classes };
}
