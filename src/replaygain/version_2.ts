/** ReplayGain 2.0: the gain that brings the loudness of ITU-R BS.1770 to -18 LUFS. */
import { type AudioFormat, formatOf, sameFormat } from "../format/audio_format.ts";
import { MeterCore } from "../measure/core.ts";
import { type Histogram, integratedLoudness, merged } from "../measure/gating.ts";
import { checkMeasurable } from "../measure/loudness.ts";
import type { TrackMeter, Version } from "./version.ts";

const REFERENCE_LOUDNESS = -18;

interface Tally {
  windows: Histogram;
  peak: number;
}

export const VERSION_2: Version<Tally> = {
  check: checkMeasurable,
  createMeter,
  sumOf,
  gainOf: ({ windows, peak }) => ({ gain: REFERENCE_LOUDNESS - integratedLoudness(windows), peak }),
};

function createMeter(): TrackMeter<Tally> {
  let earlier = sumOf([]), latest: { format: AudioFormat; core: MeterCore } | undefined;
  return {
    get tally(): Tally {
      if (!latest) return earlier;
      const { loudness, peaks } = latest.core;
      return sumOf([earlier, { windows: loudness.momentaryWindows, peak: peaks.truePeak! }]);
    },
    add(block): void {
      if (!latest || !sameFormat(latest.format, block.format)) {
        const core = new MeterCore(block);
        earlier = this.tally;
        latest = { format: formatOf(block.format), core };
      }
      latest.core.add(block);
    },
  };
}

function sumOf(tallies: readonly Tally[]): Tally {
  const peak = tallies.reduce((most, { peak }) => Math.max(most, peak), 0);
  return { windows: merged(tallies.map(({ windows }) => windows)), peak };
}
