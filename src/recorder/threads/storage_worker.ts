/**
 * The whole program of the thread that stores a take. Only a worker can write to a file in place:
 * what a page writes is lost unless it closes the file. `deno task build:kernel` bundles it into
 * generated/.
 */
import { openAccessHandleSink } from "../../streams/access_handle_sink.ts";
import type { OpenSink } from "../../streams/seekable_sink.ts";
import { lockName, takesFolder } from "../takes_folder.ts";
import { browser } from "../platform.ts";

/** Each is answered, in order. `open` comes first, and is answered before the next is sent. */
export type Request =
  | { type: "open"; id: string }
  | { type: "write"; bytes: Uint8Array }
  | { type: "patch"; bytes: Uint8Array; position: number }
  | { type: "close" };

export interface Reply {
  error?: { name: string; message: string };
}

declare const self: {
  onmessage(event: MessageEvent<Request>): void;
  postMessage(reply: Reply): void;
};

/** A write outlives the browser at once, but a loss of power only when it has been flushed. */
const FLUSH_MS = 500;

let handle: { flush(): void; close(): void };
let sink: OpenSink;
let unlock: () => void;
let flushedAt = 0;

async function open(id: string): Promise<void> {
  // The lock tells other tabs that the take is not over. It goes with this thread, however that ends.
  unlock = await new Promise((resolve, reject) => {
    const hold = (): Promise<void> => new Promise((release) => resolve(release));
    browser.navigator.locks.request(lockName(id), { mode: "exclusive" }, hold).catch(reject);
  });
  const file = await (await takesFolder()).getFileHandle(id, { create: true });
  sink = openAccessHandleSink(handle = await file.createSyncAccessHandle());
}

function write(bytes: Uint8Array): void {
  sink.write(bytes);
  if (performance.now() - flushedAt < FLUSH_MS) return;
  handle.flush();
  flushedAt = performance.now();
}

function close(): void {
  try {
    handle.flush();
  } finally {
    handle.close();
    unlock();
  }
}

self.onmessage = async ({ data: request }) => {
  try {
    if (request.type === "open") await open(request.id);
    else if (request.type === "write") write(request.bytes);
    else if (request.type === "patch") sink.patch(request.bytes, request.position);
    else close();
    self.postMessage({});
  } catch (error) {
    const { name, message } = error as Error;
    self.postMessage({ error: { name, message } });
  }
};
