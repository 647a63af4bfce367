import type { AudioInfo } from "../convert/sample_range.ts";
import { isSignal } from "../format/arguments.ts";
import { type AudioFormat, formatOf, sampleStride } from "../format/audio_format.ts";
import { enforceLimit } from "../format/limits.ts";
import { AudioReader, type ReadAudio } from "../reader/audio_reader.ts";
import type { AudioSource } from "../reader/encoder_input.ts";
import { pullThrough } from "../reader/open_input.ts";
import { checkReadOptions, type ReadOptions } from "../reader/read_options.ts";
import { metadataBeside } from "./pcm_transcoder.ts";
import { SAMPLE_CHECKS, sampleBlockOf, type SampleTypes } from "./sample_block.ts";

/** The options of {@linkcode readSamples}. */
export interface ReadSamplesOptions<Type extends keyof SampleTypes = "int32"> extends ReadOptions {
  /** The kind of array. Default: `"int32"`. With `"float32"`, floats need no depth to be named. */
  sampleType?: Type;
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** The result of {@linkcode readSamples}. */
export interface AudioSamples<Type extends keyof SampleTypes = "int32"> {
  /** The format of the samples, after any `to`. */
  format: AudioFormat;
  /** An array for each channel, all of one length. */
  samples: SampleTypes[Type][];
  /** The speakers, as in WAVEFORMATEXTENSIBLE, if the input states them. 0 assigns none. */
  channelMask?: number;
  /** The input's tags and pictures, as the encoder would carry them over. */
  metadata: AudioInfo["metadata"];
}

/** Samples that are split into channels at a time. The kernel's memory never shrinks. */
const STEP = 1 << 14;

/**
 * Reads any input that the encoder takes into an array for each channel, as a speech model or Web
 * Audio wants it. Arrays that would pass `limits.maxDecodedBytes` together are refused.
 *
 * @example
 * ```ts
 * import { encode, readSamples } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 48000, channels: 2, bitsPerSample: 16 };
 * const file = new Blob([encode(new Int16Array(96000), { format })]);
 *
 * const to = { sampleRate: 16000, channels: 1 };
 * const { samples: [mono] } = await readSamples(file, { to, sampleType: "float32" });
 * console.log(mono.length); // 16000
 * ```
 */
export async function readSamples<Type extends keyof SampleTypes = "int32">(
  input: AudioSource,
  options: ReadSamplesOptions<Type> = {},
): Promise<AudioSamples<Type>> {
  checkReadOptions(options, { sampleType: SAMPLE_CHECKS.sampleType, signal: isSignal });
  const { sampleType, limits, onWarning } = options;
  const defaultFloatBits = sampleType === "float32" ? 32 : undefined;
  const reading = { ...options, defaultFloatBits, patchable: true };

  let audio!: ReadAudio, length = 0;
  const blocks: SampleTypes[Type][][] = [];
  for await (const event of pullThrough(input, reading, (given) => new AudioReader(given))) {
    if (!("pcm" in event)) {
      audio = event;
      continue;
    }
    const { format, pcm } = event, stride = sampleStride(format);
    length += pcm.length / stride;
    const size = 4 * format.channels * length;
    enforceLimit("maxDecodedBytes", size, { limits, what: "The decoded audio" });
    for (let at = 0; at < pcm.length; at += STEP * stride) {
      const part = { ...event, pcm: pcm.subarray(at, at + STEP * stride) };
      blocks.push(sampleBlockOf(part, sampleType).samples);
    }
  }

  const format = formatOf(audio.format);
  const samples = Array.from({ length: format.channels }, (_, channel) => {
    const whole = new (sampleType === "float32" ? Float32Array : Int32Array)(length);
    blocks.reduce((at, block) => (whole.set(block[channel], at), at + block[channel].length), 0);
    return whole as SampleTypes[Type];
  });
  const metadata = metadataBeside(audio, onWarning);
  return { format, samples, channelMask: audio.channelMask, metadata };
}
