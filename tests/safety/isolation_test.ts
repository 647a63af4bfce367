/** Streams share the kernel's memory, so nothing that one leaves there may reach another. */
import assert from "node:assert/strict";
import {
  decode,
  encode,
  type EncodeOptions,
  FlacDecoderStream,
  FlacEncoderStream,
  FlacError,
  FlacInspectorStream,
  FlacSampleStream,
  writeInspectedFrame,
} from "../../mod.ts";
import { startJob } from "../../src/kernel/load.ts";
import { repairFrame } from "../../tools/fuzz/inputs/checksums.ts";
import { randomFlac } from "../../tools/fuzz/inputs/random_flac.ts";
import { mutateBytes } from "../../tools/fuzz/mutate.ts";
import { Random } from "../../tools/fuzz/random.ts";
import { bytesOf } from "../support/containers.ts";
import { viaStages } from "../support/encoding.ts";
import { metadata } from "../support/metadata.ts";
import { CD, music } from "../support/signals.ts";
import { chunked, collect } from "../support/streams.ts";

/** Vector loads may reach this far to either side of a region. */
const SLACK = 256;
const NOISE = new Random(1).bytes(4099);
/** Ones are NaN as floats and as doubles, and 0x7f is all but the largest of each. */
const PATTERNS = [[0], [0xff], [0x7f], [0, 0, 0xc0, 0x7f], NOISE];

/** Runs `work` with the scratch memory filled with `pattern` at the start of every job. */
async function withScratch<T>(pattern: ArrayLike<number>, work: () => T | Promise<T>) {
  const kernel = startJob(), { call } = kernel;
  const start = call.allocate(0) - SLACK, fill = new Uint8Array(1 << 22);
  fill.set(pattern);
  for (let done = pattern.length; done < fill.length; done *= 2) fill.copyWithin(done, 0, done);
  call.allocate(fill.length);
  let jobs = 0;
  const resetArena = () => {
    // Only what the last job was given can have changed since it was filled.
    const used = jobs++ === 0 ? fill.length : call.allocate(0) + SLACK - start;
    assert(used <= fill.length, "The job is larger than the pattern");
    kernel.bytes.set(fill.subarray(0, used), start);
    call.resetArena();
  };
  Object.assign(kernel, { call: { ...call, resetArena } });
  try {
    const result = await work();
    assert(jobs > 0);
    return result;
  } finally {
    Object.assign(kernel, { call });
  }
}

async function expectIndifference(what: string, work: () => unknown) {
  const first = await withScratch(PATTERNS[0], work);
  for (const [index, pattern] of PATTERNS.entries()) {
    if (index > 0) {
      assert.deepEqual(await withScratch(pattern, work), first, `${what}, pattern ${index}`);
    }
  }
}

function outcomeOf(work: () => Promise<unknown>) {
  return work().catch((error) =>
    error instanceof FlacError ? error.message : Promise.reject(error)
  );
}

Deno.test("A result that does depend on the scratch memory is noticed", async () => {
  const leak = () => {
    const kernel = startJob();
    return kernel.take(kernel.call.allocate(4), 4);
  };
  await assert.rejects(expectIndifference("leak", leak), /leak, pattern 1/);
});

const FORMATS = [[2, 16], [1, 8], [2, 24], [3, 12], [2, 32]]
  .map(([channels, bitsPerSample]) => ({ sampleRate: 44100, channels, bitsPerSample }));

Deno.test("Encoding gives the same bytes whatever the scratch memory holds", async () => {
  const settings: EncodeOptions[] = [
    ...Array.from({ length: 10 }, (_, level) => ({ level })),
    { blockSize: 333, maxLpcOrder: 32, lax: true, escapePartitions: true, verify: true },
    {
      blockSize: 17,
      exhaustiveModelSearch: true,
      precisionSearch: true,
      apodization: "gauss(0.2)",
    },
  ];
  for (const [index, options] of settings.entries()) {
    const lengths = [1, 3, 15, 37, 255, 1001, options.blockSize ? 700 : 4096 + 131];
    await expectIndifference(
      JSON.stringify(options),
      () =>
        lengths.flatMap((length, i) =>
          [CD, FORMATS[(index + i) % FORMATS.length]].map((format) =>
            encode(music(format, length), { ...options, format, padding: 0 })
          )
        ),
    );
  }
});

Deno.test("The stages give the same bytes whatever the scratch memory holds", async () => {
  for (const [index, format] of FORMATS.entries()) {
    const pcm = music(format, 4096 + 77), options = { format, level: 9 - 2 * index };
    await expectIndifference(`format ${index}`, async () => (await viaStages(pcm, options)).bytes);
  }
});

Deno.test("Samples convert the same whatever the scratch memory holds", async () => {
  const packings = [
    { bitsPerSample: 8, encoding: "mulaw" },
    { bitsPerSample: 8, encoding: "unsigned" },
    { bitsPerSample: 24, endian: "big" },
    { bitsPerSample: 32, encoding: "float" },
    { bitsPerSample: 64, encoding: "float" },
  ] as const;
  for (const packing of packings) {
    const raw = NOISE.subarray(0, 37 * 3 * packing.bitsPerSample / 8).map((byte) => byte & 0x3f);
    await expectIndifference(JSON.stringify(packing), async () => {
      const flac = encode(raw, { format: { ...CD, channels: 3, ...packing }, floatToBits: 20 });
      const floats = chunked(flac).pipeThrough(new FlacSampleStream({ sampleType: "float32" }));
      const padded = { bytesPerSample: 4, encoding: "unsigned", endian: "big" } as const;
      const files = (["wav", "aiff", padded] as const).map((output) => decode(flac, { output }));
      return [files, await Array.fromAsync(floats)];
    });
  }
});

/** A stream of every kind of coding, and a copy with a changed frame whose CRCs are right. */
function soundAndDamaged(seed: number) {
  const random = new Random(seed);
  const { format, blocks, frames, pcm } = randomFlac(random, 2), head = metadata(...blocks);
  const changed = frames.map((frame) => repairFrame(mutateBytes(frame, random), format));
  return { format, pcm, sound: bytesOf(head, ...frames), damaged: bytesOf(head, ...changed) };
}

Deno.test("Decoding and inspection are the same whatever the scratch memory holds", async () => {
  const files = Array.from({ length: 40 }, (_, seed) => soundAndDamaged(seed))
    .flatMap(({ sound, damaged }) => [sound, damaged]);
  await expectIndifference("decoding", () =>
    Promise.all(files.flatMap((file) => [
      outcomeOf(() => collect(chunked(file, 61).pipeThrough(new FlacDecoderStream()))),
      outcomeOf(async () => {
        const inspector = new FlacInspectorStream({ residual: true, recover: true });
        const frames = await Array.fromAsync(chunked(file).pipeThrough(inspector));
        return [frames, frames.map(writeInspectedFrame)];
      }),
    ])));
});

Deno.test("Good and damaged streams that take turns inside frames give what each gives alone", async () => {
  const streams = Array.from({ length: 20 }, (_, seed) => soundAndDamaged(100 + seed));
  const jobs = streams.flatMap(({ format, pcm, sound, damaged }, index) => {
    const run = (input: Uint8Array, stream: TransformStream<Uint8Array, Uint8Array>) =>
      outcomeOf(() => collect(chunked(input, 7 + index).pipeThrough(stream)));
    return [
      () => run(sound, new FlacDecoderStream({ output: "raw" })),
      () => run(damaged, new FlacDecoderStream({ output: "raw" })),
      () => run(damaged, new FlacDecoderStream({ output: "raw", recover: true })),
      () => run(damaged, new FlacEncoderStream()),
      () => run(pcm, new FlacEncoderStream({ format, blockSize: 16 })),
    ];
  });
  const alone = [];
  for (const job of jobs) alone.push(await job());
  const together = await Promise.all(jobs.map((job) => job()));
  assert.deepEqual(together, alone);
  streams.forEach(({ pcm }, index) => assert.deepEqual(together[5 * index], pcm));
  assert(together.filter((outcome) => typeof outcome === "string").length > streams.length);
});
