/** Our streams, warm and on one thread, beside `flac` as a process. */
import {
  BlockAnalyzer,
  FlacDecoderStream,
  FlacEncoderStream,
  FrameWriter,
  PcmChunker,
  SubframeEncoder,
} from "../mod.ts";
import { chunked, collect, md5 } from "../tests/support/streams.ts";
import { run } from "../tests/support/tools.ts";
import type { Corpus } from "./corpora.ts";
import { checkedFrameBytes, FLAC } from "./native_flac.ts";
import { inTurns, processTimer, streamTimer, type Timing } from "./timing.ts";

/** One program's result on one job. */
export interface Figures extends Timing {
  /** Frames only. Decoding has none. */
  bytes?: number;
}

/**
 * Other ways to encode than in one stream. The stages are piped by hand, and a fifth is a user's,
 * which passes on the analyzer's plans. A live stream comes in 4 KiB pieces, and gets no MD5.
 */
export const WAYS = ["live", "four stages", "five stages"] as const;
type Way = typeof WAYS[number];

export interface Comparison {
  corpus: Corpus;
  level: number | "decode";
  way?: Way;
  flags: string[];
  ours: Figures;
  flac: Figures;
}

function pipeStages(level: number, way: Way): TransformStream<Uint8Array, Uint8Array> {
  const { readable, writable } = new PcmChunker({ level });
  let plans = readable.pipeThrough(new BlockAnalyzer({ level }));
  if (way === "five stages") plans = plans.pipeThrough(new TransformStream());
  return {
    writable,
    readable: plans.pipeThrough(new SubframeEncoder()).pipeThrough(new FrameWriter({ level })),
  };
}

export async function compareEncoding(
  corpus: Corpus,
  { level, runs, way }: { level: number; runs: number; way?: Way },
): Promise<Comparison> {
  const isLive = way === "live", chunkBytes = isLive ? 4096 : undefined;
  const flags = level === 9 ? ["-8", "-e", "-p"] : [`-${level}`, ...isLive ? ["--no-md5-sum"] : []];
  const args = ["-s", ...flags, "-c", corpus.path];
  const encoder = (): TransformStream<Uint8Array, Uint8Array> =>
    way && !isLive ? pipeStages(level, way) : new FlacEncoderStream({ level, md5: !isLive });
  const ourBytes = checkedFrameBytes(
    await collect(chunked(corpus.wav).pipeThrough(encoder())),
    corpus,
  );
  const flacBytes = checkedFrameBytes(run(FLAC, args), corpus);
  const [ours, flac] = await inTurns(
    [streamTimer(corpus.wav, encoder, { chunkBytes }), processTimer(FLAC, args)],
    runs,
  );
  return {
    corpus,
    level,
    way,
    flags,
    ours: { ...ours, bytes: ourBytes },
    flac: { ...flac, bytes: flacBytes },
  };
}

/** Has `flac -5` encode the corpus into a file, with its MD5, and gives the path. */
export function referenceFile(corpus: Corpus): string {
  const path = `${corpus.path}.flac`;
  run(FLAC, ["-sf5", corpus.path, "-o", path]);
  return path;
}

export async function compareDecoding(corpus: Corpus, runs: number): Promise<Comparison> {
  const path = referenceFile(corpus), file = Deno.readFileSync(path);
  const check = new FlacDecoderStream();
  const wav = await collect(chunked(file).pipeThrough(check));
  if (
    md5(wav.subarray(-corpus.pcm.length)) !== corpus.md5 ||
    (await check.result).md5Status !== "matched"
  ) {
    throw new Error(`Decoding does not give the ${corpus.name} corpus`);
  }
  const timers = [
    streamTimer(file, () => new FlacDecoderStream()),
    processTimer(FLAC, ["-sdc", path]),
  ];
  const [ours, flac] = await inTurns(timers, runs);
  return {
    corpus,
    level: "decode",
    flags: ["-d"],
    ours,
    flac,
  };
}
