/** The other codecs that a JavaScript program can reach for, beside `flac` in the same run. */
import Module from "node:module";
import process from "node:process";
import { concat } from "../src/streams/bytes.ts";
import { md5 } from "../tests/support/streams.ts";
import { run } from "../tests/support/tools.ts";
import { type Figures, referenceFile } from "./against_flac.ts";
import type { Corpus } from "./corpora.ts";
import { checkedFrameBytes, FLAC } from "./native_flac.ts";
import { inTurns, processTimer, taskTimer, type Timer } from "./timing.ts";

export interface OtherResult extends Figures {
  name: string;
  work: "encode" | "decode";
  method: "warm, in process" | "whole command";
  /** What `flac -5` or `flac -d` took in the same run. */
  flacSeconds: number;
}

function samplesOf({ pcm }: Corpus): Int16Array {
  return new Int16Array(pcm.buffer, pcm.byteOffset, pcm.length / 2);
}

async function libflacjs(corpus: Corpus): Promise<() => Promise<Uint8Array>> {
  // Its loader calls `module.require` unbound, which Deno does not allow, and would fetch a file path.
  const load = (await import("libflacjs")).default, { fetch } = globalThis;
  const { require } = Module.prototype;
  Module.prototype.require = function (this: Module | undefined, id: string): unknown {
    return this ? require.call(this, id) : process.getBuiltinModule(id);
  };
  Object.assign(globalThis, { fetch: undefined });
  const flac = load("min.wasm");
  Object.assign(globalThis, { fetch });
  Module.prototype.require = require;
  if (!flac.isReady()) await new Promise((resolve) => flac.on("ready", resolve));
  const { sampleRate, channels } = corpus.format, samples = samplesOf(corpus), step = 1 << 15;
  return () => {
    const parts: Uint8Array[] = [];
    const encoder = flac.create_libflac_encoder(
      sampleRate,
      channels,
      16,
      5,
      samples.length / channels,
      false,
    );
    flac.init_encoder_stream(encoder, (bytes: Uint8Array) => void parts.push(bytes));
    for (let at = 0; at < samples.length; at += step) {
      const chunk = new Int32Array(samples.subarray(at, at + step));
      flac.FLAC__stream_encoder_process_interleaved(encoder, chunk, chunk.length / channels);
    }
    flac.FLAC__stream_encoder_finish(encoder);
    flac.FLAC__stream_encoder_delete(encoder);
    return Promise.resolve(concat(parts));
  };
}

async function mediabunny(corpus: Corpus): Promise<() => Promise<Uint8Array>> {
  const media = await import("mediabunny");
  (await import("@mediabunny/flac-encoder")).registerFlacEncoder();
  return async () => {
    const input = new media.Input({
      source: new media.BufferSource(corpus.wav),
      formats: [media.WAVE],
    });
    const target = new media.BufferTarget();
    const output = new media.Output({ format: new media.FlacOutputFormat(), target });
    await (await media.Conversion.init({ input, output })).execute();
    return new Uint8Array(target.buffer!);
  };
}

/** Gives a timer, once it has seen that the floats are those of the corpus. */
async function wasmAudioDecoders(corpus: Corpus, file: Uint8Array): Promise<Timer> {
  const decoder = new (await import("@wasm-audio-decoders/flac")).FLACDecoder();
  await decoder.ready;
  const { channelData } = await decoder.decodeFile(file);
  const { channels } = corpus.format;
  const wrong = samplesOf(corpus).some((sample, i) => {
    return Math.round(channelData[i % channels][Math.floor(i / channels)] * 32767) !== sample;
  });
  if (wrong) throw new Error("@wasm-audio-decoders/flac does not give the corpus");
  return taskTimer(() => decoder.reset().then(() => decoder.decodeFile(file)));
}

/** Encodes a 16-bit corpus at level 5, and decodes it, with each. */
export async function compareOthers(corpus: Corpus, runs: number): Promise<OtherResult[]> {
  const results: OtherResult[] = [];
  const path = referenceFile(corpus);
  const add = async (
    entry: Omit<OtherResult, "fastest" | "median" | "flacSeconds">,
    timer: Timer,
  ): Promise<void> => {
    const args = entry.work === "encode" ? ["-s5c", corpus.path] : ["-sdc", path];
    const [timing, flac] = await inTurns([timer, processTimer(FLAC, args)], runs);
    results.push({ ...entry, ...timing, flacSeconds: flac.fastest });
  };

  const warm = "warm, in process", whole = "whole command";
  for (
    const [name, load] of [["libflacjs", libflacjs], [
      "@mediabunny/flac-encoder",
      mediabunny,
    ]] as const
  ) {
    const encode = await load(corpus), bytes = checkedFrameBytes(await encode(), corpus);
    await add({ name, work: "encode", method: warm, bytes }, taskTimer(encode));
  }
  const encoding = [
    "-threads",
    "1",
    "-i",
    corpus.path,
    "-compression_level",
    "5",
    "-f",
    "flac",
    "-",
  ];
  const bytes = checkedFrameBytes(run("ffmpeg", encoding), corpus);
  await add(
    { name: "ffmpeg", work: "encode", method: whole, bytes },
    processTimer("ffmpeg", encoding),
  );

  const timer = await wasmAudioDecoders(corpus, Deno.readFileSync(path));
  await add({ name: "@wasm-audio-decoders/flac", work: "decode", method: warm }, timer);
  const decoding = ["-threads", "1", "-i", path, "-f", "s16le", "-"];
  if (md5(run("ffmpeg", decoding)) !== corpus.md5) {
    throw new Error("ffmpeg does not give the corpus");
  }
  await add({ name: "ffmpeg", work: "decode", method: whole }, processTimer("ffmpeg", decoding));
  return results;
}
