/** Encodes on up to two threads, and tells what came of it. */
import { encodeTo, MemorySink } from "/dist/mod.js";
import { sha256, signal } from "/probe.js";

let jobs = 0, started = Promise.resolve();
const { postMessage } = Worker.prototype;
Worker.prototype.postMessage = function (message, transfer) {
  if (message.pcm) jobs++;
  else {
    started = new Promise((resolve) => {
      for (const type of ["message", "error"]) this.addEventListener(type, resolve);
    });
  }
  postMessage.call(this, message, transfer);
};

/** It waits for a worker that is starting, or the page's thread might be done before that. */
async function* paced(pcm) {
  for (let at = 0; at < pcm.length; await started) yield pcm.slice(at, at += 1 << 18);
}

export function encodeOnThreads() {
  const format = { sampleRate: 44100, channels: 2, bitsPerSample: 16 }, sink = new MemorySink();
  const pcm = signal(format, 1 << 21), options = { format, threads: 2, inputSize: pcm.length };
  return encodeTo(paced(pcm), sink, options).then(
    async () => ({ usedWorkers: jobs > 0, hash: await sha256(sink.bytes()) }),
    ({ code, message }) => ({ code, message }),
  );
}
