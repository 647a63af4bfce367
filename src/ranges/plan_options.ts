import { AUDIO_INPUT_CHECKS, type AudioInputOptions } from "../formats/input_format.ts";
import { CODING_CHECKS, type CodingOptions } from "../encode/options/coding_options.ts";
import { checkEncodeOptions, type EncodeOptions } from "../encode/options/encode_options.ts";
import { integerIn, isSignal } from "../format/arguments.ts";

/** The options of {@linkcode planRanges}. All but the last two mean what they do to `encodeTo`. */
export interface PlanRangesOptions
  extends
    CodingOptions,
    Omit<AudioInputOptions, "inputSize">,
    Pick<
      EncodeOptions,
      | "format"
      | "fallbackFormat"
      | "allowTruncated"
      | "channelMask"
      | "tags"
      | "padding"
      | "seekPoints"
      | "cuedSeekPoints"
      | "verify"
    > {
  /**
   * The audio in a range, in bytes: up to 1 GiB, and 16 MiB by default. It is rounded down to whole
   * blocks, and is at least one. `encodeRange` holds about as much.
   */
  rangeBytes?: number;
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export const DEFAULT_RANGE_BYTES = 16 << 20;

/** The options that only planning needs. */
const READING = [...Object.keys(AUDIO_INPUT_CHECKS), "fallbackFormat", "allowTruncated"]
  .filter((name) => name !== "inputSize");

/** The options that travel in the plan. */
const CARRIED = [
  ...Object.keys(CODING_CHECKS),
  ...["format", "channelMask", "tags", "padding", "seekPoints", "cuedSeekPoints", "verify"],
];

/** An option of the encoder is refused until it is listed here, so that none is ever ignored. */
export function checkPlanOptions(options: PlanRangesOptions): void {
  const own = { rangeBytes: integerIn(1, 2 ** 30), signal: isSignal };
  checkEncodeOptions(options, own);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || name in own || [...READING, ...CARRIED].includes(name)) continue;
    throw new TypeError(
      name === "metadata"
        ? "A plan has no room for metadata: give that option to joinRanges"
        : `Ranges cannot be encoded with the option ${name}: leave it out, or use encodeTo`,
    );
  }
}

/** What the plan keeps of checked options. */
export function carriedOptions(options: PlanRangesOptions): EncodeOptions {
  const { tags = [] } = options;
  // As pairs, tags keep their order in a store that sorts keys.
  const pairs = Array.isArray(tags) ? tags : Object.entries(tags);
  return {
    ...Object.fromEntries(Object.entries(options).filter(([name]) => CARRIED.includes(name))),
    tags: pairs.filter(([, value]) => value !== undefined),
    patchable: true,
  };
}
