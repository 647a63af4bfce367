import { isInstance } from "../format/arguments.ts";
import { PcmWriter } from "./pcm_writer.ts";
import { type AudioFormat, formatOf, sameFormat, sampleStride } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { fromPlanar } from "../kernel/pcm.ts";
import { equalBytes } from "../streams/bytes.ts";
import type { Patch } from "../streams/pump.ts";
import type { DecodeOptions } from "./decode_options.ts";
import { type Audio, formatChanged } from "../decode/flac_event.ts";
import type { FlacInfo } from "../decode/flac_info.ts";
import type { Renderer } from "./renderer.ts";
import { type SampleBlock, sampleBlockOf } from "./sample_block.ts";

/** Renders audio as the bytes of a WAV file, another container or raw PCM. */
export class PcmRenderer implements Renderer<Uint8Array> {
  /** After `finish`: the output's true header, if the one that was sent differs from it. */
  correctedHeader: Uint8Array | undefined;
  readonly #options: DecodeOptions;
  readonly #patching: boolean;
  #info!: FlacInfo;
  #expectedSamples: number | undefined;
  #output: { writer: PcmWriter; format: AudioFormat } | undefined;

  /** `patching` says that the true header will be written over the first one. */
  constructor(options: DecodeOptions, patching: boolean) {
    this.#options = { ...options };
    this.#patching = patching;
  }

  /** The least that the audio will take if its stated length is true, or 0. */
  get expectedBytes(): number {
    return this.#output ? (this.#expectedSamples ?? 0) * sampleStride(this.#output.format) : 0;
  }

  start(info: FlacInfo, samples: number | undefined): Uint8Array[] {
    this.#info = info;
    this.#expectedSamples = samples;
    // A range that starts later takes the format that the audio has there.
    return this.#options.start ? [] : this.#open(info.format);
  }

  render(audio: Audio): Uint8Array[] {
    const chunks = this.#output ? [] : this.#open(formatOf(audio.format));
    const { writer, format } = this.#output!;
    if (!sameFormat(audio.format, format)) throw formatChanged(format, audio);
    const { transform } = this.#options;
    const pcm = transform
      ? transformPcm(audio, (block) => transform(block, this.#info))
      : audio.pcm;
    chunks.push(writer.write(pcm));
    return chunks;
  }

  finish(): Uint8Array[] {
    const chunks = this.#output ? [] : this.#open(this.#info.format);
    const { writer } = this.#output!;
    const { trailer, header } = writer.finish(this.#patching);
    if (!equalBytes(header, writer.header)) this.correctedHeader = header;
    // Only recovery mode lets the audio differ from its stated length.
    if (this.correctedHeader && this.#expectedSamples && !this.#patching) {
      this.#options.onWarning?.({
        code: "length_mismatch",
        message: `The header that was sent states ${this.#expectedSamples} samples, which proved ` +
          "wrong: decode to a file, so that it can be corrected",
      });
    }
    return trailer.length > 0 ? [...chunks, trailer] : chunks;
  }

  /** After `finish`: what makes the output's header true. */
  patches(): Patch[] {
    return this.correctedHeader ? [{ bytes: this.correctedHeader, position: 0 }] : [];
  }

  #open(format: AudioFormat): Uint8Array[] {
    const { output = "wav", channelMask, onWarning } = this.#options;
    // The channel mask in the tags is for the format that the stream starts with.
    const metadata = sameFormat(format, this.#info.format) ? this.#info.metadata : [];
    const totalSamples = this.#expectedSamples;
    const writer = new PcmWriter(output, {
      format,
      totalSamples,
      channelMask,
      metadata,
      onWarning,
    });
    this.#output = { writer, format };
    return writer.header.length > 0 ? [writer.header] : [];
  }
}

/** Lets `transform` change the samples of `audio`, and returns them as canonical PCM. */
function transformPcm(audio: Audio, transform: (block: SampleBlock) => void): Uint8Array {
  const { format } = audio;
  const block = sampleBlockOf(audio);
  const { length } = block.samples[0];
  transform(block);
  const { samples } = block;
  const fits = (channel: unknown): boolean =>
    isInstance(channel, Int32Array) && channel.length === length;
  if (samples.length !== format.channels || !samples.every(fits)) {
    throw new TypeError("transform must keep the number, type and length of a block's arrays");
  }

  const { pcm, badIndex } = fromPlanar(samples, format);
  if (badIndex < 0) return pcm;
  const sample = audio.sample + Math.floor(badIndex / format.channels);
  const message = `After transform, sample ${sample} does not fit ${format.bitsPerSample} bits: ` +
    "clip what it writes";
  throw new FlacError("sample_out_of_range", message, { sample });
}
