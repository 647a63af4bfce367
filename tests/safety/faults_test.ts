/** Each fault at every entry. Deno fails a test file on any rejection that is left unhandled. */
import assert from "node:assert/strict";
import { decodeTo, encodeTo, openFlac, readForeignMetadata } from "../../mod.ts";
import { flacError, flacOf, UNSTATED } from "../decode/fixtures.ts";
import { bytesOf, chunk, fmt, LIST, riff } from "../support/containers.ts";
import { memorySink, settle, watchedSource } from "../support/sinks.ts";
import { chunked, collect } from "../support/streams.ts";
import { DECODERS, ENCODERS, FINALIZERS, RECOVERERS, TAGGERS } from "./entries.ts";

const cause = new Error("The injected fault");
const isCause = (error: unknown) => error === cause;

const { flac, head, offsetOf } = flacOf();
const IN_METADATA = [0, 3, head.length - 1];
const IN_AUDIO = [head.length, offsetOf(1) + 2, offsetOf(5), flac.length - 1];

function failingAfter(input: Uint8Array) {
  return new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(input),
    pull: (controller) => controller.error(cause),
  }, { highWaterMark: 0 });
}

const entries = { ...DECODERS, ...RECOVERERS, ...ENCODERS, ...FINALIZERS, ...TAGGERS };
for (const [name, entry] of Object.entries(entries)) {
  const places = name === "readMetadata" ? IN_METADATA : [...IN_METADATA, ...IN_AUDIO];

  Deno.test(`${name} rejects with its source's error, and lets go of it`, async () => {
    for (const at of places) {
      const source = failingAfter(flac.subarray(0, at));
      await assert.rejects(entry(source, {}), isCause, `at ${at}`);
      assert(!source.locked, `at ${at}`);
    }
  });

  Deno.test(`${name} rejects with an abort's reason, and cancels a silent source`, async () => {
    for (const at of places) {
      const source = watchedSource(flac.subarray(0, at), { endless: true });
      const controller = new AbortController();
      const outcome = entry(source.stream, { signal: controller.signal });
      await settle();
      controller.abort(cause);
      await assert.rejects(outcome, isCause, `at ${at}`);
      assert.deepEqual([source.cancelled, source.stream.locked], [cause, false], `at ${at}`);
    }
  });

  if (name in RECOVERERS) continue;
  Deno.test(`${name} says that a source which ends early is truncated`, async () => {
    for (const at of [4, head.length - 1, ...name in TAGGERS ? [] : IN_AUDIO]) {
      const source = chunked(flac.subarray(0, at), 100);
      await assert.rejects(entry(source, {}), flacError("truncated"), `at ${at}`);
      assert(!source.locked, `at ${at}`);
    }
  });
}

for (const convert of [encodeTo, decodeTo]) {
  // With no length stated, both have a header to patch.
  const input = flacOf({ length: 9000, blockSizes: [3000], info: UNSTATED }).flac;

  Deno.test(`${convert.name} rejects with the cause at whichever call its sink fails`, async () => {
    const sound = memorySink();
    await convert(watchedSource(input).stream, sound);
    assert.deepEqual(new Set(sound.calls), new Set(["write", "patch", "close"]));
    for (const [index, failing] of sound.calls.entries()) {
      const calls: string[] = [], source = watchedSource(input);
      const step = (name: string) => () =>
        calls.push(name) === index + 1 ? Promise.reject(cause) : Promise.resolve();
      const sink = {
        write: step("write"),
        patch: step("patch"),
        close: step("close"),
        abort: step("abort"),
      };
      await assert.rejects(convert(source.stream, sink), isCause);
      assert.deepEqual(calls.slice(index), [failing, "abort"]);
      assert(!source.stream.locked && (source.isCancelled || source.sent >= input.length));
    }
  });
}

Deno.test("Random access rejects with the cause at whichever read fails", async () => {
  const long = flacOf({ length: 200_000, blockSizes: [4096] }).flac;
  type Input = { size: number; read: (at: number, length: number) => Promise<Uint8Array> };
  const uses: [Uint8Array, (input: Input) => Promise<unknown>][] = [
    [long, async (input) => collect((await openFlac(input)).read({ start: 150_000 }))],
    [riff([fmt(), chunk("data", bytesOf("abcd")), LIST]), readForeignMetadata],
  ];
  for (const [file, use] of uses) {
    let reads = 0, failing = 0;
    const read = (at: number, length: number) =>
      ++reads === failing ? Promise.reject(cause) : Promise.resolve(file.slice(at, at + length));
    await use({ size: file.length, read });
    assert(reads > 2);
    for (failing = reads; failing > 0; failing--) {
      reads = 0;
      await assert.rejects(use({ size: file.length, read }), isCause);
    }
  }
});
