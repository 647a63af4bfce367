import { parseApodization } from "../../../encode/options/apodization.ts";
import { MAX_BLOCK_SIZE, MIN_BLOCK_SIZE } from "../../../format/audio_format.ts";
import { MAX_ORDER, MAX_PARTITION_ORDER } from "../../../kernel/abi.ts";
import { parseChoice, parseWholeNumber } from "../../shared/flag_values.ts";
import type { Flag } from "../../shared/flags.ts";
import { onlyFor, type Settings } from "./settings.ts";

const LEVELS = [
  "The fastest level.",
  "Level 1.",
  "Level 2.",
  "Level 3.",
  "Level 4.",
  "The default level.",
  "Level 6.",
  "Level 7.",
  "The smallest with a fixed block size.",
  "Smaller still and much slower. It varies the block size, which a few players mishandle.",
];

export const ENCODING_FLAGS: readonly Flag<Settings>[] = onlyFor(["encode"], [
  ...LEVELS.map((help, level): Flag<Settings> => ({
    name: `compression-level-${level}`,
    short: String(level),
    help,
    apply: (s) => s.coding.level = level,
  })),
  { name: "fast", help: "The same as -0.", apply: (s) => s.coding.level = 0 },
  { name: "best", help: "The same as -8.", apply: (s) => s.coding.level = 8 },
  {
    name: "verify",
    short: "V",
    help: "Decodes each frame as it is made, and compares. This is the default when the input " +
      "is to be deleted or replaced.",
    apply: (s) => s.verify = true,
  },
  {
    name: "sector-align",
    help: "Makes each file of CD audio a whole number of sectors: the rest goes to the start of " +
      "the next, and the last is filled with silence.",
    apply: (s) => s.sectorAlign = true,
  },
  {
    name: "error-on-compression-fail",
    help: "Fails a file whose output is no smaller than it.",
    apply: (s) => s.mustCompress = true,
  },
]);

export const READING_FLAGS: readonly Flag<Settings>[] = onlyFor(["encode", "measure"], [
  {
    name: "float-to-bits",
    value: "BITS",
    option: "floatToBits",
    help:
      "Rounds float samples to this depth, such as 16 or 24. Without it or --to-bps they are refused.",
    apply: (s, value) => s.floatToBits = parseWholeNumber(value, [4, 32]),
  },
  {
    name: "valid-bits",
    value: "high|low|all",
    option: "validBits",
    help: "Which bits of its bytes a WAV or AIFF sample fills, if the header states fewer than " +
      "they hold. ALSA writes the low ones. By default the samples decide.",
    apply: (s, value) => s.validBits = parseChoice(value, ["high", "low", "all"] as const),
  },
  {
    name: "ignore-chunk-sizes",
    option: "ignoreDeclaredLength",
    help: "Reads the input to its end, whatever length its header declares.",
    apply: (s) => s.ignoreChunkSizes = true,
  },
]);

/** `flac` has these for testing itself. None changes the audio. */
const DEBUG_FLAGS = [
  ["no-md5-sum", "the MD5 is still written"],
  ...["constant", "fixed", "verbatim"].map((
    type,
  ) => [`disable-${type}-subframes`, `${type} subframes are still used`]),
];

export const TUNING_FLAGS: readonly Flag<Settings>[] = onlyFor(["encode"], [
  {
    name: "blocksize",
    short: "b",
    value: "N",
    help: `Samples in a frame: ${MIN_BLOCK_SIZE} to ${MAX_BLOCK_SIZE}.`,
    apply: (s, n) => s.coding.blockSize = parseWholeNumber(n, [MIN_BLOCK_SIZE, MAX_BLOCK_SIZE]),
  },
  {
    name: "max-lpc-order",
    short: "l",
    value: "N",
    help: `The longest linear predictor: up to ${MAX_ORDER}, or 0 for fixed predictors only.`,
    apply: (s, value) => s.coding.maxLpcOrder = parseWholeNumber(value, [0, MAX_ORDER]),
  },
  {
    name: "mid-side",
    short: "m",
    help: "Models each way to code a stereo frame.",
    apply: (s) => s.coding.midSide = "exhaustive",
  },
  {
    name: "adaptive-mid-side",
    short: "M",
    help: "Chooses among them at a glance.",
    apply: (s) => s.coding.midSide = "adaptive",
  },
  {
    name: "rice-partition-order",
    short: "r",
    value: "[MIN,]MAX",
    help: `The Rice partition orders to try: 0 to ${MAX_PARTITION_ORDER}.`,
    apply(s, value): void {
      const [, min = "0", max] = /^(?:(.*),)?(.*)$/s.exec(value)!;
      const [low, high] = [min, max].map((n) => parseWholeNumber(n, [0, MAX_PARTITION_ORDER]));
      s.coding.minPartitionOrder = Math.min(low, high);
      s.coding.maxPartitionOrder = high;
    },
  },
  {
    name: "apodization",
    short: "A",
    value: "WINDOWS",
    help: "The windows to try before fitting a predictor: tukey(0.5), subdivide_tukey(3), hann " +
      "and the others of flac. It may be repeated.",
    apply(s, value): void {
      s.coding.apodization = [s.coding.apodization ?? [], value].flat();
      parseApodization(s.coding.apodization);
    },
  },
  {
    name: "exhaustive-model-search",
    short: "e",
    help: "Codes every predictor order, and keeps the best. Slow.",
    apply: (s) => s.coding.exhaustiveModelSearch = true,
  },
  {
    name: "qlp-coeff-precision",
    short: "q",
    value: "BITS",
    help: "The precision of a predictor's coefficients: 5 to 15, or 0 to have it chosen.",
    apply(s, value): void {
      s.coding.coefficientPrecision = /^0+$/.test(value)
        ? undefined
        : parseWholeNumber(value, [5, 15]);
    },
  },
  {
    name: "qlp-coeff-precision-search",
    short: "p",
    help: "Codes several precisions, and keeps the best. Slow; overrides -q.",
    apply: (s) => s.coding.precisionSearch = true,
  },
  {
    name: "limit-min-bitrate",
    help: "Spends at least a bit a sample, so that silence keeps a connection alive.",
    apply: (s) => s.coding.limitMinBitrate = true,
  },
  {
    name: "lax",
    option: "lax",
    help: "Allows settings outside the streamable subset, which some players do not play.",
    apply: (s) => s.coding.lax = true,
  },
  ...DEBUG_FLAGS.map(([name, fact]): Flag<Settings> => ({
    name,
    help: `Accepted for scripts, with no effect: ${fact}.`,
    apply: (s) => (s.debugFlags ??= []).push(`--${name}`),
  })),
]);
