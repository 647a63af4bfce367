/** The audio before a sheet's first song, where a CD may hide a track. */
import { type AudioFormat, sampleStride } from "../format/audio_format.ts";

const PIECE_SAMPLES = 1 << 16;

/** Holds audio back until it is known whether its start is silent. Of silence it keeps only a count. */
export class Lead {
  /** Undefined while it cannot be told. */
  hasSound: boolean | undefined;
  readonly #stride: number;
  readonly #bytes: number;
  #zeros = 0;

  constructor(samples: number, format: AudioFormat) {
    this.#stride = sampleStride(format);
    this.#bytes = samples * this.#stride;
  }

  /** Gives nothing, or else all the audio so far. Without `pcm`, the audio has ended. */
  *push(pcm?: Uint8Array): Generator<Uint8Array> {
    const left = Math.max(0, this.#bytes - this.#zeros);
    const hasSound = pcm?.subarray(0, left).some(Boolean) ?? false;
    if (pcm && !hasSound && pcm.length < left) return void (this.#zeros += pcm.length);
    this.hasSound = hasSound;
    const silence = new Uint8Array(Math.min(this.#zeros, PIECE_SAMPLES * this.#stride));
    for (; this.#zeros > 0; this.#zeros -= silence.length) yield silence.subarray(0, this.#zeros);
    if (pcm) yield pcm;
  }
}
