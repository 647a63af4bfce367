import assert from "node:assert/strict";
import { coreWork, PacedStream } from "../../src/streams/paced_stream.ts";
import { settle, watchedSource } from "../support/sinks.ts";
import { collect } from "../support/streams.ts";

const cause = new Error("the cause");
const isCause = (error: unknown) => error === cause;

/** A stream that turns a number into so many results. */
function expander() {
  const state = { made: 0, failures: [] as unknown[] };
  const work = coreWork<number, number>({
    *push(count) {
      if (count < 0) throw cause;
      for (let i = 0; i < count; i++) yield state.made++;
    },
    finish: () => [-1],
  });
  const fail = (reason: unknown) => void state.failures.push(reason);
  const { readable, writable } = new PacedStream({ ...work, fail });
  return { state, readable, writable };
}

Deno.test("PacedStream pauses inside a chunk until its results are read", async () => {
  const { state, readable, writable } = expander();
  const piping = ReadableStream.from([1000]).pipeTo(writable);
  await settle();
  assert.equal(state.made, 2);
  const results = await Array.fromAsync(readable);
  await piping;
  assert.deepEqual(results, [...new Array(1000).keys(), -1]);
});

Deno.test("PacedStream passes a cancel to a paused write", async () => {
  const { state, readable, writable } = expander();
  const writing = writable.getWriter().write(1000);
  await settle();
  await readable.cancel(cause);
  await assert.rejects(writing, isCause);
  assert.deepEqual(state, { made: 3, failures: [cause] });
});

Deno.test("PacedStream passes an abort to the reader, even while paused", async () => {
  const { state, readable, writable } = expander();
  const writer = writable.getWriter();
  const writing = assert.rejects(writer.write(1000), isCause);
  await settle();
  await writer.abort(cause);
  await writing;
  await assert.rejects(readable.getReader().read(), isCause);
  assert.deepEqual(state.failures, [cause]);
});

Deno.test("PacedStream errors both ends when the work throws", async () => {
  const { state, readable, writable } = expander();
  await assert.rejects(writable.getWriter().write(-1), isCause);
  await assert.rejects(readable.getReader().read(), isCause);
  assert.deepEqual(state.failures, [cause]);
});

Deno.test("PacedStream emits what the work starts with, before any input", async () => {
  const work = coreWork<number, number>({ push: () => [], finish: () => [] });
  const { readable } = new PacedStream<number, number>({ ...work, start: (emit) => void emit(7) });
  assert.equal((await readable.getReader().read()).value, 7);
});

Deno.test("PacedStream ends the output and cancels the source of work that is done", async () => {
  const source = watchedSource(new Uint8Array(100), { size: 1, endless: true });
  let count = 0;
  const stream = new PacedStream(coreWork<Uint8Array, Uint8Array>({
    push: () => [Uint8Array.of(++count)],
    finish: () => [Uint8Array.of(9)],
    get done() {
      return count === 3;
    },
  }));
  assert.deepEqual(await collect(source.stream.pipeThrough(stream)), Uint8Array.of(1, 2, 3, 9));
  await settle();
  assert.equal(source.isCancelled, true);
});
