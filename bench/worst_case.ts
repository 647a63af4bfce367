/**
 * Times each worst-case input at 1 and 10 times its size, and fails if the time grows faster than
 * that or memory passes the cap. It runs itself for each figure, and needs Linux.
 *
 * `deno task bench:worst-case [part of a name]`
 */
import process from "node:process";
import { fileURLToPath } from "node:url";
import { FlacError } from "../mod.ts";
import { attempt } from "../tests/support/tools.ts";
import { WORST_INPUTS, type WorstInput } from "./worst_inputs.ts";

const CAP_BYTES = 256e6;
/** Linear time gives 10, or less while the compiler warms up; quadratic time gives 100. */
const MAX_GROWTH = 20;

interface Figures {
  seconds: number;
  peakBytes: number;
  outcome: string;
}

function* chunksOf(
  { pieces, chunkSize = 1 << 16 }: WorstInput,
  size: number,
): Generator<Uint8Array> {
  let left = size;
  for (const piece of pieces(size)) {
    for (let at = 0; at < piece.length; at += chunkSize) {
      const chunk = piece.slice(at, at + Math.min(chunkSize, left));
      yield chunk;
      if ((left -= chunk.length) === 0) return;
    }
  }
}

async function measureHere(input: WorstInput, size: number): Promise<Figures> {
  const before = process.cpuUsage();
  const outcome = await ReadableStream.from(chunksOf(input, size)).pipeThrough(input.stream())
    .pipeTo(new WritableStream()).then(() => "done", (error) => {
      if (error instanceof FlacError) return error.code;
      throw error;
    });
  const { user, system } = process.cpuUsage(before);
  const [, kibibytes] = /VmHWM:\s+(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))!;
  return { seconds: (user + system) / 1e6, peakBytes: 1024 * Number(kibibytes), outcome };
}

function measure({ name }: WorstInput, size: number): Figures {
  const heap = `--v8-flags=--max-old-space-size=${Math.floor(CAP_BYTES / 2 ** 20)}`;
  const args = ["run", "-A", heap, fileURLToPath(import.meta.url), name, `${size}`];
  const { code, stdout } = attempt("timeout", ["30", Deno.execPath(), ...args]);
  if (code === 0) return JSON.parse(new TextDecoder().decode(stdout));
  return { seconds: NaN, peakBytes: NaN, outcome: code === 124 ? "timed out" : "crashed" };
}

const [filter = "", size] = Deno.args;
if (size) {
  const input = WORST_INPUTS.find(({ name }) => name === filter)!;
  console.log(JSON.stringify(await measureHere(input, Number(size))));
} else {
  console.log("| Input | MB at 1× | ms at 1× | ms at 10× | Growth | Peak MB | Outcome at 10× |");
  console.log("| --- | --: | --: | --: | --: | --: | --- |");
  for (const input of WORST_INPUTS.filter(({ name }) => name.includes(filter))) {
    const [once, tenfold] = [1, 10].map((times) => measure(input, times * input.size));
    const growth = tenfold.seconds / once.seconds,
      peak = Math.max(once.peakBytes, tenfold.peakBytes);
    const isSound = growth <= MAX_GROWTH && peak <= CAP_BYTES;
    if (!isSound) Deno.exitCode = 1;
    const cells = [
      input.name,
      input.size / 1e6,
      ...[once, tenfold].map(({ seconds }) => Math.round(1e3 * seconds)),
      growth.toFixed(1),
      Math.round(peak / 1e6),
      tenfold.outcome + (isSound ? "" : " (FAILS)"),
    ];
    console.log(`| ${cells.join(" | ")} |`);
  }
}
