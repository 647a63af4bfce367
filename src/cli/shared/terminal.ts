/** What a command needs of the world, and how a real process provides it. */
import { ON_DENO, onWindows, syncFs } from "../../fs/builtins.ts";
import { hasCode } from "../../fs/paths.ts";
import { serveTurns, type Work } from "./share_out.ts";
import { type ParentPort, thisThread } from "./threads.ts";

/** A command's link with the world. Tests supply their own, to run one in process. */
export interface Terminal {
  /** Standard input. It is not touched until this is called. */
  stdin(): ReadableStream<Uint8Array>;
  /** Writes to standard output, and settles once it is done with the bytes. */
  write(bytes: Uint8Array): Promise<void>;
  /** Writes to standard error. */
  writeError(text: string): void;
  /** Aborted by Ctrl-C, just before the process ends. */
  signal: AbortSignal;
  /**
   * From now on Ctrl-C calls `stop`, and ends the process only once the command has returned.
   * Without `stop`, it ends the process at once again.
   */
  deferInterrupt?(stop?: () => void): void;
  /** The URL of the file that the command's own threads run. Without it, there are none. */
  entry?: string;
}

/** A command: it takes the arguments after its name, and gives its exit code. */
export type Command = (args: readonly string[], terminal: Terminal) => Promise<number>;

/** What a shell reports for a program that is killed by a closed pipe, as `flac` is. */
export const CLOSED_PIPE_EXIT_CODE = 141;

const SIGNAL_NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 };
type SignalName = keyof typeof SIGNAL_NUMBERS;
/** Launchers such as `npx` pass on a signal that has come already, and people press twice. */
const ECHO_MILLISECONDS = 5000;

/** What a command that has threads tells of itself. */
interface Threading<Shared, Item, Result> {
  /** The `import.meta.url` of the file that calls `runCommand`. */
  entry: string;
  /** What it gives to `shareOut`. */
  work: Work<Shared, Item, Result>;
  /** The programs of any other kinds of thread, by their role. */
  roles?: Record<string, (port: ParentPort) => unknown>;
}

/** Runs `command` as this process or, on one of the command's other threads, that thread's part. */
export async function runCommand<Shared, Item, Result>(
  command: Command,
  threading?: Threading<Shared, Item, Result>,
): Promise<void> {
  const thread = threading && thisThread();
  if (thread?.role === "files") return serveTurns(thread.port, threading!.work);
  if (thread) return void await threading!.roles![thread.role](thread.port);

  const interrupt = new AbortController();
  let stop: (() => void) | undefined;
  let deferred: { name: SignalName; at: number } | undefined;
  const listeners = (Object.keys(SIGNAL_NUMBERS) as SignalName[]).map((name) =>
    listenFor(name, () => {
      if (deferred) {
        // The unfinished file stays: it is a valid stream, and the only copy.
        if (Date.now() - deferred.at > ECHO_MILLISECONDS) die(name);
      } else if (stop) {
        deferred = { name, at: Date.now() };
        stop();
      } else {
        interrupt.abort(); // Unfinished files are removed before this returns.
        die(name);
      }
    })
  );
  // Deno would die at a limit on the size of files. As on Node, the write is to fail instead.
  if (ON_DENO && !onWindows()) Deno.addSignalListener("SIGXFSZ", () => {});
  const die = (name: SignalName): void => {
    for (const remove of listeners) remove();
    dieOf(name);
  };
  const deferInterrupt = (given?: () => void): void => void (stop = given);
  const { signal } = interrupt, entry = threading?.entry;
  const args = ON_DENO ? Deno.args : process.argv.slice(2);
  const code = await command(args, { stdin, write, writeError, signal, deferInterrupt, entry });
  if (deferred) die(deferred.name);
  else if (!signal.aborted) (ON_DENO ? Deno : process).exitCode = code;
}

/** Returns the function that stops the listening. */
function listenFor(name: SignalName, listener: () => void): () => void {
  if (!ON_DENO || onWindows()) {
    process.on(name, listener);
    return () => process.off(name, listener);
  }
  Deno.addSignalListener(name, listener);
  return () => Deno.removeSignalListener(name, listener);
}

function dieOf(name: SignalName): void {
  const code = 128 + SIGNAL_NUMBERS[name];
  try {
    // A shell leaves its loop only if the child died of the signal, not if it merely exited.
    process.kill(process.pid, name);
    setTimeout(() => process.exit(code), 1000);
  } catch {
    process.exit(code);
  }
}

/**
 * Node's streams take 8 ms to load, so output goes straight to the descriptors. The streams serve
 * for Windows' console, and from the first time that a descriptor is full and will not block.
 */
const streams: { stdout?: NodeJS.WriteStream; stderr?: NodeJS.WriteStream } = {};

function streamOf(name: keyof typeof streams): NodeJS.WriteStream {
  // A write's own callback hears of its failure. Without a listener it would be thrown as well.
  return streams[name] ??= process[name].on("error", () => {});
}

async function write(bytes: Uint8Array): Promise<void> {
  const step = (): Promise<number> =>
    new Promise((resolve, reject) => {
      const settle = (error: unknown, count: number): void =>
        error ? reject(error) : resolve(count);
      if (!streams.stdout && !ON_DENO && !onWindows()) syncFs.write(1, bytes, settle);
      else streamOf("stdout").write(bytes, (error) => settle(error, bytes.length));
    });
  while (bytes.length > 0) {
    try {
      bytes = bytes.subarray(await step());
    } catch (error) {
      const isFull = hasCode(error, "EAGAIN") && !streams.stdout;
      if (!isFull) throw Object.assign(error as Error, { path: "standard output" });
      streamOf("stdout");
    }
  }
}

function writeError(text: string): void {
  let bytes = new TextEncoder().encode(text);
  try {
    while (bytes.length > 0 && !streams.stderr && !onWindows()) {
      bytes = bytes.subarray(ON_DENO ? Deno.stderr.writeSync(bytes) : syncFs.writeSync(2, bytes));
    }
  } catch {
    // The stream will wait for a descriptor that is full, and keep quiet about one that is gone.
  }
  if (bytes.length > 0) streamOf("stderr").write(bytes);
}

function stdin(): ReadableStream<Uint8Array> {
  const chunks = process.stdin[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void process.stdin.destroy(),
  }, { highWaterMark: 0 });
}
