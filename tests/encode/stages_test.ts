import assert from "node:assert/strict";
import {
  BlockAnalyzer,
  encode,
  FrameWriter,
  type PcmBlock,
  PcmChunker,
  type PlannedBlock,
  SubframeEncoder,
} from "../../mod.ts";
import { UNKNOWN_MD5 } from "../../src/format/stream_info.ts";
import { wav } from "../support/containers.ts";
import { metadataOf, viaStages, viaStream } from "../support/encoding.ts";
import { MONO, music } from "../support/signals.ts";
import { settle, watchedSource } from "../support/sinks.ts";
import { chunked, collect, md5 } from "../support/streams.ts";

const PCM = music(MONO, 10_000);
const WAV = wav(PCM);
const cause = new Error("the cause");

function rest(blocks: ReadableStream<PcmBlock>, options = {}) {
  return blocks.pipeThrough(new BlockAnalyzer(options)).pipeThrough(new SubframeEncoder())
    .pipeThrough(new FrameWriter(options));
}

Deno.test("The four stages are TransformStreams that check their options", () => {
  for (const Stage of [PcmChunker, BlockAnalyzer, SubframeEncoder, FrameWriter]) {
    assert.ok(new Stage() instanceof TransformStream);
    assert.throws(() => new Stage({ levle: 5 } as never), TypeError);
  }
});

Deno.test("PcmChunker joins a sample split across chunks, into blocks that own their data", async () => {
  const blocks = await Array.fromAsync(chunked(WAV, 333).pipeThrough(new PcmChunker()));
  const all = Int32Array.from(new Int16Array(PCM.buffer));
  const stream = { totalSamples: 10_000, channelMask: 0, metadata: [], trimmed: false };
  const expected = [0, 4096, 8192].map((at) => ({
    format: MONO,
    firstSample: at,
    samples: [all.slice(at, at + 4096)],
    md5: md5(PCM.subarray(0, 2 * (at + 4096))),
    ...at === 0 ? { stream } : {},
  }));
  assert.deepEqual(blocks, expected);
});

Deno.test("Plans are plain data, which survive a structured clone", async () => {
  const change = (block: PlannedBlock) => [structuredClone(block)];
  assert.deepEqual(await viaStages(WAV, {}, { change }), await viaStream(WAV));
});

Deno.test("A stage before the analyzer may spoil a block once it has been taken", async () => {
  let last: PcmBlock | undefined;
  const spoiler = new TransformStream<PcmBlock, PcmBlock>({
    transform(block, controller) {
      last?.samples[0].fill(7);
      controller.enqueue(last = block);
    },
  });
  const plans = chunked(WAV).pipeThrough(new PcmChunker()).pipeThrough(spoiler)
    .pipeThrough(new BlockAnalyzer());
  const samples = (await Array.fromAsync(plans)).flatMap((block) => [...block.samples[0]]);
  assert.deepEqual(samples, [...new Int16Array(PCM.buffer)]);
});

Deno.test("Blocks that are read after a pipe has failed are checked like any others", async () => {
  const plans = chunked(WAV).pipeThrough(new PcmChunker()).pipeThrough(new BlockAnalyzer());
  plans.pipeThrough(new SubframeEncoder(), { preventCancel: true, signal: AbortSignal.abort() });
  await settle();
  const blocks = await Array.fromAsync(plans);
  for (const block of blocks) block.subframes = [{ type: "constant", wastedBits: 0 }];
  const encoded = ReadableStream.from(blocks).pipeThrough(new SubframeEncoder());
  await assert.rejects(Array.fromAsync(encoded), { code: "invalid_plan" });
});

Deno.test("A changed plan is followed, and loses nothing", async () => {
  const change = (block: PlannedBlock): PlannedBlock[] => [
    { ...block, subframes: [{ type: "verbatim", wastedBits: 0 }] },
  ];
  const { bytes } = await viaStages(WAV, { verify: true }, { change });
  assert.ok(bytes.length > PCM.length);
  assert.deepEqual(encode(bytes), encode(WAV));
});

Deno.test("A plan that would lose audio is an error", async () => {
  const plans = [{ type: "constant", wastedBits: 0 }, { type: "verbatim", wastedBits: 1 }] as const;
  for (const plan of plans) {
    const change = (block: PlannedBlock) => [{ ...block, subframes: [plan] }];
    await assert.rejects(viaStages(WAV, {}, { change }), { code: "invalid_plan" });
  }
});

Deno.test("FrameWriter refuses blocks that are missing, repeated, resized or reformatted", async () => {
  const subframes = [{ type: "verbatim", wastedBits: 0 } as const];
  const changes: ((block: PlannedBlock) => PlannedBlock[])[] = [
    () => [],
    (block) => [block, block],
    (block) => [{ ...block, format: { ...MONO, sampleRate: 9000 } }],
    (block) => [{ ...block, subframes, samples: [new Int32Array(4097)] }],
    (block) => [
      { ...block, subframes, samples: [block.samples[0].slice(0, 96)] },
      { ...block, subframes, samples: [block.samples[0].slice(96)], firstSample: 4096 + 96 },
    ],
  ];
  for (const second of changes) {
    const change = (block: PlannedBlock) => block.firstSample === 4096 ? second(block) : [block];
    await assert.rejects(viaStages(WAV, {}, { change }), { code: "invalid_plan" });
  }
});

Deno.test("FrameWriter fails if the total that it sent does not arrive", async () => {
  const change = (block: PlannedBlock) => block.firstSample === 8192 ? [] : [block];
  await assert.rejects(viaStages(WAV, {}, { change }), { code: "length_mismatch" });
});

Deno.test("verify notices samples that changed on the way", async () => {
  const change = (block: PlannedBlock) => {
    if (block.firstSample === 4096) block.samples[0][9]++;
    return [block];
  };
  await assert.rejects(viaStages(WAV, { verify: true }, { change }), {
    code: "verify_failed",
    sample: 4096,
  });
});

Deno.test("Blocks of one's own need no PcmChunker, and there may be none", async () => {
  const samples = [Int32Array.from(new Int16Array(PCM.buffer, 0, 100))];
  const flac = await collect(
    rest(ReadableStream.from([{ format: MONO, firstSample: 0, samples }])),
  );
  assert.equal(metadataOf(flac).streamInfo.md5, UNKNOWN_MD5);
  assert.equal(metadataOf(encode(flac)).streamInfo.md5, md5(PCM.subarray(0, 200)));
  const empty = await collect(rest(ReadableStream.from([]), { format: MONO }));
  assert.deepEqual(empty, (await viaStream(new Uint8Array(0), { format: MONO })).bytes);
});

Deno.test("Backpressure and a cancel pass through all four stages", async () => {
  const source = watchedSource(wav(music(MONO, 200_000)), { size: 8192 });
  const reader = rest(source.stream.pipeThrough(new PcmChunker())).getReader();
  await reader.read();
  await settle();
  assert.ok(source.sent <= 10 * 8192, `read ${source.sent} bytes`);
  await reader.cancel(cause);
  await settle();
  assert.equal(source.cancelled, cause);
});

Deno.test("A failing source errors the last stage and its result", async () => {
  const writer = new FrameWriter();
  const source = new ReadableStream({ pull: (controller) => controller.error(cause) });
  const output = source.pipeThrough(new PcmChunker()).pipeThrough(new BlockAnalyzer())
    .pipeThrough(new SubframeEncoder()).pipeThrough(writer);
  await assert.rejects(collect(output), (error) => error === cause);
  await assert.rejects(writer.result, (error) => error === cause);
});
