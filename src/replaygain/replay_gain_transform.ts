import type { FlacInfo } from "../decode/flac_info.ts";
import type { SampleBlock } from "../output/sample_block.ts";
import { checkOptions, isFunction, oneOf, satisfying } from "../format/arguments.ts";
import type { WarningHandler } from "../format/warning.ts";
import { getTags } from "../metadata/tags/get_tags.ts";
import type { ReplayGain } from "./version.ts";
import { Requantizer } from "./requantizer.ts";

/** The options of {@linkcode replayGainTransform}. */
export interface ReplayGainTransformOptions {
  /** Whose gain to apply. A stream without those tags gets the other. Default: `"album"`. */
  prefer?: "album" | "track";
  /** Decibels to add to the gain. Default: 0. */
  preamp?: number;
  /**
   * What keeps loud audio from clipping: `"hard"` bends all that is within 6 dB of full scale, and
   * `"peak"` lowers the gain until the tagged peak fits. Default: `"hard"`.
   */
  limiter?: "none" | "peak" | "hard";
  /**
   * `"none"` rounds. The others dither, and from 40 kHz up move the noise ever further from where
   * it is heard best. Default: `"low"`.
   */
  noiseShaping?: "none" | "low" | "medium" | "high";
  /** Hears of a stream without ReplayGain tags, whose samples are left as they are. */
  onWarning?: WarningHandler;
}

/** More than this clips every sample but silence at any depth, and an infinite gain spoils that. */
const MAX_SCALE = 2 ** 32;

/**
 * Makes a `transform` for the decoder that plays a stream at the loudness its tags ask for. This is
 * not lossless. One transform may serve any number of streams.
 *
 * @example
 * ```ts
 * import { decode, encode, replayGainTags, replayGainTransform } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const tags = replayGainTags({ track: { gain: -20, peak: 0.25 } });
 * const flac = encode(new Int16Array(100).fill(8000), { format, tags });
 *
 * const transform = replayGainTransform({ noiseShaping: "none" });
 * const pcm = decode(flac, { output: "raw", transform });
 * console.log(pcm[0] + 256 * pcm[1]); // 800
 * ```
 */
export function replayGainTransform(
  options: ReplayGainTransformOptions = {},
): (block: SampleBlock, info: FlacInfo) => void {
  checkOptions(options, {
    prefer: oneOf("album", "track"),
    preamp: satisfying("a finite number", Number.isFinite),
    limiter: oneOf("none", "peak", "hard"),
    noiseShaping: oneOf("none", "low", "medium", "high"),
    onWarning: isFunction,
  });
  const given = { ...options };
  const streams = new WeakMap<FlacInfo, (block: SampleBlock) => void>();
  return (block, info) => {
    if (!streams.has(info)) streams.set(info, amplifier(info, given));
    streams.get(info)!(block);
  };
}

function amplifier(
  info: FlacInfo,
  options: ReplayGainTransformOptions,
): (block: SampleBlock) => void {
  const { prefer = "album", preamp = 0, limiter = "hard", noiseShaping = "low" } = options;
  const tagged = taggedGain(info, prefer) ??
    taggedGain(info, prefer === "album" ? "track" : "album");
  if (!tagged) {
    const message = "The stream has no ReplayGain tags, so its loudness is left as it is";
    options.onWarning?.({ code: "metadata_dropped", message });
    return () => {};
  }

  // In single precision, so that the samples are those of `flac`.
  const ceiling = Math.min(limiter === "peak" ? 1 / tagged.peak : Infinity, MAX_SCALE);
  const scale = Math.fround(Math.min(10 ** ((tagged.gain + preamp) / 20), ceiling));
  const requantizers: Requantizer[] = [];
  return ({ format, samples }) => {
    const factor = scale / 2 ** (format.bitsPerSample - 1);
    for (const [seed, channel] of samples.entries()) {
      const requantizer = requantizers[seed] ??= new Requantizer({ ...format, noiseShaping, seed });
      for (let i = 0; i < channel.length; i++) {
        const value = channel[i] * factor;
        channel[i] = requantizer.next(limiter === "hard" ? limit(value) : value);
      }
    }
  };
}

function taggedGain({ metadata }: FlacInfo, whose: "album" | "track"): ReplayGain | undefined {
  const tags = getTags(metadata);
  const [gain, peak] = ["GAIN", "PEAK"].map((what) =>
    parseFloat(tags[`REPLAYGAIN_${whose.toUpperCase()}_${what}`]?.[0] ?? "")
  );
  return Number.isFinite(gain) && peak >= 0 ? { gain, peak: Math.abs(peak) } : undefined;
}

/** Straight up to half of full scale, and from there a curve that never passes it. */
function limit(value: number): number {
  const excess = Math.abs(value) - 0.5;
  return excess > 0 ? Math.sign(value) * (0.5 + Math.tanh(2 * excess) / 2) : value;
}
