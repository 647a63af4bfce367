import type { Emit, PacedWork } from "./paced_stream.ts";
import { Gatherer } from "./reuse.ts";
import { openSink, type Sink } from "./sink.ts";
import { openSource, type Source } from "./source.ts";

/** Bytes to put in place of some that were sent. */
export interface Patch {
  bytes: Uint8Array;
  position: number;
}

/** What a {@linkcode pump} runs. `coreWork` makes most of one from a synchronous core. */
export interface PumpWork extends PacedWork<Uint8Array, Uint8Array> {
  /**
   * Called after the last write. `patchable` can be false though it was true at the start (a file
   * that is open for appending): throw then, if what was sent is wrong without its patches.
   */
  patches(patchable: boolean): Patch[];
}

interface PumpOptions {
  /** Makes the work, once it is known what lies at either end. */
  start(ends: Ends): PumpWork | Promise<PumpWork>;
  signal?: AbortSignal;
}

/** What a {@linkcode pump} knows of its source and sink. */
export interface Ends {
  patchable: boolean;
  inputSize: number | undefined;
  /** Whether `emit` copies its bytes at once, so that the work may use their buffer again. */
  copies: boolean;
}

/**
 * Moves a source through some work into a sink, patches that if it can, and tells whether it did.
 * On any failure it cancels the source, aborts the sink, and rejects with the first cause.
 */
export async function pump(source: Source, sink: Sink, options: PumpOptions): Promise<boolean> {
  const { signal } = options;
  const { stream, size, error } = openSource(source);
  const waiting = new Set<(reason: unknown) => void>();
  let failure: { reason: unknown } | undefined;
  let work: PumpWork | undefined;
  let writing: Promise<void> | undefined;

  const fail = (reason: unknown): void => {
    failure ??= { reason };
    for (const reject of waiting) reject(failure.reason);
  };
  const onAbort = (): void => fail(signal!.reason);

  // Racing each step against one long-lived promise would keep every chunk alive until the end.
  const unlessFailed = <T>(step: () => T | Promise<T>): Promise<T> =>
    new Promise((resolve, reject) => {
      if (failure) throw failure.reason;
      waiting.add(reject);
      Promise.resolve(step()).then(resolve, fail).then(() => waiting.delete(reject));
    });

  const write = (bytes: Uint8Array): Promise<void> =>
    unlessFailed(() => output.write(bytes)).catch(fail);
  // One write is left in progress, so that the disk or network works while the next is made.
  const emit: Emit<Uint8Array> = (bytes) => {
    if (failure) throw failure.reason;
    if (gatherer) return gatherer.add(bytes);
    const previous = writing;
    writing = previous ? previous.then(() => write(bytes)) : write(bytes);
    return previous;
  };

  if (stream.locked) throw new TypeError("The source is locked: something else is reading it");
  const output = openSink(sink, fail);
  const copies = output.keepsNothing ?? false, gatherer = copies ? new Gatherer(write) : undefined;
  const reader = stream.getReader();
  reader.closed.catch(fail);
  signal?.addEventListener("abort", onAbort);
  try {
    if (signal?.aborted) throw signal.reason;
    if (error) throw error;
    const patchable = await unlessFailed(output.canPatch);
    const job = work = await unlessFailed(() =>
      options.start({ patchable, inputSize: size, copies })
    );
    job.start?.(emit, fail);
    while (!job.done) {
      const { done, value } = await unlessFailed(() => reader.read());
      if (done) break;
      await unlessFailed(() => job.write(value, emit));
    }
    if (job.done) reader.cancel().catch(() => {});
    await unlessFailed(() => job.close(emit));
    await (gatherer?.written ?? writing);

    const patched = patchable && await unlessFailed(output.canPatch);
    for (const { bytes, position } of await unlessFailed(() => job.patches(patched))) {
      if (patched) await unlessFailed(() => output.patch(bytes, position));
    }
    await unlessFailed(output.close);
    return patched;
  } catch (thrown) {
    fail(thrown);
    const { reason } = failure!;
    // Not awaited: cancelling one branch of a tee settles only when the other has ended too.
    reader.cancel(reason).catch(() => {});
    work?.fail?.(reason);
    try {
      await output.abort(reason);
    } catch {
      // The first cause is the one to report.
    }
    throw reason;
  } finally {
    signal?.removeEventListener("abort", onAbort);
    reader.releaseLock();
  }
}
