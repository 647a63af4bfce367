/** The same Worker, for a runtime or a compatibility date that forbids compiling WebAssembly. */
import { useKernelModule } from "@flacstream/flacstream";
import kernel from "@flacstream/flacstream/kernel.wasm";
import measuring from "@flacstream/flacstream/measure.wasm";

useKernelModule(kernel);
useKernelModule(measuring);

export { default } from "./worker.ts";
