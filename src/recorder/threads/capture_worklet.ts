/**
 * The whole program of the audio thread. It posts what it hears, and never waits for the page:
 * while that is busy, the messages queue up. `deno task build:kernel` bundles it into generated/.
 */

export interface CaptureSetUp {
  channels: number;
  /** The samples in a message. */
  batchLength: number;
  /** What to do until another command comes. */
  first: Command;
}

export type Command = "pause" | "resume" | "stop";

/** What the page is sent: "started", then interleaved samples, then "stopped". */
export type Report = "started" | Float32Array<ArrayBuffer> | "stopped";

declare class AudioWorkletProcessor {
  readonly port: Pick<MessagePort, "onmessage"> & {
    postMessage(report: Report, transfer?: ArrayBuffer[]): void;
  };
}
declare function registerProcessor(name: string, processor: unknown): void;

class CaptureProcessor extends AudioWorkletProcessor {
  readonly #channels: number;
  readonly #batch: Float32Array;
  #filled = 0;
  #hasRun = false;
  #latest!: Command;

  constructor({ processorOptions }: { processorOptions: CaptureSetUp }) {
    super();
    this.#channels = processorOptions.channels;
    this.#batch = new Float32Array(processorOptions.batchLength * this.#channels);
    this.port.onmessage = ({ data }: MessageEvent<Command>) => this.#obey(data);
    this.#obey(processorOptions.first);
  }

  process([input]: Float32Array[][], [[output]]: Float32Array[][]): boolean {
    if (this.#latest === "stop") return false;
    if (!this.#hasRun) this.port.postMessage("started");
    this.#hasRun = true;
    if (this.#latest === "pause") return true;
    for (let i = 0; i < output.length; i++) {
      for (let channel = 0; channel < this.#channels; channel++) {
        // A silent input may come with no channels at all.
        this.#batch[this.#filled++] = input[channel]?.[i] ?? 0;
      }
      if (this.#filled === this.#batch.length) this.#post();
    }
    return true;
  }

  #obey(command: Command): void {
    this.#latest = command;
    this.#post();
    if (command === "stop") this.port.postMessage("stopped");
  }

  #post(): void {
    const samples = this.#batch.slice(0, this.#filled);
    if (this.#filled > 0) this.port.postMessage(samples, [samples.buffer]);
    this.#filled = 0;
  }
}

registerProcessor("capture", CaptureProcessor);
