import { encodeWith } from "../encode/encode_to.ts";
import type { EncodeToResult } from "../encode/finalizer/encode_result.ts";
import { satisfying } from "../format/arguments.ts";
import type { WarningHandler } from "../format/warning.ts";
import { type Deferred, deferred } from "../streams/deferred.ts";
import type { Sink } from "../streams/sink.ts";
import { Capture } from "./capture.ts";
import { createMemoryTake } from "./memory_takes.ts";
import type { RecorderStream } from "./platform.ts";
import { checkRecorderOptions, type RecorderOptions } from "./recorder_options.ts";
import { type Recording, recordingOf } from "./recording.ts";
import { createStoredTake } from "./stored_takes.ts";
import { type NewTake, newTakeId } from "./take.ts";

/** What a recorder gives: the take or, if it was given a sink, what `encodeTo` gives. */
export type RecorderResult<Output> = undefined extends Output ? Recording : EncodeToResult;

/** A float has 24 bits of precision. */
const DEFAULT_BITS = 24;

const isStream = satisfying("a MediaStream", (value) => "getAudioTracks" in Object(value));

/**
 * Records one take of a `MediaStream` as FLAC. Unless it is given a sink, it stores the take in the
 * origin's private file system as it goes, where {@linkcode recoverRecordings} finds it after a
 * crash. It never stops the stream's tracks.
 *
 * @example
 * ```js
 * import { FlacRecorder } from "@flacstream/flacstream/recorder";
 *
 * const microphone = await navigator.mediaDevices.getUserMedia({ audio: true });
 * const recorder = new FlacRecorder(microphone, { to: { sampleRate: 16000, channels: 1 } });
 * await recorder.start();
 * setTimeout(() => recorder.stop(), 5000);
 * const { file, duration } = await recorder.result;
 * ```
 */
export class FlacRecorder<Output extends Sink | undefined = Sink | undefined> {
  /**
   * Settles when the take is over, whatever ends it: `stop`, the end of the track, or an error.
   * After an error, {@linkcode recoverRecordings} gives what was stored until then.
   */
  readonly result: Promise<RecorderResult<Output>>;
  readonly #stream: RecorderStream;
  readonly #options: RecorderOptions<Output>;
  readonly #ended: Deferred<RecorderResult<Output>> = deferred();
  #state: "inactive" | "recording" | "paused" = "inactive";
  #capture: Capture | undefined;
  #wasStarted = false;

  /** Throws a `TypeError` or `RangeError` for bad options. */
  constructor(stream: RecorderStream, options: RecorderOptions<Output> = {}) {
    isStream(stream, "stream");
    checkRecorderOptions(options);
    this.#stream = stream;
    this.#options = { ...options };
    // Unlike a deferred's own promise, this one reports a failure that nobody listens for.
    this.result = this.#ended.promise.then();
  }

  /** As that of a `MediaRecorder`. It changes at once with each call. */
  get state(): "inactive" | "recording" | "paused" {
    return this.#state;
  }

  /** Begins the take, and resolves when audio is being recorded. If it rejects, so does `result`. */
  async start(): Promise<void> {
    if (this.#wasStarted) throw invalidState("A FlacRecorder records one take: make a new one");
    this.#wasStarted = true;
    this.#state = "recording";
    const started = deferred<void>();
    this.#record(started.resolve).finally(() => {
      this.#state = "inactive";
      this.#capture?.close();
    }).then(this.#ended.resolve, this.#ended.reject);
    await Promise.race([started.promise, this.#ended.promise]).catch(() => this.result);
  }

  /** Leaves out the audio from now until `resume`. It does nothing unless the state is "recording". */
  pause(): void {
    if (this.#state !== "recording") return;
    this.#state = "paused";
    this.#capture?.send("pause");
  }

  /** Goes on with the take. It does nothing unless the state is "paused". */
  resume(): void {
    if (this.#state !== "paused") return;
    this.#state = "recording";
    this.#capture?.send("resume");
  }

  /** Ends the take, if it has not ended, and gives `result`. */
  stop(): Promise<RecorderResult<Output>> {
    if (!this.#wasStarted) return Promise.reject(invalidState("Call start() before stop()"));
    this.#state = "inactive";
    this.#capture?.send("stop");
    return this.result;
  }

  async #record(onStarted: () => void): Promise<RecorderResult<Output>> {
    const { sink, ...options } = this.#options, { blockSize, onWarning, signal } = options;
    signal?.throwIfAborted();
    let hasBegun = false;
    const capture = this.#capture = new Capture(this.#stream, {
      blockSize,
      onWarning,
      onStarted(): void {
        hasBegun = true;
        onStarted();
      },
      onLost: () => this.#state = "inactive",
    });
    const take = sink ? undefined : await createTake(onWarning);
    const encoding = { ...options, format: capture.format, defaultFloatBits: DEFAULT_BITS };
    try {
      const encoded = await encodeWith(capture.samples, sink ?? take!.sink, encoding);
      return (take ? await recordingOf(take, onWarning) : encoded) as RecorderResult<Output>;
    } catch (error) {
      // It holds a header at most.
      if (!hasBegun) await take?.remove();
      throw error;
    }
  }
}

async function createTake(onWarning: WarningHandler | undefined): Promise<NewTake> {
  const id = newTakeId();
  try {
    return await createStoredTake(id);
  } catch (error) {
    const message = "The take is kept in memory only, and is lost when the page closes, since it " +
      `cannot be stored: ${(error as Error).message}`;
    onWarning?.({ code: "no_storage", message });
    return createMemoryTake(id);
  }
}

function invalidState(message: string): DOMException {
  return new DOMException(message, "InvalidStateError");
}
