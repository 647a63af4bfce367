/**
 * The whole program of an encoding thread. `deno task build:kernel` bundles it into the text in
 * generated/, so that it needs no file, no permission and no help from the user's bundler.
 */
import { Kernel } from "../../kernel/kernel.ts";
import { roomAfter } from "../../streams/reuse.ts";
import { type Draft, draftFrames } from "../draft_frames.ts";

/** The first message. The kernel arrives compiled. */
interface SetUp {
  module: WebAssembly.Module;
  coding: Int32Array;
}

/** Each later message: a run of `length` samples. */
interface Job {
  pcm: Uint8Array<ArrayBuffer>;
  length: number;
  firstSample: number;
}

export type Request = SetUp | Job;

/** The answer to a job, whose buffer goes back with the frames in it. That to the set-up is empty. */
export type Reply = Draft & Pick<Job, "pcm">;

export interface Failure {
  error: unknown;
}

/** What a web worker's scope and Node's `parentPort` have in common. */
interface Port {
  postMessage(message: Partial<Reply> | Failure, transfer?: ArrayBuffer[]): void;
  addEventListener(type: "message", listener: (event: { data: Request }) => void): void;
}

const scope = globalThis as unknown as
  & Port
  & { process: { getBuiltinModule(name: string): { parentPort: Port } } };
const port: Port = "postMessage" in globalThis
  ? scope
  : scope.process.getBuiltinModule("worker_threads").parentPort;

let kernel: Kernel, coding: Int32Array;

function serve(request: Request): void {
  if ("module" in request) {
    kernel = new Kernel(request.module);
    coding = request.coding;
    return port.postMessage({});
  }
  const { pcm } = request;
  kernel.call.resetArena();
  const draft = draftFrames(kernel, { ...request, coding, room: roomAfter(pcm) });
  port.postMessage({ ...draft, pcm }, [pcm.buffer]);
}

port.addEventListener("message", ({ data }) => {
  try {
    serve(data);
  } catch (error) {
    port.postMessage({ error });
  }
});
