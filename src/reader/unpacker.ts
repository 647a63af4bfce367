import { FlacError } from "../format/error.ts";
import { toCanonical } from "../kernel/pcm.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";
import type { ReadOptions } from "./read_options.ts";

/** Turns the input's own samples into canonical PCM, and refuses those that do not fit. */
export class Unpacker {
  readonly #layout: PcmLayout;
  readonly #options: Pick<ReadOptions, "format" | "onWarning">;
  #clipped = 0;

  constructor(layout: PcmLayout, options: Pick<ReadOptions, "format" | "onWarning">) {
    this.#layout = layout;
    this.#options = options;
  }

  /** `place` is where in the input `bytes` start. The result may be `bytes` itself. */
  unpack(bytes: Uint8Array, place: { sample: number; offset: number }): Uint8Array {
    const { bytesPerSample, channels, bitsPerSample, encoding, align } = this.#layout;
    const { pcm, clipped, badIndex } = toCanonical(bytes, this.#layout);
    if (badIndex >= 0) {
      const sample = place.sample + Math.floor(badIndex / channels);
      const offset = place.offset + badIndex * bytesPerSample;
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
