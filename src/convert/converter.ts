import { formatOf, sameFormat, sampleStride } from "../format/audio_format.ts";
import type { AudioDescription, DecodedAudio } from "../formats/input_format.ts";
import { retimed } from "./follow_audio.ts";
import { type Convertible, speakersToMix } from "./mix_gains.ts";
import { formatAfter, samplesAfter, type TargetFormat } from "./target.ts";
import { createTranscoder, type Transcoder, type TranscoderOptions } from "./transcoder.ts";

/**
 * Applies `to`, to audio whose format may change: the links of a chain, or files that are joined.
 * Pieces of one format share a filter, so that no seam is heard between them.
 */
export class Converter {
  readonly #options: TranscoderOptions;
  #from!: Convertible;
  /** None while the audio is already as wanted. */
  #transcoder: Transcoder | undefined;
  /** The place of the next output, at the rate of the output. */
  #sample: number;

  /** Throws if the `first` audio cannot be changed as asked. `firstSample` is where it starts. */
  constructor(first: Convertible, options: TranscoderOptions & { firstSample?: number }) {
    const { firstSample = 0, to } = this.#options = options;
    this.#sample = samplesAfter(firstSample, first.format, formatAfter(first.format, to));
    this.#begin(first);
  }

  /** A result may be `pcm` itself. */
  *push(pcm: Uint8Array, from: Convertible): Generator<DecodedAudio> {
    if (!isAlike(from, this.#from)) {
      yield* this.finish();
      this.#begin(from);
    }
    yield* this.#place(this.#transcoder?.push(pcm) ?? [pcm]);
  }

  finish(): Generator<DecodedAudio> {
    return this.#place(this.#transcoder?.finish() ?? []);
  }

  #begin(from: Convertible): void {
    const format = formatOf(from.format);
    const changes = !sameFormat(format, formatAfter(format, this.#options.to));
    this.#from = { ...from, format };
    this.#transcoder = changes ? createTranscoder(this.#from, this.#options) : undefined;
  }

  *#place(pieces: Iterable<Uint8Array>): Generator<DecodedAudio> {
    const format = formatAfter(this.#from.format, this.#options.to);
    for (const pcm of pieces) {
      const sample = this.#sample;
      this.#sample += pcm.length / sampleStride(format);
      yield { format, sample, pcm };
    }
  }
}

/** Whether one filter converts both. */
export function isAlike(a: Convertible, b: Convertible): boolean {
  return sameFormat(a.format, b.format) && speakersToMix(a).join() === speakersToMix(b).join();
}

/** What `to` makes of the format, length, speakers and time of `audio`, taken from `start` on. */
export function describeAfter(
  audio: AudioDescription,
  to?: TargetFormat,
  start: number = 0,
): AudioDescription {
  const format = formatAfter(audio.format, to), ratio = format.sampleRate / audio.format.sampleRate;
  const metadata = retimed(audio.metadata, { start, ratio: ratio || 1 });
  if (!to) return { ...audio, metadata };
  const totalSamples = samplesAfter(audio.totalSamples, audio.format, format);
  const isMixed = format.channels !== audio.format.channels;
  const speakers = isMixed && { channelMask: undefined, channelOrder: undefined };
  return { ...audio, format, totalSamples, metadata, ...speakers };
}
