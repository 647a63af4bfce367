import { isTargetFormat, type TargetFormat } from "../convert/target.ts";
import { oneOf, type OptionChecks } from "../format/arguments.ts";
import { type AudioFormat, formatOf } from "../format/audio_format.ts";
import type { DecodedAudio } from "../formats/input_format.ts";
import { toPlanar, toPlanarFloat } from "../kernel/pcm.ts";

/** The kind of array that each `sampleType` gives. */
export interface SampleTypes {
  /** The samples as they are. */
  int32: Int32Array;
  /** From -1 to just under 1, for Web Audio. Exact up to 24 bits. */
  float32: Float32Array<ArrayBuffer>;
}

/** The samples of one frame. */
export interface SampleBlock<Type extends keyof SampleTypes = "int32"> {
  /** This block's format, which may differ from that of the block before. */
  format: AudioFormat;
  /** The position of the block's first sample in the stream. */
  firstSample: number;
  /** An array for each channel, all of one length. */
  samples: SampleTypes[Type][];
}

/** What blocks of samples are made of. */
export interface SampleOptions<Type extends keyof SampleTypes = "int32"> {
  /** The kind of array. Default: `"int32"`. */
  sampleType?: Type;
  /** Changes the rate, channels, depth or level. `start` and `end` count the audio before that. */
  to?: TargetFormat;
}

export const SAMPLE_CHECKS: OptionChecks<SampleOptions<keyof SampleTypes>> = {
  sampleType: oneOf("int32", "float32"),
  to: isTargetFormat,
};

export function sampleBlockOf<Type extends keyof SampleTypes = "int32">(
  { format, sample, pcm }: DecodedAudio,
  type?: Type,
): SampleBlock<Type> {
  const samples = (type === "float32" ? toPlanarFloat : toPlanar)(pcm, format);
  return { format: formatOf(format), firstSample: sample, samples: samples as SampleTypes[Type][] };
}
