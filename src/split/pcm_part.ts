import { sampleStride } from "../format/audio_format.ts";
import type { AudioDescription } from "../formats/input_format.ts";
import type { PcmOutput } from "../output/pcm_output.ts";
import { PcmWriter } from "../output/pcm_writer.ts";
import type { OpenPart, Part, PartResult } from "./part.ts";

/** Wave64 pads its audio with up to so many bytes, and no other format with more. */
const MOST_PADDING = 7;

/** Has a splitter write its parts as WAV, AIFF or raw samples. */
export function pcmParts(
  writing: { output: PcmOutput; channelMask?: number },
): OpenPart<PartResult> {
  return ({ totalSamples, metadata }, { audio, bytes, onWarning }) =>
    new PcmPart({ ...audio, totalSamples, metadata }, {
      writer: new PcmWriter({ ...audio, totalSamples }, { ...writing, onWarning }),
      maxBytes: bytes,
    });
}

/** Every sample takes the same room here, so a draft is only a count. */
class PcmPart implements Part<PartResult> {
  sampleCount = 0;
  draftedCount = 0;
  isFull = false;
  readonly #audio: AudioDescription;
  readonly #writer: PcmWriter;
  readonly #stride: number;
  readonly #capacity: number;

  constructor(
    audio: AudioDescription,
    { writer, maxBytes = Infinity }: { writer: PcmWriter; maxBytes?: number },
  ) {
    this.#audio = audio;
    this.#writer = writer;
    this.#stride = sampleStride(audio.format);
    this.#capacity = Math.floor((maxBytes - writer.header.length - MOST_PADDING) / this.#stride);
  }

  get firstHeader(): Uint8Array {
    return this.#writer.header;
  }

  draft(pcm: Uint8Array): void {
    const end = this.sampleCount + pcm.length / this.#stride;
    this.isFull = end > this.#capacity;
    this.draftedCount = Math.min(end, this.#capacity);
  }

  shortenTo(pcm: Uint8Array): void {
    this.draft(pcm);
  }

  *send(pcm: Uint8Array, end: number): Generator<Uint8Array> {
    const count = Math.max(0, Math.min(end, this.draftedCount) - this.sampleCount);
    this.sampleCount += count;
    yield this.#writer.write(pcm.subarray(0, count * this.#stride));
  }

  finish(): { trailer: Uint8Array; result: PartResult } {
    const { trailer, header } = this.#writer.finish(true), { metadata } = this.#audio;
    const outputBytes = header.length + this.sampleCount * this.#stride + trailer.length;
    return { trailer, result: { header, metadata, outputBytes } };
  }
}
