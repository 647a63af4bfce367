import assert from "node:assert/strict";
import { encode, encodeTo, FlacEncoderStream } from "../../../mod.ts";
import { music } from "../../support/signals.ts";
import { chunked, collect, md5 } from "../../support/streams.ts";
import { tempDir } from "../../support/tools.ts";

const format = { sampleRate: 44100, channels: 2, bitsPerSample: 16 };
const pcm = music(format, 1_700_001);
const known = { format, totalSamples: pcm.length / 4 };

let starts: Promise<unknown>[] = [];

/** Waits for the workers in sight, since the calling thread would finish a test's audio alone. */
async function workersStart() {
  await Promise.all(starts);
  await new Promise((resolve) => setTimeout(resolve));
}

/** Audio that pauses while workers start. It falls silent after `input`, unless it `ends`. */
function patientSource(input: Uint8Array, { chunkSize = 16384, ends = true } = {}) {
  let at = 0;
  return new ReadableStream<Uint8Array>({
    async pull(controller) {
      await workersStart();
      if (at < input.length) controller.enqueue(input.subarray(at, at += chunkSize));
      else if (ends) controller.close();
    },
  }, { highWaterMark: 0 });
}

/** Counts the workers that start and end while it is in scope. `change` may tamper with each. */
function watchWorkers(change = (_worker: Worker) => {}) {
  const Real = Worker;
  const seen = {
    started: 0,
    ended: 0,
    jobs: 0,
    /** For each worker, that it has answered or failed. */
    starts: [] as Promise<unknown>[],
    [Symbol.dispose]: () => void (globalThis.Worker = Real),
  };
  starts = seen.starts;
  globalThis.Worker = class extends Real {
    constructor(url: string | URL, options?: WorkerOptions) {
      super(url, options);
      seen.started++;
      change(this);
      seen.starts.push(
        new Promise((resolve) => {
          for (const type of ["message", "error"]) this.addEventListener(type, resolve);
        }),
      );
    }
    override postMessage(message: object, transfer: never) {
      if ("pcm" in message) seen.jobs++;
      super.postMessage(message, transfer);
    }
    override terminate() {
      seen.ended++;
      super.terminate();
    }
  };
  return seen;
}

function encodeStream(options: object, input = pcm, chunkSize = 100_003) {
  const encoder = new FlacEncoderStream({ format, ...options });
  return collect(patientSource(input, { chunkSize }).pipeThrough(encoder));
}

for (const options of [known, {}, { ...known, output: "ogg", verify: true, level: 0 }]) {
  Deno.test(`Threads give the bytes of one thread with ${JSON.stringify(options)}`, async () => {
    using workers = watchWorkers();
    assert.deepEqual(await encodeStream({ ...options, threads: 3 }), await encodeStream(options));
    assert.deepEqual([workers.started, workers.ended], [2, 2]);
    assert.ok(workers.jobs >= 6);
  });
}

Deno.test("Threads give the bytes of one thread at level 9, which needs little audio to repay them", async () => {
  using workers = watchWorkers();
  const input = pcm.subarray(0, 600_000), options = { level: 9, totalSamples: 150_000 };
  assert.deepEqual(
    await encodeStream({ ...options, threads: 2 }, input),
    await encodeStream(options, input),
  );
  assert.equal(workers.started, 1);
  assert.ok(workers.jobs > 0);
});

Deno.test("encodeTo with threads finalizes the file that encode makes", async () => {
  const file = new Uint8Array(pcm.length);
  let length = 0;
  const sink = {
    write: (bytes: Uint8Array) => file.set(bytes, (length += bytes.length) - bytes.length),
    patch: (bytes: Uint8Array, position: number) => file.set(bytes, position),
  };
  using workers = watchWorkers();
  await encodeTo(patientSource(pcm, { chunkSize: 1 << 18 }), sink, { ...known, threads: 2 });
  assert.ok(workers.jobs > 0);
  assert.deepEqual(file.subarray(0, length), encode(pcm, { format }));
});

for (const output of ["flac", "ogg"] as const) {
  Deno.test(`A file gets the same ${output} from threads, whose buffers are used again`, async () => {
    using workers = watchWorkers();
    using dir = tempDir();
    using file = await Deno.create(dir.file("out"));
    const source = patientSource(pcm, { chunkSize: 100_003 });
    await encodeTo(source, file, { ...known, output, threads: 3 });
    assert.ok(workers.jobs >= 6);
    assert.equal(md5(Deno.readFileSync(dir.file("out"))), md5(encode(pcm, { format, output })));
  });
}

Deno.test("The calling thread does not wait for workers that never start", async () => {
  using workers = watchWorkers((worker) => worker.postMessage = () => {});
  const encoder = new FlacEncoderStream({ ...known, threads: 2 });
  const actual = await collect(chunked(pcm, 1 << 18).pipeThrough(encoder));
  assert.deepEqual([workers.started, workers.ended], [1, 1]);
  starts = [];
  assert.equal(md5(actual), md5(await encodeStream(known)));
});

Deno.test("The calling thread encodes too while the workers are behind, and order holds", async () => {
  using workers = watchWorkers((worker) => {
    const post = worker.postMessage.bind(worker);
    worker.postMessage = (message: object, transfer: never) => {
      setTimeout(() => post(message, transfer), 20);
    };
  });
  const actual = await encodeStream({ ...known, threads: 2 }, pcm, 1 << 18);
  assert.equal(md5(actual), md5(await encodeStream(known)));
  assert.ok(
    workers.jobs >= 3 && workers.jobs < 26,
    `${workers.jobs} of 27 jobs went to the worker`,
  );
});

Deno.test("Short audio starts no workers", async () => {
  using workers = watchWorkers();
  await encodeStream({ threads: 2 }, pcm.subarray(0, 400_000));
  assert.equal(workers.started, 0);
});

Deno.test("One thread does the work where workers cannot start", async () => {
  const expected = await encodeStream(known);
  const refusals = [
    (worker: Worker) => {
      worker.terminate();
      throw new Error("no workers here");
    },
    (worker: Worker) => queueMicrotask(() => worker.dispatchEvent(new ErrorEvent("error"))),
  ];
  for (const refuse of refusals) {
    using workers = watchWorkers(refuse);
    assert.deepEqual(await encodeStream({ ...known, threads: 2 }), expected);
    assert.equal(workers.jobs, 0);
    assert.equal(workers.ended, workers.started);
  }
});

Deno.test("A stalled reader stops the workers and the source, and a cancel ends them", async () => {
  using workers = watchWorkers();
  let pulled = 0;
  const cancelled = Promise.withResolvers();
  const source = new ReadableStream({
    pull: (controller) => controller.enqueue(pcm.subarray(pulled, pulled += 16384)),
    cancel: cancelled.resolve,
  });
  const reader = source.pipeThrough(new FlacEncoderStream({ ...known, threads: 2 })).getReader();
  for (let i = 0; i < 3; i++) await reader.read();
  await workersStart();
  await reader.read();
  await new Promise((resolve) => setTimeout(resolve, 100));
  assert.ok(pulled <= 20 * 16384, `${pulled} bytes were pulled`);
  await reader.cancel("enough");
  assert.equal(await cancelled.promise, "enough");
  assert.deepEqual([workers.started, workers.ended], [1, 1]);
});

Deno.test("Frames from workers leave while the source is silent", async () => {
  using workers = watchWorkers();
  const reader = patientSource(pcm.subarray(0, 2 * 16384), { ends: false })
    .pipeThrough(new FlacEncoderStream({ ...known, threads: 2 })).getReader();
  for (let i = 0; i < 2; i++) await reader.read();
  assert.deepEqual((await reader.read()).value!.subarray(0, 2), Uint8Array.of(0xff, 0xf8));
  assert.equal(workers.jobs, 1);
  await reader.cancel();
});

Deno.test("A worker that dies fails the stream with its error, even while the source is silent", async () => {
  const error = new Error("out of memory");
  using workers = watchWorkers((worker) => {
    const post = worker.postMessage.bind(worker);
    worker.postMessage = (message: object, transfer: never) => {
      if ("pcm" in message) {
        setTimeout(() => worker.dispatchEvent(new ErrorEvent("error", { error })));
      } else post(message, transfer);
    };
  });
  const source = () => patientSource(pcm.subarray(0, 2 * 16384), { ends: false });
  const options = { ...known, threads: 2 };
  const isCause = (reason: unknown) => reason === error;
  await assert.rejects(collect(source().pipeThrough(new FlacEncoderStream(options))), isCause);
  await assert.rejects(encodeTo(source(), new WritableStream(), options), isCause);
  assert.deepEqual([workers.started, workers.ended], [2, 2]);
});

Deno.test("An error inside a worker's script reaches the caller", async () => {
  using workers = watchWorkers((worker) => {
    const post = worker.postMessage.bind(worker);
    worker.postMessage = (message: object) => post("pcm" in message ? { pcm: null } : message, []);
  });
  await assert.rejects(encodeStream({ ...known, threads: 2 }), {
    name: "TypeError",
    message: /null/,
  });
  assert.equal(workers.ended, 1);
});
