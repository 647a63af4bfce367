/**
 * Shares whole files out among threads. The main thread starts on the first at once, and each
 * thread takes the next when it is free, so one that is slow to start, or never does, holds up
 * nothing. What the files have to say is heard in their order, as if one thread had done them all.
 */
import { deferred } from "../../streams/deferred.ts";
import { type ParentPort, startThread } from "./threads.ts";

/**
 * The work on one file, on any thread. `shared`, the item and the result must be plain data, since
 * they are copied between threads. It tells of the file's own failure, and does not throw it.
 */
export type Work<Shared, Item, Result> = (item: Item, turn: Turn<Shared>) => Promise<Result>;

/** What the work on one file is given. */
export interface Turn<Shared> {
  shared: Shared;
  index: number;
  signal: AbortSignal;
  /** Takes text for standard error. */
  writeError(text: string): void;
  /** Tells that all that is left is to wait for the disk, so the thread may start its next file. */
  release(): void;
}

interface Request<Shared, Item, Result> {
  /** The `work` that the entry file gave to `runCommand`. */
  work: Work<Shared, Item, Result>;
  shared: Shared;
  /** The main thread counts as one. */
  threads: number;
  /** The URL of the entry file. Without it there are no other threads. */
  entry: string | undefined;
  signal: AbortSignal;
  /** `isLate` if the text had to wait for earlier files. */
  onText(text: string, isLate: boolean): void;
  /** Hears each result as soon as it and those before it are known. */
  onResult?(result: Result): void;
}

/** Less input than this is done before another thread has started. */
export const WORTH_SHARING = 4 << 20;

/** What a thread is sent at its start. The counters are in shared memory. */
interface Order<Shared, Item> {
  items: readonly Item[];
  shared: Shared;
  /** How many items have been taken. */
  taken: Int32Array;
  /** 1 while this thread may have an unfinished file. */
  busy: Int32Array;
}

type Report<Result> = { index: number; text: string } | { index: number; result: Result };

/** A thread hears of Ctrl-C between two chunks. One that has died never does. */
const STOP_MILLISECONDS = 10_000;

/** Gives the result for each item. No thread outlives it. */
export async function shareOut<Shared, Item, Result>(
  items: readonly Item[],
  { work, shared, threads, entry, signal, onText, onResult }: Request<Shared, Item, Result>,
): Promise<Result[]> {
  const log = new OrderedLog<Result>(onText), finished = deferred<Result[]>();
  const hear = (report: Report<Result>): void => {
    const known = log.results.length;
    log.add(report);
    for (const result of log.results.slice(known)) onResult?.(result);
    if (log.results.length === items.length) finished.resolve(log.results);
  };
  const taken = counter(), failure = new AbortController();
  const others = Array.from({ length: entry ? Math.min(threads, items.length) - 1 : 0 }, () => {
    const busy = counter();
    const thread = startThread<Report<Result>>({ entry: entry!, role: "files" }, {
      message: hear,
      error: (reason) => Atomics.exchange(busy, 0, 0) && finished.reject(reason),
    });
    return { thread, busy };
  });

  // Synchronous, since the process ends as soon as the signal's listeners have run.
  const stop = (): void => {
    Atomics.store(taken, 0, items.length);
    failure.abort(signal.reason);
    for (const { thread } of others) thread?.postMessage("stop", []);
    for (const { busy } of others) Atomics.wait(busy, 0, 1, STOP_MILLISECONDS);
    log.flush();
    finished.reject(signal.reason);
  };
  signal.addEventListener("abort", stop);
  try {
    signal.throwIfAborted();
    takeTurns({ items, shared, taken }, { work, signal: failure.signal, report: hear })
      .catch(finished.reject);
    for (const { thread, busy } of others) {
      thread?.postMessage({ items, shared, taken, busy } satisfies Order<Shared, Item>, []);
    }
    return items.length > 0 ? await finished.promise : [];
  } catch (error) {
    stop();
    throw error;
  } finally {
    signal.removeEventListener("abort", stop);
    for (const { thread } of others) thread?.terminate();
  }
}

/** The other end of {@linkcode shareOut}. */
export function serveTurns<Shared, Item, Result>(
  port: ParentPort,
  work: Work<Shared, Item, Result>,
): void {
  const interrupt = new AbortController(), { signal } = interrupt;
  port.addEventListener<Order<Shared, Item> | "stop">("message", async ({ data: order }) => {
    if (order === "stop") return interrupt.abort();
    const rest = (): void => {
      Atomics.store(order.busy, 0, 0);
      Atomics.notify(order.busy, 0);
    };
    // After the listeners that remove unfinished files, which are added later.
    signal.addEventListener("abort", () => queueMicrotask(rest));
    Atomics.store(order.busy, 0, 1);
    try {
      await takeTurns(order, { work, signal, report: (report) => port.postMessage(report) });
      rest();
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  });
}

function counter(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
}

/** So many files of a thread may wait for the disk. It syncs several in little more time than one. */
const MOST_WAITING = 16;

async function takeTurns<Shared, Item, Result>(
  { items, shared, taken }: Omit<Order<Shared, Item>, "busy">,
  { work, signal, report }: {
    work: Work<Shared, Item, Result>;
    signal: AbortSignal;
    report(report: Report<Result>): void;
  },
): Promise<void> {
  const latest: Promise<void>[] = [];
  let failure: { error: unknown } | undefined;
  while (!failure) {
    const index = Atomics.add(taken, 0, 1);
    if (index >= items.length) return void await Promise.all(latest);
    const writeError = (text: string): void => report({ index, text });
    const released = deferred<void>(), release = released.resolve;
    const done = work(items[index], { shared, index, signal, writeError, release })
      .then((result) => report({ index, result }));
    done.catch((error) => failure ??= { error });
    await Promise.race([done, released.promise]);
    if (latest.push(done) > MOST_WAITING) await latest.shift();
  }
  throw failure.error;
}

/** Passes on the text of the earliest unfinished item as it comes, and holds back the rest. */
class OrderedLog<Result> {
  /** Of the items before the earliest unfinished one. */
  readonly results: Result[] = [];
  readonly #held = new Map<number, Report<Result>[]>();
  readonly #onText: (text: string, isLate: boolean) => void;

  constructor(onText: (text: string, isLate: boolean) => void) {
    this.#onText = onText;
  }

  add(report: Report<Result>): void {
    const { index } = report;
    if (index !== this.results.length) {
      if (!this.#held.get(index)?.push(report)) this.#held.set(index, [report]);
    } else if ("text" in report) {
      this.#onText(report.text, false);
    } else {
      this.results.push(report.result);
      while (this.#held.has(this.results.length)) this.#release(this.results.length);
    }
  }

  /** Gives up waiting, since what later items have done must not go untold. */
  flush(): void {
    for (const index of [...this.#held.keys()].sort((a, b) => a - b)) this.#release(index);
  }

  #release(index: number): void {
    for (const report of this.#held.get(index)!) {
      if ("text" in report) this.#onText(report.text, true);
      else if (index === this.results.length) this.results.push(report.result);
    }
    this.#held.delete(index);
  }
}
