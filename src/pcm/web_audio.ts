/** The browser's two holders of samples. They are known by shape, so polyfills work too. */
import type { SampleArray } from "./pack_samples.ts";
import type { PcmFormat } from "./pcm_format.ts";

/** Web Audio's `AudioBuffer`, or WebCodecs' `AudioData`, which is left open. */
export type WebAudio =
  & { readonly sampleRate: number; readonly numberOfChannels: number }
  & (
    | { getChannelData(channel: number): Float32Array }
    | {
      readonly format: string | null;
      readonly numberOfFrames: number;
      copyTo(destination: ArrayBuffer, options: { planeIndex: number }): void;
    }
  );

const ARRAYS = { u8: Int8Array, s16: Int16Array, s32: Int32Array, f32: Float32Array };

export function isWebAudio(value: unknown): value is WebAudio {
  return (value as WebAudio | null)?.numberOfChannels !== undefined;
}

function typeOf(audio: WebAudio): keyof typeof ARRAYS {
  const name = "copyTo" in audio ? audio.format : "f32";
  if (!name) throw new TypeError("The AudioData is closed");
  return name.replace("-planar", "") as keyof typeof ARRAYS;
}

/** The format of what {@linkcode planesOf} gives. */
export function formatOfWebAudio(audio: WebAudio): PcmFormat {
  const type = typeOf(audio);
  return {
    sampleRate: audio.sampleRate,
    channels: audio.numberOfChannels,
    bitsPerSample: Number(type.slice(1)),
    encoding: type === "f32" ? "float" : "signed",
  };
}

/** The samples as they are held: an array for each channel, or one for all. */
export function planesOf(audio: WebAudio): SampleArray | SampleArray[] {
  const length = audio.numberOfChannels, type = typeOf(audio);
  if (!("copyTo" in audio)) return Array.from({ length }, (_, i) => audio.getChannelData(i));
  const copy = (planeIndex: number, channels: number): SampleArray => {
    const plane = new ARRAYS[type](audio.numberOfFrames * channels);
    audio.copyTo(plane.buffer, { planeIndex });
    return type === "u8" ? plane.map((byte) => byte ^ 0x80) : plane;
  };
  return audio.format === type ? copy(0, length) : Array.from({ length }, (_, i) => copy(i, 1));
}
