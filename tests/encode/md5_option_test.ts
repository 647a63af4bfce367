import assert from "node:assert/strict";
import {
  BlockAnalyzer,
  encode,
  encodeTo,
  FlacEncoderStream,
  FrameWriter,
  MemorySink,
  PcmChunker,
  splitAudio,
  SubframeEncoder,
} from "../../mod.ts";
import { UNKNOWN_MD5 } from "../../src/format/stream_info.ts";
import { CD, music } from "../support/signals.ts";
import { chunked, collect, md5 } from "../support/streams.ts";

const PCM = music(CD, 30000), OPTIONS = { format: CD, md5: false };
/** Where STREAMINFO has it. */
const MD5_AT = 26;
const blanked = (flac: Uint8Array) => md5(flac.slice().fill(0, MD5_AT, MD5_AT + 16));

function stages(options, between = new TransformStream()) {
  const writer = new FrameWriter(options);
  const output = chunked(PCM).pipeThrough(new PcmChunker(options)).pipeThrough(between)
    .pipeThrough(new BlockAnalyzer(options)).pipeThrough(new SubframeEncoder()).pipeThrough(writer);
  return collect(output).then(() => writer.result);
}

Deno.test("md5: false leaves the MD5 unknown, and changes no other byte", async () => {
  const usual = encode(PCM, { format: CD }), sink = new MemorySink();
  assert.notEqual(md5(usual), blanked(usual));
  assert.equal(md5(encode(PCM, OPTIONS)), blanked(usual));
  await encodeTo(PCM, sink, { ...OPTIONS, threads: 2, verify: true });
  assert.equal(md5(sink.bytes()), blanked(usual));
  const [part] = await Array.fromAsync(splitAudio(PCM, { ...OPTIONS, seconds: 9 }));
  assert.equal(md5(part.bytes), blanked(usual));

  const stream = new FlacEncoderStream(OPTIONS);
  const live = await collect(chunked(PCM).pipeThrough(stream));
  const hashed = await collect(chunked(PCM).pipeThrough(new FlacEncoderStream({ format: CD })));
  assert.deepEqual([md5(live), (await stream.result).streamInfo.md5], [md5(hashed), UNKNOWN_MD5]);
  assert.equal((await stages(OPTIONS)).streamInfo.md5, UNKNOWN_MD5);
});

Deno.test("md5: false does not weaken verify in the four stages", async () => {
  const options = { ...OPTIONS, verify: true };
  assert.equal((await stages(options)).streamInfo.md5, UNKNOWN_MD5);
  const meddler = new TransformStream({
    transform: (block, output) => (block.samples[0][0] ^= 1, output.enqueue(block)),
  });
  await assert.rejects(stages(options, meddler), { code: "verify_failed" });
});
