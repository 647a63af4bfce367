import { formatChanged } from "../decode/flac_event.ts";
import type { FlacInfo } from "../decode/flac_info.ts";
import { isInstance } from "../format/arguments.ts";
import { type AudioFormat, formatOf, sameFormat, sampleStride } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { DecodedAudio } from "../formats/input_format.ts";
import { CHANNEL_MASK_TAG } from "../formats/speakers.ts";
import { fromPlanar } from "../kernel/pcm.ts";
import { setTags } from "../metadata/tags/set_tags.ts";
import type { AudioPiece, ReadAudio } from "../reader/audio_reader.ts";
import { equalBytes } from "../streams/bytes.ts";
import type { Patch } from "../streams/pump.ts";
import type { DecodeOptions } from "./decode_options.ts";
import type { Renderer } from "./decoder_core.ts";
import { PcmWriter } from "./pcm_writer.ts";
import { type SampleBlock, sampleBlockOf } from "./sample_block.ts";

interface Output {
  writer: PcmWriter;
  format: AudioFormat;
}

/** Renders audio as the bytes of a WAV file, another container or raw PCM. */
export class PcmRenderer implements Renderer<Uint8Array> {
  /** After `finish`: the output's true header, if the one that was sent differs from it. */
  correctedHeader: Uint8Array | undefined;
  readonly #options: DecodeOptions;
  readonly #patching: boolean;
  #info!: FlacInfo;
  #audio!: ReadAudio;
  #output: Output | undefined;
  #hasSentHeader = false;

  /** `patching` says that the true header will be written over the first one. */
  constructor(options: DecodeOptions, patching: boolean) {
    this.#options = { ...options };
    this.#patching = patching;
  }

  /** The least that the audio will take if its stated length is true, or 0. */
  get expectedBytes(): number {
    return this.#output ? this.#audio.totalSamples * sampleStride(this.#output.format) : 0;
  }

  start(audio: ReadAudio, info: FlacInfo): Uint8Array[] {
    const { format, stored, isScaled } = this.#audio = audio;
    if (this.#options.output === "original" && (isScaled || !sameFormat(stored, format))) {
      const message = "Foreign metadata cannot restore a file from changed audio: leave out to";
      throw new FlacError("unsupported", message, { option: "to" });
    }
    const metadata = stored.channels === format.channels
      ? info.metadata
      : setTags(info.metadata, { [CHANNEL_MASK_TAG]: [] });
    this.#info = this.#options.to ? { ...info, format, metadata } : info;
    // A range that starts later takes the format that the audio has there.
    if (this.#options.start) return [];
    this.#open(format);
    // A header of no length waits for the first audio, since there may be none.
    return audio.totalSamples > 0 ? this.#header() : [];
  }

  render(audio: AudioPiece): Uint8Array[] {
    const { writer, format } = this.#output ?? this.#open(formatOf(audio.format));
    const chunks = this.#header();
    if (!sameFormat(audio.format, format)) throw formatChanged(format, audio);
    const { transform } = this.#options;
    const pcm = transform
      ? transformPcm(audio, (block) => transform(block, this.#info))
      : audio.pcm;
    const bytes = writer.write(pcm);
    chunks.push(bytes === audio.pcm && audio.isOnLoan ? bytes.slice() : bytes);
    return chunks;
  }

  finish(): Uint8Array[] {
    const { format, totalSamples } = this.#audio, { writer } = this.#output ?? this.#open(format);
    const { trailer, header } = writer.finish(this.#patching);
    if (!this.#hasSentHeader) return [header, trailer].filter(({ length }) => length > 0);
    if (!equalBytes(header, writer.header)) this.correctedHeader = header;
    // Only recovery mode lets the audio differ from its stated length.
    if (this.correctedHeader && totalSamples && !this.#patching) {
      this.#options.onWarning?.({
        code: "length_mismatch",
        message: `The header that was sent states ${totalSamples} samples, which proved ` +
          "wrong: decode to a file, so that it can be corrected",
      });
    }
    return trailer.length > 0 ? [trailer] : [];
  }

  /** After `finish`: what makes the output's header true. */
  patches(): Patch[] {
    return this.correctedHeader ? [{ bytes: this.correctedHeader, position: 0 }] : [];
  }

  #open(format: AudioFormat): Output {
    const { output = "wav", channelMask, onWarning } = this.#options;
    const { totalSamples } = this.#audio;
    // The input's description, such as its speakers, holds only for its first format.
    const audio = sameFormat(format, this.#audio.format) ? this.#audio : { format, totalSamples };
    const writer = new PcmWriter(audio, { output, channelMask, onWarning });
    return this.#output = { writer, format };
  }

  /** The header, the first time that it is asked for. */
  #header(): Uint8Array[] {
    const { header } = this.#output!.writer, isDue = !this.#hasSentHeader && header.length > 0;
    this.#hasSentHeader = true;
    return isDue ? [header] : [];
  }
}

/** Lets `transform` change the samples of `audio`, and returns them as canonical PCM. */
function transformPcm(audio: DecodedAudio, transform: (block: SampleBlock) => void): Uint8Array {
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
