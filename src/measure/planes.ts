/** Puts samples of any shape into the measuring kernel, as floats where 1 is full scale. */
import { isInstance } from "../format/arguments.ts";
import { type AudioFormat, sampleWidth } from "../format/audio_format.ts";
import { TRUE_PEAK_TAPS } from "../kernel/abi.ts";
import type { Address } from "../kernel/exports.ts";
import { type MeasuringKernel, startMeasuring } from "../kernel/measuring.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";

/** Samples measured at a time. The kernel's memory never shrinks, so it must not follow the input. */
const PIECE = 1 << 13;

/** The bytes that are free before each plane, for the samples that came before it. */
export const LEAD_BYTES = 4 * TRUE_PEAK_TAPS;

/** Some audio, as an array for each channel or as interleaved bytes. */
export interface Samples {
  format: AudioFormat;
  samples: Uint8Array | readonly Int32Array[] | readonly Float32Array[];
  /** The samples before it, for an error to count from. */
  sample?: number;
  /** Present if the bytes are floats, and not canonical PCM. */
  floats?: Pick<PcmLayout, "bytesPerSample" | "endian">;
}

/** A job of the kernel, with `count` samples of each channel in it. */
export interface Planes {
  kernel: MeasuringKernel;
  planes: Address[];
  count: number;
  /** The samples before them. */
  sample: number;
}

/** Each piece is valid until the next is asked for. */
export function* planesOf({ format, samples, sample = 0, floats }: Samples): Generator<Planes> {
  const isBytes = ArrayBuffer.isView(samples), { channels, bitsPerSample } = format;
  const isFloat = isBytes ? floats !== undefined : isInstance(samples[0], Float32Array);
  const width = isBytes ? floats?.bytesPerSample ?? sampleWidth(format) : 4;
  const stride = isBytes ? channels * width : width;
  const arrays = isBytes ? [samples] : samples, length = arrays[0].byteLength / stride;

  for (let start = 0; start < length; start += PIECE) {
    const kernel = startMeasuring(), count = Math.min(PIECE, length - start), planes = [];
    const sources = arrays.map(({ buffer, byteOffset }) =>
      kernel.put(new Uint8Array(buffer, byteOffset + start * stride, count * stride))
    );
    for (let channel = 0; channel < channels; channel++) {
      const source = isBytes ? sources[0] + channel * width : sources[channel];
      const plane = kernel.call.allocate(LEAD_BYTES + 4 * count) + LEAD_BYTES;
      if (isFloat) {
        kernel.call.fromFloats(plane, source, count, stride, width, floats?.endian === "big");
      } else kernel.call.fromIntegers(plane, source, count, stride, width, bitsPerSample);
      planes.push(plane);
    }
    yield { kernel, planes, count, sample: sample + start };
  }
}
