/** Names a job's output and writes it, over nothing that must be kept. */
import { fs } from "../../../fs/builtins.ts";
import type { FileStats, Handle } from "../../../fs/files.ts";
import { hasCode, isDescriptorPath, splitPath } from "../../../fs/paths.ts";
import { writeThrough } from "../../../fs/with_output_file.ts";
import type { NodeFile, OpenFile } from "../../../streams/open_file.ts";
import { pump } from "../../../streams/pump.ts";
import type { Sink } from "../../../streams/sink.ts";
import { CommandError } from "../../shared/flags.ts";
import { files } from "../../shared/own_files.ts";
import { type Console, descriptorFile, regularFileAt } from "../console.ts";
import { nameOfOutput } from "../display/display.ts";
import { modeOf } from "../flags/settings.ts";
import { fileNameOfUrl, isUrl } from "../input/origin.ts";
import type { Job } from "../job.ts";
import { inputHasChanged, isInput } from "./protect_input.ts";

/** The path of a job's output, or `-` for standard output. */
export function outputName(job: Job, extension: string): string {
  const { outputName, toStdout } = job.settings;
  if (outputName !== undefined) return outputName === "/dev/stdout" ? "-" : outputName;
  return toStdout || job.argument === "-" ? "-" : `${outputStem(job)}.${extension}`;
}

/** The path of an output that is named after its input, without the extension. */
export function outputStem({ argument, settings: { outputPrefix, subfolders } }: Job): string {
  const path = argument === "-" ? "audio" : isUrl(argument) ? fileNameOfUrl(argument) : argument;
  const { folder, name } = splitPath(path), dot = name.lastIndexOf(".");
  const prefix = outputPrefix?.concat(subfolders?.get(argument) ?? "");
  return `${prefix ?? folder}${dot < 0 ? name : name.slice(0, dot)}`;
}

/** An output that is there already, and may not be replaced. */
export class OutputExists extends CommandError {
  readonly output: string;

  constructor(output: string) {
    super(`${output} exists already: use -f to replace it`);
    this.output = output;
  }
}

/** Where a job writes. */
export interface Output {
  sink: Sink;
  /** Whether it is a regular file, whose header can be corrected. */
  isFile: boolean;
}

interface Task<Result> {
  /** `-` is standard output. */
  path: string;
  write(output: Output): Promise<Result>;
  /** Hears of the other path that a stopped recording gets, since it replaces no file. */
  onDiverted?(path: string): void;
}

const NOT_A_FILE = "the output is not a file on a disk";

/** Runs `write` on the output. A file that it names appears only when whole and synced. */
export async function saveOutput<Result>(job: Job, task: Task<Result>): Promise<Result> {
  try {
    return await (task.path === "-" ? toStdout(job, task) : toPath(job, task));
  } catch (error) {
    // A failed write does not say which file it was to.
    const failure = Object(error) as { code?: string; path?: string; message: string };
    const name = failure.path ?? nameOfOutput(task.path);
    if (/^E[A-Z]+$/.test(failure.code ?? "")) throw Object.assign(failure, { path: name });
    // Deno gives the rarer ones no code.
    if (failure.code || failure.path || !/\(os error \d+\)$/.test(failure.message)) throw error;
    throw new CommandError(`Cannot write ${name}: ${failure.message}`, { cause: error });
  }
}

async function toStdout<Result>(job: Job, { write }: Task<Result>): Promise<Result> {
  const { console } = job.session, { force, deleteInput } = job.settings;
  if (console.outputScreen && !force && modeOf(job.settings) !== "analyze") {
    throw new CommandError(
      "Will not write audio to a terminal: redirect it, or name a file with -o",
    );
  }
  const stats = regularFileAt(console.descriptors?.output);
  if (!stats) {
    job.lose(NOT_A_FILE);
    return await write({ sink: pipeFile(console), isFile: false });
  }
  if (isInput(job, stats)) throw isTheInput();
  const file = descriptorFile(console.descriptors!.output);
  const result = await write({ sink: file, isFile: true });
  if (deleteInput) await file.sync();
  return result;
}

/** Standard output as a file that cannot seek. Unlike a stream, it is known to keep no bytes. */
function pipeFile(console: Console): OpenFile {
  return {
    write: (bytes: Uint8Array) => console.write(bytes).then(() => ({ bytesWritten: bytes.length })),
    stat: () => Promise.resolve({ size: 0, isFile: false }),
  };
}

async function toPath<Result>(
  job: Job,
  { path, write, onDiverted }: Task<Result>,
): Promise<Result> {
  const { force = false, preserveModtime } = job.settings, { origin } = job.input;
  const old = await files.stat(path).catch(() => undefined);
  if (old) await checkReplacement(job, { path, old });
  else if (job.settings.recursive) {
    await fs.mkdir(splitPath(path).folder || ".", { recursive: true });
  }
  const isFile = !old || old.isFile() && !isDescriptorPath(path);
  if (!isFile) job.lose(NOT_A_FILE);
  const model = isFile && preserveModtime && origin.path ? origin.stats : undefined;
  const divert = async (target: string): Promise<string | undefined> => {
    if (!origin.stopped?.aborted) return undefined;
    const free = await freePathLike(target);
    if (free !== target) onDiverted?.(free);
    return free;
  };

  return await writeThrough(path, async (file) => {
    // First, so that a private recording is not open to others while it is written.
    if (model) await unlessUnsupported(file.chmod(model.mode & 0o777));
    const syncing = isFile ? new SyncingFile(file) : undefined;
    const result = await write({ sink: syncing ?? file, isFile });
    job.session.release?.();
    await syncing?.settle();
    if (model) await copyTimes(model, file);
    // Windows will not rename over a file that is open.
    await origin.close();
    if (job.replacesInput && await inputHasChanged(job)) job.lose("it changed while it was read");
    return result;
  }, { overwrite: force, signal: job.session.console.signal, files, divert });
}

/** `live.flac` if nothing is there, or else the first of `live-1.flac`, `live-2.flac`… that is free. */
async function freePathLike(path: string): Promise<string> {
  const { folder, name } = splitPath(path);
  for (let number = 0;; number++) {
    const next = number ? folder + name.replace(/(?<=.)(\.[^.]*)?$/s, `-${number}$1`) : path;
    if (!await files.lstat(next).catch(() => undefined)) return next;
  }
}

const SYNC_BYTES = 1 << 22;

/** Has the disk write while the coder works, which leaves little for the final sync. */
class SyncingFile implements NodeFile, OpenFile {
  readonly #file: Handle;
  #unsynced = 0;
  #syncing: Promise<void> | undefined;

  constructor(file: Handle) {
    this.#file = file;
  }

  readonly read: Handle["read"] = (...transfer) => this.#file.read(...transfer);
  readonly stat: Handle["stat"] = () => this.#file.stat();

  readonly write: Handle["write"] = async (...transfer) => {
    const result = await this.#file.write(...transfer);
    this.#unsynced += result.bytesWritten;
    if (this.#unsynced >= SYNC_BYTES && !this.#syncing) {
      this.#unsynced = 0;
      // One that fails stays, since the system tells of a lost write only once.
      (this.#syncing = this.#file.datasync()).then(() => this.#syncing = undefined, () => {});
    }
    return result;
  };

  /** Rejects if any sync has failed. */
  async settle(): Promise<void> {
    await this.#syncing;
  }
}

/** Throws unless what is at `path` may be written over. */
export async function checkReplacement(
  job: Job,
  { path, old }: { path: string; old: FileStats },
): Promise<void> {
  const { force } = job.settings;
  if (isInput(job, old)) {
    if (modeOf(job.settings) !== "encode" || isDescriptorPath(path)) throw isTheInput();
    if (force) return job.replaceInput();
    throw new CommandError(
      "The output would be the input itself: use -d to decode it, or -f to recompress it in place",
    );
  }
  const holdsData = old.isFile() && !isDescriptorPath(path) || old.isBlockDevice();
  if (!holdsData) return;
  if (!force) throw new OutputExists(path);
  if (job.session.onlyCopies.has(await files.realpath(path))) {
    throw new CommandError(`Will not replace ${path}, the only copy of an input that was deleted`);
  }
}

function isTheInput(): CommandError {
  return new CommandError("The output is the input itself: name another with -o");
}

export function copyTimes({ atimeMs, mtimeMs }: FileStats, file: Handle): Promise<void> {
  return unlessUnsupported(file.utimes(atimeMs / 1000, mtimeMs / 1000));
}

/** Memory cards and network shares may have no modes or times to set. */
export function unlessUnsupported(step: Promise<void>): Promise<void> {
  return step.catch((error) => {
    if (!hasCode(error, "EPERM", "EACCES", "ENOTSUP", "ENOSYS", "EINVAL")) throw error;
  });
}

/** Copies a stream into a sink, and gives the count of bytes. `onCopied` hears that as it grows. */
export async function copyTo(
  stream: ReadableStream<Uint8Array>,
  { sink, signal, onCopied }: { sink: Sink; signal: AbortSignal; onCopied?(bytes: number): void },
): Promise<number> {
  let bytes = 0;
  await pump(stream, sink, {
    signal,
    start: () => ({
      async write(chunk, emit): Promise<void> {
        await emit(chunk);
        bytes += chunk.length;
        onCopied?.(bytes);
      },
      close: () => Promise.resolve(),
      patches: () => [],
    }),
  });
  return bytes;
}
