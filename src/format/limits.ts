import { type Check, checkOptions, integerIn, type OptionChecks } from "./arguments.ts";
import { FlacError } from "./error.ts";

/** Bounds on what input can make the library hold or do. `Infinity` lifts one. */
export interface Limits {
  /**
   * All metadata blocks of a stream together. A second seek table, comment block or cue sheet
   * counts for 16 times its size, since its entries take more memory than its bytes. Default: 128
   * MiB.
   */
  maxMetadataBytes?: number;
  /** Metadata blocks in a stream. Default: 4096. */
  maxMetadataBlocks?: number;
  /** Tags in a VORBIS_COMMENT block. Default: 1,048,576. */
  maxTags?: number;
  /** Bytes passed over in search of the stream's start, or of an Ogg page. Default: 16 MiB. */
  maxJunkBytes?: number;
  /** One frame, which is buffered until it is whole. Default: 16 MiB. */
  maxFrameBytes?: number;
  /** One Ogg packet. Default: 17 MiB, since a packet may hold a 16 MiB metadata block. */
  maxOggPacketBytes?: number;
  /** The text of a cue sheet. Default: 1 MiB. */
  maxCueSheetBytes?: number;
  /** The audio that an in-memory call or the fetch handler decodes. Default: 1 GiB. */
  maxDecodedBytes?: number;
}

const MIB = 1 << 20;

const DEFAULT_LIMITS: Required<Limits> = {
  maxMetadataBytes: 128 * MIB,
  maxMetadataBlocks: 4096,
  maxTags: 1 << 20,
  maxJunkBytes: 16 * MIB,
  maxFrameBytes: 16 * MIB,
  maxOggPacketBytes: 17 * MIB,
  maxCueSheetBytes: MIB,
  maxDecodedBytes: 1024 * MIB,
};

/** Accepts a count, or `Infinity`. */
export const isLimit: Check = (value, name) => {
  if (value !== Infinity) integerIn(0)(value, name);
};

/** Checks a `limits` option. */
export const isLimits: Check = (value, name) => {
  const checks = Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((key) => [key, isLimit]));
  checkOptions(value as Limits, checks as OptionChecks<Limits>, name);
};

/** The named limit, or its default. */
export function limitOf(name: keyof Limits, limits: Limits | undefined): number {
  return limits?.[name] ?? DEFAULT_LIMITS[name];
}

/** Throws if `amount` is past the named limit. `what` starts the message: "The frame". */
export function enforceLimit(
  name: keyof Limits,
  amount: number,
  context: { limits: Limits | undefined; what: string; offset?: number },
): void {
  const limit = limitOf(name, context.limits);
  if (amount <= limit) return;
  const { what, offset } = context;
  const where = offset === undefined ? "" : ` at byte ${offset}`;
  const option = `limits.${name}`;
  throw new FlacError(
    "limit_exceeded",
    `${what}${where} is past the limit of ${limit}: raise ${option} to accept it`,
    { offset, option },
  );
}
