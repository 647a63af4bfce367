import { lengthAfter } from "../../../convert/converted_range.ts";
import { changeOfFormat, followAudio } from "../../../convert/follow_audio.ts";
import { formatAfter, samplesAfter, type TargetFormat } from "../../../convert/target.ts";
import { type AudioFormat, formatOf, sameFormat } from "../../../format/audio_format.ts";
import type { Range } from "../flags/range.ts";
import type { Job } from "../job.ts";
import type { Audio } from "./audio.ts";

/** What the `--to-…` flags make of one input. Ranges count before that, and the library after. */
export class Conversion {
  readonly from: AudioFormat;
  readonly to: AudioFormat;
  readonly changes: boolean;
  /** The library's `to`. Inputs that were joined have their gain already. */
  readonly option: TargetFormat | undefined;

  /** Records that changed audio cannot take the input's place. */
  constructor(job: Job, from: AudioFormat & Pick<Audio, "isScaled">) {
    const { to } = job.settings;
    this.option = from.isScaled ? { ...to, gain: 0 } : to;
    this.from = formatOf(from);
    this.to = formatAfter(from, to);
    this.changes = !sameFormat(from, this.to) || !!to?.gain;
    if (this.changes) job.lose("its audio is changed");
  }

  /** `audio`, taken from `start` on, as it will be encoded. */
  describe(audio: Audio, start: number): Audio {
    if (!this.changes) return audio;
    // The encoder warns of what is dropped.
    const metadata = followAudio(audio.metadata, changeOfFormat(this.from, this.to));
    return { ...audio, ...this.to, totalSamples: this.after(audio.totalSamples, start), metadata };
  }

  /** What so many samples from `start` on become. */
  after(samples: number, start: number = 0): number {
    return lengthAfter({ start, end: start + samples }, this.from, this.to);
  }

  /** The samples of `range` that made so many of the output: exactly, once that is all of them. */
  before(samples: number, { start, end }: Range): number {
    if (end !== undefined && samples === this.after(end - start, start)) return end - start;
    return samplesAfter(samples, this.to, this.from);
  }
}
