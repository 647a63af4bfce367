/** Writes a job's output, to the file that the plan names or to standard output. */
import { fs } from "../../../fs/builtins.ts";
import { withLock } from "../../../fs/file_lock.ts";
import type { FileStats, Handle } from "../../../fs/files.ts";
import { hasCode, isDescriptorPath, splitPath } from "../../../fs/paths.ts";
import { type Move, renameIfFree, writeThrough } from "../../../fs/with_output_file.ts";
import type { NodeFile, OpenFile } from "../../../streams/open_file.ts";
import { pump } from "../../../streams/pump.ts";
import type { Sink } from "../../../streams/sink.ts";
import { DescriptorHandle } from "../../shared/files/descriptor_files.ts";
import { CommandError } from "../../shared/flags.ts";
import { files } from "../../shared/own_files.ts";
import { type Console, regularFileAt } from "../console.ts";
import { nameOfOutput } from "../display/display.ts";
import { modeOf } from "../flags/settings.ts";
import type { Job } from "../job.ts";
import { record } from "../plan/journal.ts";
import { extensionOf } from "../plan/names.ts";
import { checkFree, freePathLike } from "./check_free.ts";
import { isWriteFailure, tellOfKept, tellOfRecovered } from "./recording.ts";

/** Where a job writes. */
export interface Output {
  sink: Sink;
  /** Whether it is a regular file, whose header can be corrected. */
  isFile: boolean;
}

interface Saving<Result> {
  /** `-` is standard output. */
  path: string;
  write(output: Output): Promise<Result>;
  /** Hears of the other path that a stopped recording gets, since it replaces no file. */
  onDiverted?(path: string): void;
}

const NOT_A_FILE = "the output is not a file on a disk";

/** Runs `write` on the output. A file that it names appears only when whole and synced. */
export async function saveOutput<Result>(job: Job, saving: Saving<Result>): Promise<Result> {
  try {
    return await (saving.path === "-" ? toStdout(job, saving) : toPath(job, saving));
  } catch (error) {
    throw blaming(error, nameOfOutput(saving.path));
  }
}

/** A failed write names no file, or a temporary one that the user has never heard of. */
export function blaming(error: unknown, name: string): unknown {
  const failure = Object(error) as { code?: string; path?: string; message: string };
  if (failure.path?.includes(".flacstream-") === false) return error;
  if (/^E[A-Z]+$/.test(failure.code ?? "")) return Object.assign(failure, { path: name });
  // Deno gives the rarer ones no code.
  if (failure.code || !/\(os error \d+\)$/.test(failure.message)) return error;
  return new CommandError(`Cannot write ${name}: ${failure.message}`, { cause: error });
}

async function toStdout<Result>(job: Job, { write }: Saving<Result>): Promise<Result> {
  const { console } = job.session, { force, deleteInput } = job.settings;
  if (console.outputScreen && !force && modeOf(job.settings) !== "analyze") {
    throw new CommandError(
      "Will not write audio to a terminal: redirect it, or name a file with -o",
    );
  }
  if (!regularFileAt(console.descriptors?.output)) {
    job.lose(NOT_A_FILE);
    return await write({ sink: pipeFile(console), isFile: false });
  }
  const file = new DescriptorHandle(console.descriptors!.output);
  const result = await write({ sink: file, isFile: true });
  if (deleteInput) await file.sync().then(() => job.proof.witness(() => file.stat()));
  return result;
}

/** Standard output as a file that cannot seek. Unlike a stream, it is known to keep no bytes. */
function pipeFile(console: Console): OpenFile {
  return {
    write: (bytes: Uint8Array) => console.write(bytes).then(() => ({ bytesWritten: bytes.length })),
    stat: () => Promise.resolve({ size: 0, isFile: false }),
  };
}

async function toPath<Result>(job: Job, saving: Saving<Result>): Promise<Result> {
  const { path, write, onDiverted } = saving;
  const { settings, proof, input: { origin }, session: { console: { signal } } } = job;
  const old = await checkFree(job, path);
  if (!old && (settings.recursive || settings.template)) {
    await fs.mkdir(splitPath(path).folder || ".", { recursive: true });
  }
  const isFile = !old || old.isFile() && !isDescriptorPath(path);
  if (!isFile) job.lose(NOT_A_FILE);
  const model = isFile && settings.preserveModtime && origin.path ? origin.stats : undefined;
  let isWhole = false;

  const fill = async (file: Handle): Promise<Result> => {
    // First, so that a private recording is not open to others while it is written.
    if (model) await unlessUnsupported(file.chmod(model.mode & 0o777));
    const syncing = isFile ? new SyncingFile(file) : undefined;
    const result = await write({ sink: syncing ?? file, isFile });
    isWhole = true;
    job.session.release?.();
    await syncing?.settle();
    if (model) await copyTimes(model, file);
    // Windows will not rename over a file that is open.
    await origin.close();
    return result;
  };

  /** A recording that has been cut short replaces nothing. */
  const keepBeside = async ({ temporary, target }: Move): Promise<string> => {
    const free = await freePathLike(target);
    await renameIfFree({ temporary, target: free }, files);
    return free === target ? path : free;
  };

  const rename = async (move: Move): Promise<void> => {
    // Another process may have been at work on either file since the first look.
    await checkFree(job, path);
    await proof.checkReplacement();
    await record(job, [{ at: move.temporary, path }]);
    await (old ? files.rename(move.temporary, move.target) : renameIfFree(move, files));
    if (settings.deleteInput) await proof.witness(() => files.stat(path));
  };

  const publish = async (move: Move): Promise<void> => {
    if (origin.stopped?.aborted) {
      const kept = await keepBeside(move);
      onDiverted?.(kept);
      tellOfKept(job, { kept, planned: path, hasFailed: false });
    } else {await (old
        ? withLock(move.target, () => rename(move), { files, signal })
        : rename(move));}
  };

  const salvage = async (move: Move, error: unknown): Promise<void> => {
    const hasAudio = isWhole ||
      isWriteFailure(error) && await (await import("./mend.ts")).mend(move.temporary);
    if (!hasAudio) return await fs.rm(move.temporary, { force: true });
    const kept = await keepBeside(move).catch(() => move.temporary);
    tellOfKept(job, { kept, planned: path, hasFailed: true });
  };

  return await writeThrough(path, fill, {
    signal,
    files,
    publish,
    onlyCopy: origin.stopped && { extension: `.${extensionOf(settings)}`, salvage },
    onRecovered: (path) => tellOfRecovered(job, path),
  });
}

const SYNC_BYTES = 1 << 22;

/** Has the disk write while the coder works, which leaves little for the final sync. */
export class SyncingFile implements NodeFile, OpenFile {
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
      // A failed sync is kept in `#syncing`, since the system reports a lost write only once.
      (this.#syncing = this.#file.datasync()).then(() => this.#syncing = undefined, () => {});
    }
    return result;
  };

  /** Rejects if any sync has failed. */
  async settle(): Promise<void> {
    await this.#syncing;
  }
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
