import type { Core } from "./core.ts";

/** Hands one result to the reader. While the reader is behind, it returns a promise to wait for. */
export type Emit<Output> = (output: Output) => Promise<void> | undefined;

/** The work inside a {@linkcode PacedStream}. */
export interface PacedWork<Input, Output> {
  /** Emits what needs no input, without waiting. `fail` is for an error that comes between calls. */
  start?(emit: Emit<Output>, fail: (reason: unknown) => void): void;
  write(chunk: Input, emit: Emit<Output>): Promise<void>;
  /** Once true after a write, the work is closed as if its input had ended there. */
  readonly done?: boolean;
  close(emit: Emit<Output>): Promise<void>;
  /** Called once, on the first error, abort or cancel. */
  fail?(reason: unknown): void;
}

/** The work of running a synchronous core. */
export function coreWork<Input, Output>(core: Core<Input, Output>): PacedWork<Input, Output> {
  const drain = async (outputs: Iterable<Output>, emit: Emit<Output>): Promise<void> => {
    for (const output of outputs) {
      const paused = emit(output);
      if (paused) await paused;
    }
  };
  return {
    write: (chunk, emit) => drain(core.push(chunk), emit),
    close: (emit) => drain(core.finish(), emit),
    get done(): boolean | undefined {
      return core.done;
    },
  };
}

/**
 * The base of the library's streams. The platform's transform cannot pause in the middle of a chunk
 * (a kilobyte of FLAC may hold a hundred megabytes of silence), does no work before someone reads,
 * and does not hear of a cancel on every runtime. So this class has two ends of its own. It is still
 * a `TransformStream`, because Bun's `stream.pipeline` hangs on any other pair of streams.
 *
 * @internal
 */
export class PacedStream<Input, Output> extends TransformStream<Input, Output> {
  /** Gives the output. */
  override readonly readable: ReadableStream<Output>;
  /** Takes the input, in chunks of any size. A chunk may be reused once its write has resolved. */
  override readonly writable: WritableStream<Input>;

  /** Makes a stream that runs `work`. */
  constructor(work: PacedWork<Input, Output>) {
    const ends = openEnds(work);
    super(forwardTo(ends));
    this.readable = ends.readable;
    this.writable = ends.writable;
  }
}

/**
 * A writable end that knows a writer from a pipe, which locks it without calling `getWriter`. Once
 * the work has all that it needs, the two must be treated differently: only an error makes a pipe
 * cancel its source, but a writer, such as Node's `pipeline`, would take that for a failure.
 */
class InputEnd<Input> extends WritableStream<Input> {
  hasHadWriter = false;

  override getWriter(): WritableStreamDefaultWriter<Input> {
    this.hasHadWriter = true;
    return super.getWriter();
  }
}

interface Ends<Input, Output> {
  readable: ReadableStream<Output>;
  writable: WritableStream<Input>;
}

function openEnds<Input, Output>(work: PacedWork<Input, Output>): Ends<Input, Output> {
  let output: ReadableStreamDefaultController<Output>;
  let input: WritableStreamDefaultController;
  let resume: (() => void) | undefined;
  let failure: { reason: unknown } | undefined;
  let closing: Promise<void> | undefined;

  const fail = (reason: unknown): void => {
    if (failure) return;
    failure = { reason };
    output.error(reason);
    input.error(reason);
    resume?.();
    work.fail?.(reason);
  };

  const emit: Emit<Output> = (value) => {
    if (failure) throw failure.reason;
    output.enqueue(value);
    // One result may wait unread, so that a short input can be written before reading begins.
    if (output.desiredSize! >= 0) return undefined;
    return new Promise((resolve) => resume = resolve);
  };

  const guard = async (step: () => void | Promise<void>): Promise<void> => {
    try {
      await step();
    } catch (error) {
      fail(error);
    }
    if (failure) throw failure.reason;
  };

  const close = (): Promise<void> =>
    closing ??= guard(() => work.close(emit).then(() => output.close()));

  const readable = new ReadableStream<Output>({
    start: (controller) => void (output = controller),
    pull: () => resume?.(),
    cancel: fail,
  });
  const writable: InputEnd<Input> = new InputEnd({
    start(controller): Promise<void> {
      input = controller;
      // `abort` below is not called until a paused write returns; the signal fires at once. The
      // microtask lets the stream finish its own abort steps before it is errored.
      const { signal } = controller;
      signal?.addEventListener("abort", () => queueMicrotask(() => fail(signal.reason)));
      // Later, so that no callback of the caller's runs before its constructor has returned.
      return Promise.resolve().then(() => guard(() => work.start?.(emit, fail)));
    },
    async write(chunk): Promise<void> {
      if (closing) return;
      await guard(() => work.write(chunk, emit));
      if (!work.done) return;
      await close();
      // A writer may go on, and the rest of its input is dropped above.
      if (writable.hasHadWriter) return;
      input.error(new TypeError("The stream has all the input that it needs"));
    },
    close,
    abort: fail,
  });
  return { readable, writable };
}

/**
 * Joins the platform's own ends to ours. They are reached only when the whole stream is transferred
 * to another thread, since a transfer does not look at the `readable` and `writable` properties.
 */
function forwardTo<Input, Output>(
  { readable, writable }: Ends<Input, Output>,
): Transformer<Input, Output> {
  let writer: WritableStreamDefaultWriter<Input> | undefined;
  let copied: Promise<void>;
  const open = (
    output: TransformStreamDefaultController<Output>,
  ): WritableStreamDefaultWriter<Input> => {
    copied ??= readable.pipeTo(new WritableStream({ write: (value) => output.enqueue(value) }))
      .catch((reason) => output.error(reason));
    return writer ??= writable.getWriter();
  };
  return {
    transform: (chunk, output) => open(output).write(chunk),
    flush: (output) => open(output).close().then(() => copied),
  };
}
