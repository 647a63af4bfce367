/** How things are timed. */
import { chunked } from "../tests/support/streams.ts";
import { attempt } from "../tests/support/tools.ts";

/** Does some work once, and gives the seconds that it took. */
export type Timer = () => number | Promise<number>;

/**
 * Times a whole process, whose output goes to the null device. The shell's own start is not counted.
 * Where `NODE_EXTRA_CA_CERTS` is set, Node may read certificates for longer than it works.
 */
export function processTimer(program: string, args: string[]): Timer {
  return () => {
    const script = 'unset NODE_EXTRA_CA_CERTS; TIMEFORMAT=%3R; time "$@" >/dev/null 2>&1';
    const { code, stderr } = attempt("bash", ["-c", script, "bash", program, ...args]);
    if (code !== 0) throw new Error(`${program} ${args.join(" ")} exited with ${code}`);
    return Number(stderr);
  };
}

/** Times work in this process. */
export function taskTimer(task: () => Promise<unknown>): Timer {
  return async () => {
    const start = performance.now();
    await task();
    return (performance.now() - start) / 1000;
  };
}

/** Times `input` through a new stream, by default in chunks of 64 KiB. The output is dropped. */
export function streamTimer(
  input: Uint8Array,
  create: () => TransformStream<Uint8Array, Uint8Array>,
  { chunkBytes = 1 << 16 }: { chunkBytes?: number } = {},
): Timer {
  return taskTimer(() =>
    chunked(input, chunkBytes).pipeThrough(create()).pipeTo(new WritableStream())
  );
}

/** In seconds. On a shared machine the fastest run is steady, and the median is not. */
export interface Timing {
  fastest: number;
  median: number;
}

export function timingOf(seconds: number[]): Timing {
  const sorted = seconds.toSorted((a, b) => a - b);
  return { fastest: sorted[0], median: sorted[sorted.length >> 1] };
}

/** Runs the timers in turn, once to warm up and then `runs` times. */
export async function inTurns(timers: Timer[], runs: number): Promise<Timing[]> {
  const times = timers.map((): number[] => []);
  for (let run = 0; run <= runs; run++) {
    for (const [index, timer] of timers.entries()) times[index].push(await timer());
  }
  return times.map((list) => timingOf(list.slice(1)));
}

/** As {@linkcode inTurns}, but gives only the median of each. */
export async function medians(timers: Timer[], runs: number): Promise<number[]> {
  return (await inTurns(timers, runs)).map(({ median }) => median);
}
