/**
 * The whole program of a worker. It is text, so that it needs no file, no permission and no help from a
 * bundler; the kernel arrives compiled, as the first message. Each later message is a job, which makes
 * the same call as `FrameEncoder`, and whose input goes back with the frames to be used again.
 */
export const WORKER_SCRIPT = `
const port = globalThis.postMessage ? globalThis : process.getBuiltinModule("worker_threads").parentPort;
let call, coding;
const put = (bytes) => {
  const at = call.allocate(bytes.length);
  new Uint8Array(call.memory.buffer).set(bytes, at);
  return at;
};
const serve = (data) => {
  if (!call) {
    call = new WebAssembly.Instance(data.module).exports;
    coding = new Uint8Array(data.coding.buffer);
    return port.postMessage({});
  }
  const { pcm, length, firstSample } = data;
  call.resetArena();
  const at = call.encodeFrames(put(coding), put(pcm), length, firstSample);
  const { buffer } = call.memory;
  const [start, end, count] = new Int32Array(buffer, at, 3);
  const bytes = new Uint8Array(new Uint8Array(buffer, start, end - start));
  const sizes = new Int32Array(buffer, at + 12, 2 * count).slice();
  port.postMessage({ pcm, bytes, sizes }, [pcm.buffer, bytes.buffer]);
};
port.addEventListener("message", ({ data }) => {
  try {
    serve(data);
  } catch (error) {
    port.postMessage({ error });
  }
});`;
