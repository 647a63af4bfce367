import { CHANNEL_MASK_TAG, channelMaskOf } from "../formats/speakers.ts";
import { type AudioFormat, formatOf, sameFormat, sampleStride } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { setTags } from "../metadata/tags/set_tags.ts";
import type { Progress } from "../streams/progress.ts";
import { type JoinedFormat, type JoinedPiece, Joiner } from "../convert/converter.ts";
import { formatAfter, samplesAfter } from "../convert/target.ts";
import type { DecodeOptions } from "./decode_options.ts";
import type { Audio } from "../decode/flac_event.ts";
import type { FlacInfo } from "../decode/flac_info.ts";
import type { Renderer } from "./renderer.ts";

/**
 * Each change of format costs a new filter, which takes as long as decoding so many samples. Beyond
 * the first few, a stream may have one change for each such stretch.
 */
const SAMPLES_PER_CHANGE = 1 << 18;
const FREE_CHANGES = 256;

/** Puts the `to` option in front of another renderer, which sees only the changed audio. */
export class TranscodingRenderer<Output> implements Renderer<Output> {
  /** In samples of the output. */
  readonly progress: Pick<Progress, "sampleCount" | "totalSamples"> = {
    sampleCount: 0,
    totalSamples: 0,
  };
  readonly #renderer: Renderer<Output>;
  readonly #options: DecodeOptions;
  #first!: JoinedFormat;
  #joiner!: Joiner;
  /** Where the range starts, at the rate of the output. */
  #firstSample = 0;
  #latest!: AudioFormat;
  #changes = 0;

  constructor(renderer: Renderer<Output>, options: DecodeOptions) {
    this.#renderer = renderer;
    this.#options = options;
  }

  start(info: FlacInfo, samples: number | undefined): Iterable<Output> {
    const { to, output, start = 0 } = this.#options;
    const from = info.format, format = formatAfter(from, to);
    if (from.sampleRate === 0) {
      throw new FlacError("unsupported", "The input is not audio: its sample rate is 0");
    }
    if (output === "original" && !sameFormat(from, format)) {
      const message = "Foreign metadata cannot restore a file from changed audio: leave out to";
      throw new FlacError("unsupported", message, { option: "to" });
    }
    this.#first = { ...from, channelMask: channelMaskOf(info.metadata) };
    this.#latest = from;
    this.#joiner = new Joiner(this.#first, this.#options);
    this.#firstSample = samplesAfter(start, from, format);
    const total = samples && samplesAfter(samples, from, format);
    this.progress.totalSamples = total ?? 0;
    const metadata = from.channels === format.channels
      ? info.metadata
      : setTags(info.metadata, { [CHANNEL_MASK_TAG]: [] });
    return this.#renderer.start?.({ ...info, format, metadata }, total) ?? [];
  }

  render({ format, pcm, sample }: Audio): Generator<Output> {
    if (
      !sameFormat(format, this.#latest) &&
      ++this.#changes > FREE_CHANGES + sample / SAMPLES_PER_CHANGE
    ) {
      const message =
        `The format changes ${this.#changes} times by sample ${sample}, too often to transcode`;
      throw new FlacError("format_changed", message, { sample });
    }
    this.#latest = format;
    // The channel mask in the tags is for the channels that the stream starts with.
    const { channels, channelMask } = this.#first;
    const from = format.channels === channels ? { ...formatOf(format), channelMask } : format;
    return this.#pass(this.#joiner.push(pcm, from));
  }

  *finish(): Generator<Output> {
    yield* this.#pass(this.#joiner.finish());
    yield* this.#renderer.finish?.() ?? [];
  }

  *#pass(pieces: Iterable<JoinedPiece>): Generator<Output> {
    for (const { format, pcm } of pieces) {
      const sample = this.#firstSample + this.progress.sampleCount;
      const audio: Audio = { type: "made", format, sample, pcm };
      this.progress.sampleCount += pcm.length / sampleStride(format);
      yield* this.#renderer.render(audio, audio);
    }
  }
}
