import assert from "node:assert/strict";
import { concat } from "../../src/streams/bytes.ts";
import { pump } from "../../src/streams/pump.ts";
import type { SeekableSink } from "../../src/streams/seekable_sink.ts";
import { copyWork, memorySink, settle, watchedSource } from "../support/sinks.ts";
import { chunked } from "../support/streams.ts";

const INPUT = Uint8Array.from({ length: 100 }, (_, i) => i);
const PATCHED = Uint8Array.of(0, 201, 202, ...INPUT.subarray(3));
const cause = new Error("the cause");
const isCause = (error: unknown) => error === cause;
const start = copyWork;

Deno.test("pump writes, patches and closes a SeekableSink, in that order", async () => {
  const sink = memorySink();
  assert.equal(await pump(chunked(INPUT, 50), sink, { start }), true);
  assert.deepEqual(sink.bytes(), PATCHED);
  assert.deepEqual(sink.calls, ["write", "write", "patch", "close"]);
});

Deno.test("pump never overlaps two writes", async () => {
  let active = 0;
  const sink: SeekableSink = {
    async write() {
      assert.equal(++active, 1);
      await settle();
      active--;
    },
    patch: () => assert.equal(active, 0),
  };
  assert.equal(await pump(chunked(INPUT, 20), sink, { start }), true);
});

Deno.test("pump closes a WritableStream unpatched, and releases both locks", async () => {
  const chunks: Uint8Array[] = [];
  let closed = false;
  const sink = new WritableStream({
    write: (bytes) => void chunks.push(bytes),
    close: () => void (closed = true),
  });
  const source = chunked(INPUT, 7);
  assert.equal(await pump(source, sink, { start }), false);
  assert.deepEqual(concat(chunks), INPUT);
  assert.deepEqual([closed, sink.locked, source.locked], [true, false, false]);
});

Deno.test("pump patches a file stream through positioned writes", async () => {
  const file = new Uint8Array(100);
  const stream = new WritableStream({ write: ({ data, position }) => file.set(data, position) });
  const sink = Object.assign(stream, { seek() {} });
  assert.equal(await pump(chunked(INPUT, 7), sink, { start }), true);
  assert.deepEqual(file, PATCHED);
});

Deno.test("pump knows the size of bytes, a Blob, and a Response that is not compressed", async () => {
  const sizeOf = async (source: Parameters<typeof pump>[0]) => {
    let size;
    const sink = memorySink();
    await pump(source, sink, { start: (ends) => (size = ends.inputSize, copyWork()) });
    assert.deepEqual(sink.bytes(), PATCHED);
    return size;
  };
  const headers = { "content-length": "100" };
  assert.equal(await sizeOf(INPUT), 100);
  assert.equal(await sizeOf(new Blob([INPUT])), 100);
  assert.equal(await sizeOf(new Response(INPUT, { headers })), 100);
  const compressed = { headers: { "content-length": "60", "content-encoding": "gzip" } };
  assert.equal(await sizeOf(new Response(INPUT, compressed)), undefined);
  assert.equal(await sizeOf(chunked(INPUT)), undefined);
});

Deno.test("pump refuses a Response with an error status, and aborts the sink", async () => {
  const sink = memorySink();
  const response = new Response("gone", { status: 404 });
  await assert.rejects(pump(response, sink, { start }), { code: "http_error", message: /404/ });
  assert.deepEqual(sink.calls, ["abort"]);
});

Deno.test("pump names a bad source or sink, and locks neither", async () => {
  const [source, sink] = [chunked(INPUT), new WritableStream()];
  await assert.rejects(pump(null, sink, { start }), /TypeError: .*has no body/);
  await assert.rejects(pump("a.wav" as never, sink, { start }), /TypeError: .*not "a.wav"/);
  await assert.rejects(pump(source, "a.flac" as never, { start }), /TypeError: .*not "a.flac"/);
  assert.equal(source.locked, false);
  source.getReader();
  await assert.rejects(pump(source, sink, { start }), /TypeError: .*locked/);
  assert.equal(sink.locked, false);
});

for (const step of ["write", "patch", "close"] as const) {
  for (const how of ["throws", "rejects"]) {
    Deno.test(`pump reports a sink whose ${step} ${how}, though its abort fails too`, async () => {
      const source = watchedSource(INPUT, { size: 10 });
      let aborted;
      const sink = {
        ...memorySink(),
        [step]() {
          if (how === "throws") throw cause;
          return Promise.reject(cause);
        },
        abort(reason: unknown) {
          aborted = reason;
          throw new Error("a later failure");
        },
      };
      await assert.rejects(pump(source.stream, sink, { start }), isCause);
      assert.equal(aborted, cause);
      assert.equal(source.stream.locked, false);
      if (step === "write") assert.equal(source.cancelled, cause);
    });
  }
}

Deno.test("pump aborts the sink when the source fails", async () => {
  let aborted;
  const sink = new WritableStream({ abort: (reason) => void (aborted = reason) });
  const source = new ReadableStream({
    start: (controller) => controller.enqueue(INPUT),
    pull: (controller) => settle().then(() => controller.error(cause)),
  });
  await assert.rejects(pump(source, sink, { start }), isCause);
  assert.deepEqual([aborted, sink.locked, source.locked], [cause, false, false]);
});

Deno.test("pump hears of a sink that fails while the source is silent", async () => {
  const source = watchedSource(INPUT, { size: 100, endless: true });
  const sink = new WritableStream({
    write: (_, controller) => void settle().then(() => controller.error(cause)),
  });
  await assert.rejects(pump(source.stream, sink, { start }), isCause);
  assert.equal(source.cancelled, cause);
});

Deno.test("pump stops reading for a stalled sink, and a signal still ends it", async () => {
  const source = watchedSource(INPUT, { size: 1 });
  const sink = new WritableStream({ write: () => new Promise(() => {}) });
  const controller = new AbortController();
  const pumping = pump(source.stream, sink, { start, signal: controller.signal });
  await settle();
  assert.equal(source.sent, 2);
  controller.abort(cause);
  await assert.rejects(pumping, isCause);
  assert.deepEqual([source.cancelled, sink.locked, source.stream.locked], [cause, false, false]);
});

Deno.test("pump writes nothing once its signal is aborted", async () => {
  const [source, sink] = [watchedSource(INPUT), memorySink()];
  const signal = AbortSignal.abort(cause);
  await assert.rejects(pump(source.stream, sink, { start, signal }), isCause);
  assert.deepEqual([source.cancelled, sink.calls], [cause, ["abort"]]);
});

Deno.test("pump fails without waiting for the other branch of a tee", async () => {
  const [branch] = watchedSource(INPUT, { endless: true }).stream.tee();
  const sink = { ...memorySink(), write: () => Promise.reject(cause) };
  await assert.rejects(pump(branch, sink, { start }), isCause);
});

Deno.test("pump tells the work of a failure once", async () => {
  const heard: unknown[] = [];
  const work = { ...copyWork(), fail: (reason: unknown) => void heard.push(reason) };
  const sink = { ...memorySink(), write: () => Promise.reject(cause) };
  await assert.rejects(pump(chunked(INPUT, 10), sink, { start: () => work }), isCause);
  assert.deepEqual(heard, [cause]);
});

Deno.test("pump cancels the source of work that is done, and finishes", async () => {
  const source = watchedSource(INPUT, { size: 10, endless: true });
  const sink = memorySink();
  const work = Object.defineProperty(copyWork(), "done", { get: () => source.sent >= 30 });
  await pump(source.stream, sink, { start: () => work });
  assert.deepEqual(sink.bytes(), PATCHED.subarray(0, 30));
  assert.equal(source.isCancelled, true);
});
