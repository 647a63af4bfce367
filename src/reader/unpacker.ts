import { FlacError } from "../format/error.ts";
import { toCanonical } from "../kernel/pcm.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import type { SampleRange } from "../convert/sample_range.ts";

/** Whole blocks of canonical PCM, of which only the stream's last may be short. */
export interface PcmRun {
  /** Valid until the next event. */
  pcm: Uint8Array;
  firstSample: number;
  /** The input's bytes up to the end of the run. */
  inputBytes: number;
  /** Whether it is already certain that more audio follows. */
  more: boolean;
}

/** Turns runs of the input's samples into canonical PCM, and refuses what must not be encoded. */
export class RunConverter {
  readonly #layout: PcmLayout;
  readonly #range: SampleRange;
  readonly #options: EncodeOptions;
  #samples = 0;
  #clipped = 0;

  constructor(
    stream: { layout: PcmLayout; range: SampleRange },
    options: EncodeOptions,
  ) {
    this.#layout = stream.layout;
    this.#range = stream.range;
    this.#options = options;
  }

  /** `inputBytes` is the place in the input at which `run` ends. */
  convert(run: Uint8Array, inputBytes: number): Uint8Array {
    const { bytesPerSample, channels, bitsPerSample, encoding, align } = this.#layout;
    const firstSample = this.#samples;
    this.#samples += run.length / bytesPerSample / channels;
    this.#range.admit(this.#samples, inputBytes);
    const { pcm, clipped, badIndex } = toCanonical(run, this.#layout);
    if (badIndex >= 0) {
      const sample = this.#range.start + firstSample + Math.floor(badIndex / channels);
      const offset = inputBytes - run.length + badIndex * bytesPerSample;
      const option = align === "high" && encoding !== "float" && !this.#options.format
        ? "validBits"
        : undefined;
      const fault = option
        ? `does not fit the ${bitsPerSample} valid bits that its header declares: ` +
          "set validBits to all, or to low or high"
        : (encoding === "float" ? "is not a number" : `does not fit ${bitsPerSample} bits`) +
          ": check the format of the input";
      const message = `Sample ${sample} at byte ${offset} ${fault}`;
      throw new FlacError("sample_out_of_range", message, { offset, sample, option });
    }
    this.#clipped += clipped;
    return pcm;
  }

  /** Warns, once for the whole stream, of floats that were clipped. */
  finish(): void {
    if (this.#clipped === 0) return;
    const count = `${this.#clipped} float sample${this.#clipped === 1 ? "" : "s"}`;
    const message = `Clipped ${count} beyond the range of ${this.#layout.bitsPerSample} bits`;
    this.#options.onWarning?.({ code: "clipped", message });
  }
}
