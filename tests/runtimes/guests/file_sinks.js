/** Encodes into the origin's private file system. For a sync access handle, it runs as a worker. */
import { encodeTo } from "/dist/mod.js";
import { CASES, sha256, signal } from "/probe.js";

const [length, options] = CASES[1], pcm = signal(options.format, length);
const folder = await navigator.storage.getDirectory();
const file = await folder.getFileHandle("take.flac", { create: true });
const hash = async () => sha256(await (await file.getFile()).arrayBuffer());

export async function toWritable() {
  const { finalized } = await encodeTo(pcm, await file.createWritable(), options);
  const failed = await encodeTo(pcm, await file.createWritable(), { ...options, totalSamples: 1e6 })
    .catch((error) => error.code);
  return [finalized, failed, await hash()];
}

export function toAccessHandle() {
  const worker = new Worker(import.meta.url, { type: "module" });
  return new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data));
}

if (!globalThis.document) {
  const handle = await file.createSyncAccessHandle();
  handle.write(new Uint8Array(1 << 20));
  const { finalized } = await encodeTo(pcm, handle, options);
  handle.close();
  postMessage([finalized, await hash()]);
}
