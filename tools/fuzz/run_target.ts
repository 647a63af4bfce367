import type { Outcomes } from "./trial.ts";

/** The modules in targets/. */
export const TARGETS = [
  "frames",
  "metadata",
  "wav",
  "wave64",
  "aiff",
  "caf",
  "au",
  "ogg",
  "tracks",
  "text",
  "tags",
  "picture",
  "cram",
  "banks",
  "form",
];

/** How often the watchdog must see the same case before it calls a hang. */
const LOOKS = 10;

export interface RunOptions {
  /** That of the first case. Each later case takes the next number. */
  seed: number;
  /** The run ends after this long, this many cases, or the first find. */
  seconds?: number;
  cases?: number;
  /** A case that takes longer than this is a hang. */
  hangSeconds?: number;
}

/** What a worker is sent. It keeps the count of cases that it has `started` where both can see. */
export type Job = Required<RunOptions> & { module: string; started: Int32Array };

export interface Report {
  cases: number;
  outcomes: Outcomes;
  find?: { seed: number; error: string; input?: Uint8Array };
}

/** Runs a target, given by name or by the URL of a module that exports `fuzz`. */
export function runTarget(target: string | URL, options: RunOptions): Promise<Report> {
  const { seed, seconds = Infinity, cases = Infinity, hangSeconds = 20 } = options;
  const module = target instanceof URL
    ? target.href
    : import.meta.resolve(`./targets/${target}.ts`);
  const started = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(import.meta.resolve("./worker.ts"), { type: "module" });
  return new Promise((resolve) => {
    const finish = (report: Omit<Report, "cases">): void => {
      clearInterval(watchdog);
      worker.terminate();
      resolve({ ...report, cases: Atomics.load(started, 0) });
    };
    const fail = (error: string): void =>
      finish({ outcomes: {}, find: { seed: seed + Atomics.load(started, 0) - 1, error } });
    let seen = 0, stalls = 0;
    const watchdog = setInterval(() => {
      const count = Atomics.load(started, 0);
      stalls = count > 0 && count === seen ? stalls + 1 : 0;
      if (stalls === LOOKS) fail(`Hang: no outcome in ${hangSeconds} s`);
      seen = count;
    }, 1000 * hangSeconds / LOOKS);
    worker.onmessage = ({ data }) => finish(data);
    worker.onerror = (event) => {
      event.preventDefault();
      fail(`In this case or one shortly before: ${event.message}`);
    };
    worker.postMessage({ module, started, seed, seconds, cases, hangSeconds } satisfies Job);
  });
}
