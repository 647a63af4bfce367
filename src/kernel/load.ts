import { satisfying } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import type { ArenaExports } from "./exports.ts";
import { KERNEL_TEXT } from "./generated/kernel_text.ts";
import { Kernel } from "./kernel.ts";
import { textToWasm } from "./wasm_text.ts";

/** The modules that `useKernelModule` was given, by the names of their files. */
const given: Record<string, WebAssembly.Module> = {};

/**
 * Supplies the WebAssembly kernel where the runtime forbids compiling it from bytes. Import the
 * package's `kernel.wasm` the way that the platform prescribes, and pass the module before any
 * other call. To measure audio, do the same with `measure.wasm` as well. Elsewhere there is no need.
 * `module` is a `WebAssembly.Module`, a name that Node's types lack.
 *
 * @example
 * ```ts ignore
 * import { useKernelModule } from "@flacstream/flacstream";
 * import kernel from "@flacstream/flacstream/kernel.wasm";
 *
 * useKernelModule(kernel);
 * ```
 */
export function useKernelModule(module: object): void {
  const isModule = (value: unknown): boolean =>
    Object(value)[Symbol.toStringTag] === "WebAssembly.Module";
  satisfying("a WebAssembly.Module", isModule)(module, "module");
  const names = WebAssembly.Module.exports(module).map(({ name }) => name);
  if (names.includes("encodeFrames")) given["kernel.wasm"] = module;
  else if (names.includes("truePeak")) given["measure.wasm"] = module;
  else throw new TypeError("module is not this package's kernel.wasm or measure.wasm");
}

/**
 * Compiles the `text` of the module that is shipped as `file`, and gives the function that begins a
 * job on it. Call it on import: workerd compiles only during start-up, and only if nothing has been
 * awaited. Others never do.
 */
export function loadKernel<Exports extends ArenaExports>(
  file: string,
  text: string,
): () => Kernel<Exports> {
  let compiled: WebAssembly.Module | undefined,
    refusal: unknown,
    kernel: Kernel<Exports> | undefined;
  try {
    compiled = new WebAssembly.Module(textToWasm(text));
  } catch (error) {
    refusal = error;
  }
  return () => {
    const module = given[file] ?? compiled;
    if (!module) throw unavailable(file, refusal);
    try {
      if (kernel?.module !== module) kernel = new Kernel<Exports>(module);
    } catch (error) {
      // WebKit compiles under any policy, and refuses only the instance.
      throw isOfPolicy(error) ? unavailable(file, error) : error;
    }
    kernel.call.resetArena();
    return kernel;
  };
}

function isOfPolicy(refusal: unknown): boolean {
  return /security|CSP/i.test(`${refusal}`);
}

function unavailable(file: string, refusal: unknown): FlacError {
  const advice = isOfPolicy(refusal)
    ? "add 'wasm-unsafe-eval' to the script-src of the Content-Security-Policy"
    : `import the package's ${file} as a module, and pass it to useKernelModule()`;
  const message = `This runtime refused to compile the WebAssembly kernel: ${advice}`;
  return new FlacError("kernel_unavailable", message, { cause: refusal });
}

/** Begins a job: gives the kernel, with all of its memory free. */
export const startJob: () => Kernel = loadKernel("kernel.wasm", KERNEL_TEXT);
