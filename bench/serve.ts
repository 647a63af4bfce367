/** What ten seconds from the middle of a stored file cost `serveAudio`, at 50 and at 500 MB. */
import {
  decode,
  encodeTo,
  type EncodeToOptions,
  openFlac,
  type SeekableSource,
  serveAudio,
} from "../mod.ts";
import { seekableSource } from "../src/streams/seekable_source.ts";
import { md5 } from "../tests/support/streams.ts";
import { tempDir } from "../tests/support/tools.ts";
import { loadCorpus } from "./corpora.ts";
import { describeMachine, table, times } from "./tables.ts";
import { writeSections } from "./write_report.ts";

const SIZES = [50e6, 500e6];
const SECONDS = 10;
/** The clips lie around the middle. How a search fares at any one place is luck. */
const CLIPS = 6;
const TURNS = 5;
/** The bounds: on the bytes beyond the clip's frames, and on the larger file against the smaller. */
const [MOST_EXTRA_BYTES, MOST_RATIO] = [1e6, 1.5];

const KINDS: Record<string, (totalSamples: number) => EncodeToOptions> = {
  "Seek table": (totalSamples) => ({ totalSamples }),
  "No seek table": (totalSamples) => ({ totalSamples, seekPoints: [] }),
  "No stated length": () => ({ patchable: false }),
};

interface Clip {
  file: SeekableSource;
  /** In seconds. */
  start: number;
  frameBytes: number;
}

interface Way {
  output: "wav" | "flac";
  isUrl: boolean;
}

interface Cost {
  reads: number;
  extraBytes: number;
  firstByteMs: number;
}

using dir = tempDir();
const { pcm, format } = loadCorpus("cd", dir.path), { sampleRate } = format;
const secondBytes = 4 * sampleRate, roundSeconds = Math.floor(pcm.length / secondBytes);
const round = pcm.subarray(0, roundSeconds * secondBytes);
const { outputBytes: roundBytes } = await encodeTo(round, new WritableStream(), { format });

/** Repeats the corpus until the file has `size` bytes. Its clips are the same music at any size. */
async function store(handle: Deno.FsFile, size: number, kind: string): Promise<Clip[]> {
  const rounds = Math.ceil(size / roundBytes);
  const source = ReadableStream.from(Array<Uint8Array>(rounds).fill(round));
  await encodeTo(source, handle, { format, ...KINDS[kind](rounds * roundSeconds * sampleRate) });

  const file = await seekableSource(handle), reader = await openFlac(file);
  return await Promise.all(Array.from({ length: CLIPS }, async (_, i) => {
    const start = (rounds >> 1) * roundSeconds + Math.floor((roundSeconds - SECONDS) * i / CLIPS);
    const span = { start: start * sampleRate, end: (start + SECONDS) * sampleRate };
    const frames = await Array.fromAsync(reader.readFrames(span));
    return { file, start, frameBytes: frames.reduce((sum, { bytes }) => sum + bytes.length, 0) };
  }));
}

/** Asks once. A URL is charged for every byte that it is asked for, whether that is taken or not. */
async function ask({ file, start, frameBytes }: Clip, { output, isUrl }: Way): Promise<Cost> {
  let reads = 0, extraBytes = -frameBytes;
  const read = async (position: number, length: number): Promise<Uint8Array<ArrayBuffer>> => {
    reads++;
    extraBytes += length;
    return await file.read(position, length) as Uint8Array<ArrayBuffer>;
  };
  const fetch = async (_: unknown, { headers }: RequestInit): Promise<Response> => {
    const [first, last] = new Headers(headers).get("range")!.match(/\d+/g)!.map(Number);
    const range = { "content-range": `bytes ${first}-${last}/${file.size}` };
    return new Response(await read(first, last + 1 - first), { status: 206, headers: range });
  };
  const request = new Request(`http://localhost/?output=${output}&t=${start},${start + SECONDS}`);
  const source = isUrl ? "http://localhost/stored.flac" : { size: file.size, read };

  const began = performance.now();
  const response = await serveAudio(request, source, { fetch });
  // The response comes with its first page made.
  const firstByteMs = performance.now() - began, body = await response.bytes();
  const audio = output === "wav" ? body.subarray(44) : decode(body, { output: "raw" });
  const expected = round.subarray(start % roundSeconds * secondBytes).subarray(
    0,
    SECONDS * secondBytes,
  );
  if (md5(audio) !== md5(expected)) throw new Error(`The ${output} clip has other audio`);
  return { reads, extraBytes, firstByteMs };
}

/** The files take turns. Each gets the mean of its clips' fastest, and the most bytes of any. */
async function costsOf(files: Clip[][], way: Way): Promise<Cost[]> {
  const best = files.map((): Cost[] => []);
  for (let turn = 0; turn < TURNS * CLIPS; turn++) {
    for (const [i, clips] of files.entries()) {
      const clip = turn % CLIPS, cost = await ask(clips[clip], way);
      if (turn < CLIPS || cost.firstByteMs < best[i][clip].firstByteMs) best[i][clip] = cost;
    }
  }
  return best.map((costs) => ({
    reads: costs.reduce((sum, { reads }) => sum + reads, 0) / CLIPS,
    extraBytes: Math.max(...costs.map(({ extraBytes }) => extraBytes)),
    firstByteMs: costs.reduce((sum, { firstByteMs }) => sum + firstByteMs, 0) / CLIPS,
  }));
}

const rows = [], misses = [];
for (const kind of Object.keys(KINDS)) {
  using stack = new DisposableStack();
  const files = [], opening = { read: true, write: true, create: true, truncate: true };
  for (const size of SIZES) {
    const handle = stack.use(await Deno.open(dir.file(`${size}.flac`), opening));
    files.push(await store(handle, size, kind));
  }
  for (const [output, isUrl] of [["wav", false], ["flac", false], ["wav", true]] as const) {
    const [small, large] = await costsOf(files, { output, isUrl });
    const name = [kind, isUrl ? "URL" : "File", output.toUpperCase()];
    const ratios = [large.reads / small.reads, large.firstByteMs / small.firstByteMs];
    rows.push([
      ...name,
      `${small.reads.toFixed(1)} / ${large.reads.toFixed(1)}`,
      `${Math.round(small.extraBytes / 1000)} / ${Math.round(large.extraBytes / 1000)} kB`,
      `${small.firstByteMs.toFixed(1)} / ${large.firstByteMs.toFixed(1)} ms`,
      ratios.map(times).join(", "),
    ]);
    if (
      Math.max(...ratios) > MOST_RATIO ||
      Math.max(small.extraBytes, large.extraBytes) > MOST_EXTRA_BYTES
    ) misses.push(name);
  }
}

console.log(
  `${SECONDS} seconds from the middle of CD audio, in files of 50 MB / 500 MB, at ${CLIPS} places.\n`,
);
const HEAD = [
  "Reads",
  "Most read beyond the frames",
  "To the first byte",
  "Ratio of reads, of time",
];
const serving = table(["Stored file", "Source", "Output", ...HEAD], rows);
console.log(serving);
if (Deno.args.includes("--report")) writeSections({ serving });
console.log(`\n${describeMachine()}`);
for (const name of misses) console.log(`ABOVE a bound: ${name.join(", ")}`);
if (misses.length > 0) Deno.exitCode = 1;
