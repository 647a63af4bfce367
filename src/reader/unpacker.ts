import type { Clipping } from "../convert/clipping.ts";
import { factorOf } from "../convert/target.ts";
import { sampleWidth } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { AudioDescription } from "../formats/input_format.ts";
import { toCanonical } from "../kernel/pcm.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";
import type { ReaderOptions } from "./read_options.ts";

type UnpackerOptions = Pick<ReaderOptions, "format" | "to" | "keepsFloats"> & {
  clipping: Clipping;
};

/** Turns the input's own samples into canonical PCM, and refuses those that do not fit. */
export class Unpacker {
  readonly #layout: PcmLayout;
  readonly #options: UnpackerOptions;
  readonly #sources: number[] | undefined;

  constructor(
    { stored, sources }: Pick<AudioDescription, "stored" | "sources">,
    options: UnpackerOptions,
  ) {
    this.#layout = stored;
    this.#sources = sources;
    this.#options = options;
  }

  /** `place` is where in the input `bytes` start. The result may be `bytes` itself. */
  unpack(bytes: Uint8Array, place: { sample: number; offset: number }): Uint8Array {
    const { bytesPerSample, channels, bitsPerSample, encoding, align } = this.#layout;
    if (encoding === "float" && this.#options.keepsFloats) {
      return reordered(bytes, this.#sources, bytesPerSample);
    }
    const gain = factorOf(this.#options.to), clips = this.#options.clipping.floats;
    const { pcm, badIndex } = toCanonical(bytes, this.#layout, { gain, clips });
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
    return reordered(pcm, this.#sources, sampleWidth(this.#layout));
  }
}

/** Samples of `width` bytes, with each channel taken from its place in `sources`. */
function reordered(pcm: Uint8Array, sources: number[] | undefined, width: number): Uint8Array {
  if (!sources) return pcm;
  const result = new Uint8Array(pcm.length), stride = sources.length * width;
  for (let to = 0; to < stride; to++) {
    const from = sources[Math.floor(to / width)] * width + to % width;
    for (let at = 0; at < pcm.length; at += stride) result[at + to] = pcm[at + from];
  }
  return result;
}
