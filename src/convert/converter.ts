import { formatOf, sameFormat, sampleStride } from "../format/audio_format.ts";
import type { AudioDescription, DecodedAudio } from "../formats/input_format.ts";
import { inputNeeded, lengthAfter, type Span } from "./converted_range.ts";
import { retimed } from "./follow_audio.ts";
import { type Convertible, speakersToMix } from "./mix_gains.ts";
import { formatAfter, samplesAfter, type TargetFormat } from "./target.ts";
import { createTranscoder, type Transcoder, type TranscoderOptions } from "./transcoder.ts";

/**
 * Applies `to`, to audio whose format may change: the links of a chain, or files that are joined.
 * Pieces of one format share a filter, so that no seam is heard between them.
 */
export class Converter {
  /** The input that it takes, for as long as the format stays as it is. */
  needed!: Span;
  readonly #options: TranscoderOptions;
  readonly #range: Span;
  #from!: Convertible;
  /** None while the audio is already as wanted. */
  #transcoder: Transcoder | undefined;
  /** Where the current format began, in the input and in the output. */
  #inputOrigin = 0;
  #outputOrigin = 0;
  /** The place of the next input, and of the next output. */
  #position = 0;
  #sample = 0;

  /** Throws if the `first` audio cannot be changed as asked. `range` is the input to convert. */
  constructor(
    first: Convertible,
    options: TranscoderOptions,
    range: Span = { start: 0, end: Infinity },
  ) {
    this.#options = options;
    this.#range = range;
    this.#begin(first);
  }

  /**
   * Takes the `needed` input. A change of format outside that must be told too, by an empty `pcm`
   * with its `sample`. A result may be `pcm` itself.
   */
  *push(
    pcm: Uint8Array,
    from: Convertible,
    sample: number = this.#position,
  ): Generator<DecodedAudio> {
    if (!isAlike(from, this.#from)) {
      yield* this.finish();
      this.#outputOrigin += this.#after(sample - this.#inputOrigin);
      this.#inputOrigin = sample;
      this.#begin(from);
    }
    this.#position = sample + pcm.length / sampleStride(from.format);
    if (pcm.length > 0) yield* this.#place(this.#transcoder?.push(pcm) ?? [pcm]);
  }

  finish(): Generator<DecodedAudio> {
    return this.#place(this.#transcoder?.finish() ?? []);
  }

  #begin(from: Convertible): void {
    const format = formatOf(from.format), { to } = this.#options, origin = this.#inputOrigin;
    const [start, end] = [this.#range.start, this.#range.end].map((at) => Math.max(0, at - origin));
    const range = { start, end }, needed = inputNeeded(range, format, to);
    const changes = !sameFormat(format, formatAfter(format, to)) || to?.gain && !from.isScaled;
    this.#from = { ...from, format };
    this.#transcoder = changes ? createTranscoder(this.#from, this.#options, range) : undefined;
    this.#sample = this.#outputOrigin + this.#after(start);
    this.needed = { start: origin + needed.start, end: origin + needed.end };
  }

  #after(samples: number): number {
    const { format } = this.#from;
    return samplesAfter(samples, format, formatAfter(format, this.#options.to));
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
  return sameFormat(a.format, b.format) && !a.isScaled === !b.isScaled &&
    speakersToMix(a).join() === speakersToMix(b).join();
}

/** What `to` makes of the format, length, speakers, level and time of `audio`, taken from `start` on. */
export function describeAfter(
  audio: AudioDescription,
  to?: TargetFormat,
  start: number = 0,
): AudioDescription {
  const format = formatAfter(audio.format, to), ratio = format.sampleRate / audio.format.sampleRate;
  const metadata = retimed(audio.metadata, { start, ratio: ratio || 1 });
  if (!to) return { ...audio, metadata };
  const totalSamples = lengthAfter(
    { start, end: start + audio.totalSamples },
    audio.format,
    format,
  );
  const isMixed = format.channels !== audio.format.channels;
  const speakers = isMixed && { channelMask: undefined, channelOrder: undefined };
  return { ...audio, format, totalSamples, metadata, ...speakers, isScaled: !!to.gain };
}
