import { satisfying } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { KERNEL_TEXT } from "./generated/kernel_text.ts";
import { Kernel } from "./kernel.ts";
import { textToWasm } from "./wasm_text.ts";

let kernel: Kernel | undefined;
let refusal: unknown;

// workerd compiles only during start-up, and only if nothing has been awaited. Others never do.
try {
  kernel = new Kernel(new WebAssembly.Module(textToWasm(KERNEL_TEXT)));
} catch (error) {
  refusal = error;
}

/**
 * Supplies the WebAssembly kernel where the runtime forbids compiling it from bytes. Import the
 * package's `kernel.wasm` the way that the platform prescribes, and pass the module before any
 * other call. Elsewhere there is no need. `module` is a `WebAssembly.Module`, a name that Node's
 * types lack.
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
  if (!WebAssembly.Module.exports(module).some(({ name }) => name === "encodeFrames")) {
    throw new TypeError("module is not this package's kernel.wasm");
  }
  kernel = new Kernel(module);
}

/** Begins a job: gives the kernel, with all of its memory free. */
export function startJob(): Kernel {
  if (!kernel) {
    const advice = /security|CSP/i.test(`${refusal}`)
      ? "add 'wasm-unsafe-eval' to the script-src of the Content-Security-Policy"
      : "import the package's kernel.wasm as a module, and pass it to useKernelModule()";
    const message = `This runtime refused to compile the WebAssembly kernel: ${advice}`;
    throw new FlacError("kernel_unavailable", message, { cause: refusal });
  }
  kernel.call.resetArena();
  return kernel;
}
