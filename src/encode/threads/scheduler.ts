import { sampleStride } from "../../format/audio_format.ts";
import type { EncoderInput } from "../../reader/encoder_input.ts";
import type { Emit, PacedWork } from "../../streams/paced_stream.ts";
import { type Room, roomAfter } from "../../streams/reuse.ts";
import type { ChunkerEvent, PcmRun } from "../chunker/core.ts";
import type { Pipeline } from "../pipeline.ts";
import { WorkerPool } from "./worker_pool.ts";

/** Workers take 20 to 90 ms to start, about as long as one thread needs for this much PCM. */
const WORTH_WORKERS = 4 << 20;
/** Level 9 takes this many times as long as the others, or more. */
const REFIT_COST = 32;
/** The most PCM in one job: half a mebibyte of input, and the block that it completes. */
const JOB_BYTES = 5 << 17;
/** Jobs in flight for each worker: enough that none waits while this thread reads and hashes. */
const JOBS_AHEAD = 3;

/** Ogg may have nothing to send for a run. */
function send(bytes: Uint8Array, emit: Emit<Uint8Array>): Promise<void> | undefined {
  return bytes.length > 0 ? emit(bytes) : undefined;
}

/** Gives way to the event loop, which a source in memory never does. A timer would idle for a millisecond. */
function hearWorkers(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(0);
  // Deno frees each end only when it is closed.
  return new Promise((resolve) => port1.onmessage = () => resolve((port1.close(), port2.close())));
}

/**
 * The pipeline as `FlacEncoderStream` and `encodeTo` drive it. With more than one thread and enough
 * audio, workers make frames too, once they have started. Reading, MD5 and writing stay on this thread.
 */
export class Scheduler implements PacedWork<EncoderInput, Uint8Array> {
  readonly #pipeline: Pipeline;
  readonly #room: Room | undefined;
  #threads: number;
  #pool: WorkerPool | undefined;
  /** For each job in flight, oldest first: a promise that it and all before it have been emitted. */
  readonly #inFlight: Promise<void>[] = [];
  /** The buffers of finished jobs. */
  readonly #spare: ArrayBuffer[] = [];
  #onError: ((reason: unknown) => void) | undefined;

  /** `room` is for an `emit` that copies its bytes at once. Without it, each array is a new one. */
  constructor(pipeline: Pipeline, threads: number = 1, room?: Room) {
    this.#room = room;
    this.#pipeline = pipeline;
    this.#threads = threads;
  }

  get done(): boolean {
    return this.#pipeline.chunker.done;
  }

  start(emit: Emit<Uint8Array>, fail: (reason: unknown) => void): void {
    this.#onError = fail;
    // Raw PCM needs no input for its header, which a live listener should not have to wait for.
    for (const start of this.#pipeline.chunker.push(new Uint8Array(0))) {
      emit(this.#pipeline.encode(start));
    }
  }

  write(chunk: EncoderInput, emit: Emit<Uint8Array>): Promise<void> {
    return this.#feed(this.#pipeline.chunker.push(chunk), emit);
  }

  async close(emit: Emit<Uint8Array>): Promise<void> {
    await this.#feed(this.#pipeline.chunker.finish(), emit);
    await this.#inFlight.at(-1);
    this.#pool?.close();
    await send(this.#pipeline.finish(), emit);
  }

  fail(reason: unknown): void {
    this.#threads = 1;
    this.#pool?.close(reason);
  }

  async #feed(events: Iterable<ChunkerEvent>, emit: Emit<Uint8Array>): Promise<void> {
    let job: Job | undefined;
    for (const event of events) {
      if ("pcm" in event && !this.#pool && this.#repaysWorkers(event)) {
        this.#pool = new WorkerPool(this.#pipeline.encoder, this.#threads - 1);
      }
      if (!("pcm" in event && this.#pool?.state === "ready")) {
        const paused = send(this.#pipeline.encode(event, this.#room), emit);
        if (paused) await paused;
        if (this.#pool?.state === "starting") await hearWorkers();
      } else if (!job?.add(event)) {
        if (job) await this.#dispatch(job, emit);
        job = new Job(this.#bufferFor(event), event);
      }
    }
    if (job) await this.#dispatch(job, emit);
  }

  /** How many times as long as usual the level takes. */
  get #cost(): number {
    return this.#pipeline.start.coding.refits > 0 ? REFIT_COST : 1;
  }

  #repaysWorkers({ firstSample }: PcmRun): boolean {
    const { coding, totalSamples } = this.#pipeline.start;
    const bytes = Math.max(totalSamples, firstSample) * sampleStride(coding);
    return this.#threads > 1 && bytes * this.#cost >= WORTH_WORKERS;
  }

  /** Half of it is for the audio, and the rest for its frames. */
  #bufferFor({ pcm }: PcmRun): ArrayBuffer {
    const spare = this.#spare.pop();
    if (spare && spare.byteLength >= 2 * pcm.length) return spare;
    return new ArrayBuffer(2 * Math.max(pcm.length, JOB_BYTES / this.#cost));
  }

  /** Hands a job to the workers or, if they have enough, does it here. */
  async #dispatch({ run }: Job, emit: Emit<Uint8Array>): Promise<void> {
    const pipeline = this.#pipeline, here = this.#pool!.backlog >= JOBS_AHEAD * (this.#threads - 1);
    if (!here) pipeline.chunker.md5?.update(run.pcm);
    const encoded = here
      ? { batch: pipeline.makeFrames(run, roomAfter(run.pcm)), pcm: run.pcm }
      : this.#pool!.encode(run.pcm, run.firstSample);
    const emitted = Promise.all([encoded, this.#inFlight.at(-1)]).then(([{ batch, pcm }]) => {
      if (!this.#room) batch.bytes = batch.bytes.slice();
      const bytes = pipeline.write(batch, { ...run, pcm });
      this.#spare.push(pcm.buffer);
      return send(bytes, emit);
    });
    emitted.catch(this.#onError);
    this.#inFlight.push(emitted);
    if (this.#inFlight.length > JOBS_AHEAD * this.#threads) await this.#inFlight.shift();
    if (!here) return;
    // A file or a socket lets replies in by itself, and each channel makes Deno's heap grow.
    if (!this.#pool!.wasHeard) await hearWorkers();
    this.#pool!.wasHeard = false;
  }
}

/** Consecutive runs, copied into one buffer for a worker. A message costs as much as 30 kB of audio. */
class Job {
  readonly #buffer: ArrayBuffer;
  #run: PcmRun & { pcm: Uint8Array<ArrayBuffer> };

  constructor(buffer: ArrayBuffer, first: PcmRun) {
    this.#buffer = buffer;
    this.#run = { ...first, pcm: new Uint8Array(buffer, 0, 0) };
    this.add(first);
  }

  /** All that has been added, as one run. */
  get run(): PcmRun & { pcm: Uint8Array<ArrayBuffer> } {
    return this.#run;
  }

  /** Returns false if there is no room. */
  add(next: PcmRun): boolean {
    const { pcm: held, firstSample } = this.#run, length = held.length + next.pcm.length;
    if (2 * length > this.#buffer.byteLength) return false;
    const pcm = new Uint8Array(this.#buffer, 0, length);
    pcm.set(next.pcm, held.length);
    this.#run = { ...next, pcm, firstSample };
    return true;
  }
}
