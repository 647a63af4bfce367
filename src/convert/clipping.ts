import type { WarningHandler } from "../format/warning.ts";
import type { Clips } from "../kernel/pcm.ts";
import { MAX_GAIN } from "./target.ts";

/** No signal's peak grows more than this in resampling. A filter's taps add up to about 2.6. */
const RESAMPLING_GROWTH = 3;

/** What one stream loses to clipping, wherever that happens, so that one gain can avoid it all. */
export class Clipping {
  /** Where floats are rounded. */
  readonly floats: Clips = { count: 0, peak: 0 };
  /** Where the transcoder rounds. */
  readonly converted: Clips = { count: 0, peak: 0 };
  isResampled = false;

  /** Warns, if anything was clipped. `applied` is the caller's `to.gain`, if it has that option. */
  warn(onWarning: WarningHandler | undefined, applied?: number): void {
    const { floats, converted } = this, count = floats.count || converted.count;
    if (count === 0) return;
    // Floats are clipped before they are resampled, so assume that the part that was clipped off
    // would have grown as much as resampling allows.
    const unseen = Math.max(0, floats.peak - 1) * (this.isResampled ? RESAMPLING_GROWTH : 1);
    const excess = 20 * Math.log10(Math.max(1, converted.peak) + unseen);
    // In tenths of a decibel, with a little room for the resampler's own rounding.
    const gain = Math.floor(10 * ((applied ?? 0) - excess) - 0.01) / 10;
    const message = `Clipped ${count} ${floats.count ? "float " : ""}sample${count > 1 ? "s" : ""}`;
    const option = applied === undefined ? undefined : "to.gain";
    const advice = option ? `set ${option} to ${gain} dB` : `scale the audio by ${gain} dB`;
    onWarning?.(
      gain < -MAX_GAIN
        ? { code: "clipped", message: `${message}, beyond any gain: check the format of the input` }
        : { code: "clipped", message: `${message}: ${advice} to avoid that`, option, gain },
    );
  }
}
