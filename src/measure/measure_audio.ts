import { isSignal } from "../format/arguments.ts";
import { AudioReader, type ReadAudio } from "../reader/audio_reader.ts";
import type { AudioSource } from "../reader/encoder_input.ts";
import { pullThrough } from "../reader/open_input.ts";
import { checkReadOptions, type ReaderOptions, type ReadOptions } from "../reader/read_options.ts";
import { sameRoom } from "../streams/reuse.ts";
import { type Measurements, METER_CHECKS, MeterCore, type MeterOptions } from "./core.ts";

/** The options of {@linkcode measureAudio}. */
export interface MeasureOptions extends ReadOptions, MeterOptions {
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/**
 * Measures the loudness and the peaks of any input that the encoder takes, and on request makes a
 * waveform. Floats are taken as they are, over full scale too. With `to` or `floatToBits`, it
 * measures what an encoder with the same options would store.
 *
 * @example
 * ```ts
 * import { encode, measureAudio } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 48000, channels: 1, bitsPerSample: 16 };
 * const tone = Int16Array.from({ length: 48000 }, (_, i) => 3277 * Math.sin(i * Math.PI / 24));
 * const file = new Blob([encode(tone, { format })]);
 *
 * const { loudness, truePeak, waveform } = await measureAudio(file, { waveform: { points: 100 } });
 * console.log(loudness.toFixed(1), truePeak?.toFixed(1), waveform?.length); // -23.0 -20.0 100
 * ```
 */
export async function measureAudio(
  source: AudioSource,
  options: MeasureOptions = {},
): Promise<Measurements> {
  checkReadOptions(options, { ...METER_CHECKS, signal: isSignal });
  return await measureWith(source, options);
}

/** `measureAudio` for our own callers, whose options are checked and may include the reader's. */
export async function measureWith(
  input: AudioSource,
  options: MeasureOptions & ReaderOptions,
): Promise<Measurements> {
  const keepsFloats = (options.to ?? options.floatToBits) === undefined;
  const reading = {
    ...options,
    keepsFloats,
    defaultFloatBits: 32,
    patchable: true,
    room: sameRoom(),
  };

  let audio!: ReadAudio, meter!: MeterCore;
  for await (const event of pullThrough(input, reading, (given) => new AudioReader(given))) {
    if ("pcm" in event) {
      const floats = keepsFloats && audio.stored.encoding === "float" ? audio.stored : undefined;
      meter.add({ format: event.format, samples: event.pcm, sample: event.sample, floats });
    } else meter = new MeterCore(audio = event, reading);
  }
  return meter.result;
}
