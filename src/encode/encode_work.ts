import { sampleStride } from "../format/audio_format.ts";
import type { Emit, PacedWork } from "../streams/paced_pair.ts";
import type { AudioInfo, EncodeOptions } from "./encode_options.ts";
import type { EncodeResult } from "./encode_result.ts";
import { EncoderCore } from "./encoder_core.ts";
import type { EncoderInput } from "./encoder_input.ts";
import type { IntakeEvent } from "./intake.ts";
import type { PcmRun } from "./run_converter.ts";
import { WorkerPool } from "./threads/worker_pool.ts";

/** Workers take 20 to 90 ms to start, about as long as one thread needs for this much PCM. */
const WORTH_WORKERS = 4 << 20;
/** Level 9 takes this many times as long as the others, or more. */
const REFIT_COST = 32;
/** Runs in flight for each worker: enough that none waits while this thread reads and hashes. */
const RUNS_AHEAD = 4;

/** Ogg may have nothing to send for a run. */
function send(bytes: Uint8Array, emit: Emit<Uint8Array>): Promise<void> | undefined {
  return bytes.length > 0 ? emit(bytes) : undefined;
}

/**
 * The encoder as `FlacEncoderStream` and `encodeTo` drive it. With more than one thread and enough
 * audio, workers make the frames, while reading, MD5 and assembly stay on this thread.
 */
export class EncodeWork implements PacedWork<EncoderInput, Uint8Array> {
  readonly #core: EncoderCore;
  #threads: number;
  #pool: WorkerPool | undefined;
  /** For each run in flight, oldest first: a promise that it and all before it have been emitted. */
  readonly #inFlight: Promise<void>[] = [];
  #onError: ((reason: unknown) => void) | undefined;

  /** `options` have been checked. `onReady` hears that the output's header is made. */
  constructor(options: EncodeOptions, onReady?: (audio: AudioInfo) => void) {
    this.#core = new EncoderCore(options, onReady);
    this.#threads = options.threads ?? 1;
  }

  /** The result, after `close`. With `unpatched`, throws unless the output is right as it was sent. */
  result(outcome?: { unpatched: boolean }): EncodeResult {
    if (outcome?.unpatched) this.#core.checkUnpatched();
    return this.#core.result;
  }

  get done(): boolean {
    return this.#core.intake.done;
  }

  start(emit: Emit<Uint8Array>, fail: (reason: unknown) => void): void {
    this.#onError = fail;
    // Raw PCM needs no input for its header, which a live listener should not have to wait for.
    for (const start of this.#core.intake.push(new Uint8Array(0))) emit(this.#core.encode(start));
  }

  write(chunk: EncoderInput, emit: Emit<Uint8Array>): Promise<void> {
    return this.#feed(this.#core.intake.push(chunk), emit);
  }

  async close(emit: Emit<Uint8Array>): Promise<void> {
    await this.#feed(this.#core.intake.finish(), emit);
    await this.#inFlight.at(-1);
    this.#pool?.close();
    await send(this.#core.conclude(), emit);
  }

  fail(reason: unknown): void {
    this.#threads = 1;
    this.#pool?.close(reason);
  }

  async #feed(events: Iterable<IntakeEvent>, emit: Emit<Uint8Array>): Promise<void> {
    for (const event of events) {
      if ("pcm" in event && !this.#pool && this.#repaysWorkers(event)) await this.#startWorkers();
      const paused = "pcm" in event && this.#pool
        ? this.#dispatch(this.#pool, event, emit)
        : send(this.#core.encode(event), emit);
      if (paused) await paused;
    }
  }

  #repaysWorkers({ firstSample }: PcmRun): boolean {
    const { coding, totalSamples } = this.#core.start;
    const bytes = Math.max(totalSamples, firstSample) * sampleStride(coding);
    return this.#threads > 1 && bytes * (coding.refits > 0 ? REFIT_COST : 1) >= WORTH_WORKERS;
  }

  async #startWorkers(): Promise<void> {
    this.#pool = new WorkerPool(this.#core.start.coding);
    if (await this.#pool.start(this.#threads)) return;
    this.#pool = undefined;
    this.#threads = 1;
  }

  /** Returns a promise to wait for if too many runs are in flight. */
  #dispatch(pool: WorkerPool, run: PcmRun, emit: Emit<Uint8Array>): Promise<void> | undefined {
    const encoded = pool.encode(run.pcm, run.firstSample);
    this.#core.md5.update(run.pcm);
    const emitted = Promise.all([encoded, this.#inFlight.at(-1)]).then(([{ batch, pcm }]) => {
      const bytes = this.#core.assemble(batch, { ...run, pcm });
      pool.recycle(pcm);
      return send(bytes, emit);
    });
    emitted.catch(this.#onError);
    this.#inFlight.push(emitted);
    return this.#inFlight.length > RUNS_AHEAD * this.#threads ? this.#inFlight.shift() : undefined;
  }
}
