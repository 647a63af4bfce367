/**
 * Saves the parts of a split. They are written in a hidden folder and get their names at the end,
 * when it is known how many digits those need, and that nothing has failed.
 */
import { lstatSync, mkdirSync, renameSync, rmSync } from "node:fs";
import fs from "node:fs/promises";
import { join } from "node:path";
import { withLock } from "../../../fs/file_lock.ts";
import type { FileStats, Handle } from "../../../fs/files.ts";
import { clearLeftovers, reserveTemporary, type Temporary } from "../../../fs/leftovers.ts";
import { splitPath } from "../../../fs/paths.ts";
import { syncFolder } from "../../../fs/with_output_file.ts";
import { getTags } from "../../../metadata/tags/get_tags.ts";
import type { PartEnd, SplitEvent } from "../../../split/splitter.ts";
import { Gatherer } from "../../../streams/reuse.ts";
import { CommandError } from "../../shared/flags.ts";
import { files } from "../../shared/own_files.ts";
import { describePaths, type Outcome } from "../display/display.ts";
import type { Job } from "../job.ts";
import { record } from "../plan/journal.ts";
import { extensionOf, folded, type Label, partPaths, plannedPath } from "../plan/names.ts";
import { checkFree } from "./check_free.ts";
import { mend } from "./mend.ts";
import { isWriteFailure, tellOfKept, tellOfRecovered } from "./recording.ts";
import { blaming, copyTimes, SyncingFile, unlessUnsupported } from "./save.ts";

interface Parts {
  events: AsyncIterable<SplitEvent>;
  /** Finishes the parts, now that all are made. Throws if they are not to be kept. */
  conclude(parts: HiddenPart[]): Promise<void>;
}

/** Where a part is, and the path that it is to have. */
export interface HiddenPart {
  path: string;
  name: string;
}

export async function saveParts(job: Job, { events, conclude }: Parts): Promise<Outcome> {
  const { task, settings, input: { origin: { stopped } }, session: { console, display } } = job;
  const { signal } = console, first = plannedPath(task), { folder } = splitPath(first);
  // So that a second run ends before the work rather than after it.
  for (const { path, doubt } of task.outputs) if (!doubt) await checkPart(job, path);
  await clearLeftovers(folder, { files, onRecovered: (path) => tellOfRecovered(job, path) });

  const parts = new HiddenParts(job), folders = new Set([folder]);
  let isWhole = false, isStranded = false;
  /** A recording that has been cut short replaces nothing. */
  const keepBeside = async (hasFailed: boolean): Promise<string[]> => {
    const paths = await freePaths(job, parts.labels);
    parts.publish(paths);
    const planned = describePaths(partPaths(settings, { ...task, labels: parts.labels }));
    tellOfKept(job, { kept: describePaths(paths), planned, hasFailed });
    return paths;
  };
  const publish = async (): Promise<string[]> => {
    const paths = partPaths(settings, { ...task, labels: parts.labels });
    if (new Set(paths.map(folded)).size < paths.length) {
      throw new CommandError("Two of its tracks would have one name");
    }
    for (const path of paths) await checkPart(job, path);
    await record(job, parts.all.map(({ path, name }) => ({ at: path, path: name })));
    signal.throwIfAborted();
    parts.publish(paths);
    return paths;
  };

  signal.addEventListener("abort", parts.discard);
  try {
    await parts.write(events);
    await conclude(parts.all);
    isWhole = true;
    const paths =
      await (stopped?.aborted ? keepBeside(false) : withLock(first, publish, { files, signal }));
    for (const path of paths) folders.add(splitPath(path).folder);
    const next = partPaths(settings, { ...task, labels: [{ number: paths.length + 1 }] })[0];
    if (!parts.labels[0].tags && !stopped?.aborted && await fs.stat(next).catch(() => undefined)) {
      display.warning({ message: `${next} is left from an earlier split` });
    }
    return { outputs: paths, bytes: parts.bytes };
  } catch (error) {
    if (stopped && (isWhole || isWriteFailure(error)) && await parts.mendLast()) {
      isStranded = !await keepBeside(true).catch(() => undefined);
      if (isStranded) tellOfKept(job, { kept: parts.folder, planned: first, hasFailed: true });
    }
    throw error;
  } finally {
    signal.removeEventListener("abort", parts.discard);
    if (!isStranded) parts.discard();
    for (const folder of folders) await syncFolder(folder || ".", files);
  }
}

async function checkPart(job: Job, path: string): Promise<void> {
  const old = await checkFree(job, path);
  if (old && !old.isFile()) throw new CommandError(`${path} is in the way, and is not a file`);
}

/** The usual paths if nothing has any of them, or else those of the stem with `-1`, `-2`… */
async function freePaths({ settings, task }: Job, labels: Label[]): Promise<string[]> {
  for (let number = 0;; number++) {
    const paths = partPaths(settings, { stem: task.stem + (number ? `-${number}` : ""), labels });
    const found = await Promise.all(paths.map((path) => fs.lstat(path).catch(() => undefined)));
    if (!found.some(Boolean)) return paths;
  }
}

/** The parts while they have only numbers. */
class HiddenParts {
  /** Of the parts that are whole. */
  readonly labels: Label[] = [];
  bytes = 0;
  readonly #job: Job;
  #hidden: Temporary | undefined;

  constructor(job: Job) {
    this.#job = job;
  }

  /** It is made at the first use, so that a bad cue sheet or limit leaves no empty folder. */
  get folder(): string {
    if (this.#hidden) return this.#hidden.path;
    this.#job.session.console.signal.throwIfAborted();
    const { folder } = splitPath(plannedPath(this.#job.task));
    mkdirSync(folder || ".", { recursive: true });
    this.#hidden = reserveTemporary(folder, this.#job.input.origin.stopped && "");
    mkdirSync(this.#hidden.path, { mode: 0o700 });
    return this.#hidden.path;
  }

  /** The parts that are whole. */
  get all(): HiddenPart[] {
    const { settings, task } = this.#job,
      names = partPaths(settings, { ...task, labels: this.labels });
    return names.map((name, index) => ({ path: this.#pathOf(index), name }));
  }

  /** The part that is being written, as far as it can be told before its end. */
  get #next(): Label {
    const last = this.labels.at(-1);
    return { number: (last?.number ?? 0) + 1, tags: last?.tags && {} };
  }

  #pathOf(index: number): string {
    const number = String(index + 1).padStart(3, "0");
    return join(this.folder, `part-${number}.${extensionOf(this.#job.settings)}`);
  }

  async write(events: Parts["events"]): Promise<void> {
    const { settings, task, input: { origin } } = this.#job, { labels } = this;
    const model = settings.preserveModtime && origin.path ? origin.stats : undefined;
    let file: PartFile | undefined;
    try {
      for await (const event of events) {
        file ??= new PartFile(await files.open(this.#pathOf(labels.length), "wx"));
        if (event instanceof Uint8Array) {
          await file.add(event);
          continue;
        }
        await file.finish(event.header, model);
        file = undefined;
        this.bytes += event.outputBytes;
        labels.push(labelOf(event, labels.length));
      }
    } catch (error) {
      const planned = task.hasMoreParts ? undefined : task.outputs[labels.length]?.path;
      const usual = { ...settings, template: undefined };
      throw blaming(error, planned ?? partPaths(usual, { ...task, labels: [this.#next] })[0]);
    } finally {
      await file?.abandon();
    }
  }

  /** Makes a part of one that broke off, and tells whether there are any then. */
  async mendLast(): Promise<boolean> {
    if (this.#hidden && await mend(this.#pathOf(this.labels.length))) this.labels.push(this.#next);
    return this.labels.length > 0;
  }

  /**
   * Gives each part its path or, if one cannot have it, puts back all that was there. It is
   * synchronous, so that no handler of Ctrl-C can end the process halfway.
   */
  publish(paths: string[]): void {
    const done: [from: string, to: string][] = [];
    const move = (from: string, to: string): void => {
      renameSync(from, to);
      done.push([from, to]);
    };
    for (const [index, path] of paths.entries()) {
      try {
        mkdirSync(splitPath(path).folder || ".", { recursive: true });
        if (lstatSync(path, { throwIfNoEntry: false })) move(path, `${this.#pathOf(index)}.old`);
        move(this.#pathOf(index), path);
      } catch (error) {
        for (const [from, to] of done.reverse()) renameSync(to, from);
        throw Object.assign(error as Error, { path });
      }
    }
  }

  readonly discard = (): void => {
    if (!this.#hidden) return;
    const { path, release } = this.#hidden;
    this.#hidden = undefined;
    // The runtime may be making a part at this moment.
    rmSync(path, { recursive: true, force: true, maxRetries: 3 });
    release();
  };
}

/** A part's file, which is written while its next bytes are made. */
class PartFile {
  readonly #file: Handle;
  readonly #syncing: SyncingFile;
  readonly #gatherer = new Gatherer((bytes) =>
    this.#write(bytes).catch((error) => void (this.#failure ??= { error }))
  );
  #failure: { error: unknown } | undefined;

  constructor(file: Handle) {
    this.#file = file;
    this.#syncing = new SyncingFile(file);
  }

  /** Copies `bytes` at once. It throws if an earlier write has failed. */
  add(bytes: Uint8Array): Promise<void> | undefined {
    if (this.#failure) throw this.#failure.error;
    return this.#gatherer.add(bytes);
  }

  /** Puts `header` over the first bytes, and closes the file with the mode and times of `model`. */
  async finish(header: Uint8Array, model: FileStats | undefined): Promise<void> {
    await this.#gatherer.written;
    await this.#write(header, 0);
    await this.#syncing.settle();
    if (model) await unlessUnsupported(this.#file.chmod(model.mode & 0o777));
    if (model) await copyTimes(model, this.#file);
    await this.#file.sync();
    await this.#file.close();
  }

  async abandon(): Promise<void> {
    await this.#gatherer.written;
    await this.#file.close().catch(() => {});
  }

  async #write(bytes: Uint8Array, position?: number): Promise<void> {
    // Nothing may follow a gap, since a recording is kept up to its last whole frame.
    if (this.#failure) throw this.#failure.error;
    for (let at = 0; at < bytes.length;) {
      const where = position === undefined ? null : position + at;
      at += (await this.#syncing.write(bytes, at, bytes.length - at, where)).bytesWritten;
    }
  }
}

function labelOf({ track, metadata }: PartEnd, index: number): Label {
  return track === undefined ? { number: index + 1 } : { number: track, tags: getTags(metadata) };
}
