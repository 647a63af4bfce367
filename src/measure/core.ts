/** The synchronous core of measuring, which every entry point shares. */
import { isBoolean, type OptionChecks } from "../format/arguments.ts";
import type { AudioFormat } from "../format/audio_format.ts";
import { isLimits, type Limits } from "../format/limits.ts";
import type { Speakers } from "../formats/speakers.ts";
import { startMeasuring } from "../kernel/measuring.ts";
import { integratedLoudness, loudnessRange } from "./gating.ts";
import { LoudnessFollower } from "./loudness.ts";
import { PeakFollower } from "./peaks.ts";
import { planesOf, type Samples } from "./planes.ts";
import {
  isWaveformOptions,
  type Waveform,
  WaveformBuilder,
  type WaveformOptions,
} from "./waveform.ts";

/** What to measure, beside the loudness, its range and the sample peak. */
export interface MeterOptions {
  /** Finds the true peak. Leaving it out saves some time. Default: true. */
  truePeak?: boolean;
  /** Makes a waveform. Default: none. */
  waveform?: WaveformOptions;
  /** A waveform by `samplesPerPoint` that would pass `maxDecodedBytes` is refused. */
  limits?: Limits;
}

export const METER_CHECKS: OptionChecks<MeterOptions> = {
  truePeak: isBoolean,
  waveform: isWaveformOptions,
  limits: isLimits,
};

/** What was measured. `JSON.stringify` writes `-Infinity` as `null`. */
export interface Measurements {
  /**
   * The integrated loudness in LUFS, by ITU-R BS.1770 and EBU R 128. It is `-Infinity` for audio
   * that never rises above -70 LUFS, or is shorter than 400 ms.
   */
  loudness: number;
  /** The loudness range in LU, by EBU Tech 3342. It is 0 for audio that is shorter than 3 s. */
  loudnessRange: number;
  /** The peak of the wave between the samples too, in dBTP. Absent with `truePeak: false`. */
  truePeak?: number;
  /** The largest magnitude of a sample, in dBFS. That of floats may be above 0. */
  samplePeak: number;
  /** Present if it was asked for. */
  waveform?: Waveform;
}

/** Measures audio of one rate and one set of channels. */
export class MeterCore {
  readonly loudness: LoudnessFollower;
  readonly peaks: PeakFollower;
  readonly #waveform: WaveformBuilder | undefined;

  /** Throws at once if the audio cannot be measured, or the kernel cannot be had. */
  constructor(
    audio: Speakers & { format: AudioFormat },
    { truePeak = true, waveform, limits }: MeterOptions = {},
  ) {
    startMeasuring();
    this.loudness = new LoudnessFollower(audio);
    this.peaks = new PeakFollower({ truePeak });
    this.#waveform = waveform && new WaveformBuilder(audio.format, { ...waveform, limits });
  }

  get result(): Measurements {
    const { truePeak, samplePeak } = this.peaks;
    return {
      loudness: integratedLoudness(this.loudness.momentaryWindows),
      loudnessRange: loudnessRange(this.loudness.shortTermWindows),
      ...truePeak !== undefined && { truePeak: 20 * Math.log10(truePeak) },
      samplePeak: 20 * Math.log10(samplePeak),
      ...this.#waveform && { waveform: this.#waveform.waveform },
    };
  }

  add(samples: Samples): void {
    for (const piece of planesOf(samples)) {
      // This goes first, since it is what refuses a bad float.
      this.peaks.add(piece);
      this.loudness.add(piece);
      this.#waveform?.add(piece);
    }
  }
}
