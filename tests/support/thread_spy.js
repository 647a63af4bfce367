/**
 * Loaded ahead of a command, on any runtime. It adds a line to the file at THREAD_LOG for each piece
 * of work that another thread hands back.
 */
import { appendFileSync } from "node:fs";
import process from "node:process";

/** The result for a whole file, frames that were encoded, or frames that were decoded. */
const isWork = ({ result, sizes, edges }) =>
  result !== undefined || sizes?.length > 0 || edges?.length > 0;

let dawdling, hasHeard = false;

/** The main thread could finish alone before another had started, so it is held back until then. */
function dawdle() {
  const never = new Int32Array(new SharedArrayBuffer(4));
  if (!hasHeard) dawdling ??= setInterval(() => Atomics.wait(never, 0, 0, 100)).unref();
}

function hear(message) {
  if (!isWork(message)) return;
  hasHeard = true;
  clearInterval(dawdling);
  appendFileSync(process.env.THREAD_LOG, "work\n");
}

for (const owner of [globalThis, process.getBuiltinModule("node:worker_threads")]) {
  if (!owner.Worker) continue;
  owner.Worker = class extends owner.Worker {
    constructor(...args) {
      super(...args);
      if (this.on) this.on("message", hear);
      else this.addEventListener("message", ({ data }) => hear(data));
      dawdle();
    }
  };
}

// Commands take a thread for each core unless told, and a machine may have only one.
Object.defineProperty(globalThis.navigator ??= {}, "hardwareConcurrency", { value: 2 });
