import assert from "node:assert/strict";
import { encode, encodeTo, type MetadataBlock, MultipartSink } from "../../mod.ts";
import { concat, equalBytes } from "../../src/streams/bytes.ts";
import { MONO, random } from "../support/signals.ts";
import { settle } from "../support/sinks.ts";

const PART = 5 << 20;

function noise(length: number) {
  const next = random(length);
  return new Uint8Array(
    new Uint32Array(length + 3 >> 2).map(() => next() * 2 ** 32).buffer,
    0,
    length,
  );
}

/** A store that enforces the part rules of R2, which are stricter than those of S3. */
function store(before: (call: string) => unknown = () => {}) {
  const calls: string[] = [], stored = new Map<number, Uint8Array>();
  const call = async (name: string) => {
    calls.push(name);
    await before(name);
  };
  const state = { calls, object: undefined as Uint8Array | undefined };
  const start = async () => {
    await call("start");
    return {
      async uploadPart(number: number, bytes: Uint8Array) {
        await call(`part ${number}`);
        stored.set(number, bytes.slice());
        return number;
      },
      async complete(numbers: number[]) {
        await call("complete");
        assert.deepEqual(numbers, [...stored.keys()].map((_, index) => index + 1));
        const parts = numbers.map((number) => stored.get(number)!);
        for (const part of parts.slice(0, -1)) {
          assert(part.length === parts[0].length && part.length >= PART);
        }
        assert(parts.at(-1)!.length <= parts[0].length);
        state.object = concat(parts);
      },
      abort: () => call("abort"),
    };
  };
  return Object.assign(state, { start });
}

Deno.test("MultipartSink stores a finalized file, and sends its first part last", async () => {
  const pcm = noise(11 << 20), bucket = store();
  await encodeTo(pcm, new MultipartSink(bucket.start), { format: MONO, level: 0 });
  assert.deepEqual(bucket.calls, ["start", "part 2", "part 3", "part 1", "complete"]);
  assert(equalBytes(bucket.object!, encode(pcm, { format: MONO, level: 0 })));
});

Deno.test("MultipartSink keeps to the part rules at every boundary", async () => {
  const bytes = noise(2 * PART + 1);
  for (const length of [0, 1, PART - 1, PART, PART + 1, 2 * PART, 2 * PART + 1]) {
    const bucket = store(), sink = new MultipartSink(bucket.start);
    await sink.write(bytes.subarray(0, length >> 1));
    await sink.write(bytes.subarray(length >> 1, length));
    await sink.close();
    assert(equalBytes(bucket.object!, bytes.subarray(0, length)), `${length} bytes`);
    assert.equal(bucket.calls.length - 2, Math.ceil(length / PART) || 1);
  }
});

Deno.test("MultipartSink finalizes a file whose metadata is larger than a part", async () => {
  const metadata: MetadataBlock[] = [{ type: "application", id: "test", data: noise(PART + 9) }];
  for (const output of ["flac", "ogg"] as const) {
    const options = { format: MONO, metadata, output }, bucket = store();
    await encodeTo(noise(20000), new MultipartSink(bucket.start), options);
    assert(equalBytes(bucket.object!, encode(noise(20000), options)), output);
  }
});

Deno.test("MultipartSink names partSize when a patch lies past the first part", async () => {
  const sink = new MultipartSink(store().start);
  await sink.write(new Uint8Array(PART + 8));
  assert.throws(() => sink.patch(new Uint8Array(2), PART - 1), { option: "partSize" });
});

Deno.test("MultipartSink holds the writer back while a part is on its way", async () => {
  const gate = Promise.withResolvers<void>();
  const bucket = store((call) => call === "part 2" && gate.promise);
  let done = false;
  const writing = new MultipartSink(bucket.start).write(new Uint8Array(4 * PART))
    .then(() => done = true);
  await settle();
  assert.deepEqual([done, bucket.calls], [false, ["start", "part 2"]]);
  gate.resolve();
  await writing;
});

Deno.test("MultipartSink aborts the upload whichever call fails", async () => {
  const pcm = noise(11 << 20);
  for (const failing of ["start", "part 2", "part 3", "part 1", "complete"]) {
    const cause = new Error(failing);
    const bucket = store((call) => call === failing && Promise.reject(cause));
    const work = encodeTo(pcm, new MultipartSink(bucket.start), { format: MONO, level: 0 });
    await assert.rejects(work, (error) => error === cause);
    assert.deepEqual(bucket.calls.slice(-2), failing === "start" ? [failing] : [failing, "abort"]);
  }
});

Deno.test("MultipartSink aborts at once, and again after a part that arrives late", async () => {
  const gate = Promise.withResolvers<void>();
  const bucket = store((call) => call === "part 2" && gate.promise);
  const sink = new MultipartSink(bucket.start);
  await sink.write(new Uint8Array(2 * PART));
  await settle();
  await sink.abort(new Error("stop"));
  gate.resolve();
  await settle();
  assert.deepEqual(bucket.calls, ["start", "part 2", "abort", "abort"]);
  await assert.rejects(sink.close(), /stop/);
});

Deno.test("MultipartSink starts no upload for input that is refused", async () => {
  const bucket = store();
  await assert.rejects(encodeTo(noise(99), new MultipartSink(bucket.start)), /not WAV/);
  assert.deepEqual(bucket.calls, []);
});

Deno.test("MultipartSink refuses parts that no store would take", () => {
  assert.throws(() => new MultipartSink(store().start, { partSize: 5e6 }), RangeError);
  assert.throws(() => new MultipartSink({} as never), /start must be a function/);
});
