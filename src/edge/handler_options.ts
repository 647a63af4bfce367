import { type Check, checkOptions, integerIn, isBoolean, satisfying } from "../format/arguments.ts";
import { isLimit, isLimits, type Limits } from "../format/limits.ts";
import { isMediaReader, type MediaReader } from "../reader/read_options.ts";

/** What the operator of a handler allows. `Infinity` lifts a cap. */
export interface FlacHandlerOptions {
  /** Takes MP4, WebM, MP3 and the like too: what `mediaReader` gives. */
  media?: MediaReader;
  /** The largest request body that is accepted. Default: 128 MiB. */
  maxInputBytes?: number;
  /** The longest audio that is accepted, in seconds. Default: 3600. */
  maxSeconds?: number;
  /** The highest compression level that a caller may ask for. Default: 8. */
  maxLevel?: number;
  /**
   * The bytes of audio that one byte of input may decode to, beyond a first 4 MiB. Music has about
   * 2, and digital silence has thousands. Default: 32, and 256 for a file that `media` reads,
   * since lossy speech has up to 128.
   */
  maxExpansion?: number;
  /** The largest finalized response. It is held in memory until it is whole. Default: 48 MiB. */
  maxFinalizedBytes?: number;
  /**
   * The memory that all of this handler's requests may hold together. A request waits until there
   * is enough. Default: 64 MiB, or `maxFinalizedBytes` if that is more.
   */
  maxHeldBytes?: number;
  /** How long a request that holds memory may stand still while others wait for it. Default: 15. */
  maxStallSeconds?: number;
  /**
   * Whether to finalize for a caller who does not say. By default, an upload with a Content-Length
   * is finalized if it can be held, one from a browser always is, and any other is streamed.
   */
  finalize?: boolean;
  /**
   * Bounds on the parsers. The defaults here are tighter than elsewhere: 8 MiB of metadata or in an
   * Ogg packet, 256 blocks, 1024 tags, 1 MiB of junk, 4 MiB in a frame and 512 MiB of decoded
   * audio.
   */
  limits?: Limits;
  /** Headers for every response, such as those of CORS. */
  headers?: RequestInit["headers"];
}

/** The options, checked and with their defaults. */
export interface HandlerSettings extends Required<Omit<FlacHandlerOptions, "finalize" | "media">> {
  finalize?: boolean;
  media?: MediaReader;
  maxMediaExpansion: number;
  limits: Required<Omit<Limits, "maxCueSheetBytes">>;
}

const MIB = 1 << 20;

export const isPositive: Check = (value, name) =>
  satisfying("a number above 0", (n) => typeof n === "number" && n > 0)(value, name);

export function resolveHandlerOptions(options: FlacHandlerOptions): HandlerSettings {
  checkOptions(options, {
    media: isMediaReader,
    maxInputBytes: isLimit,
    maxSeconds: isPositive,
    maxLevel: integerIn(0, 9),
    maxExpansion: isPositive,
    maxFinalizedBytes: isLimit,
    maxHeldBytes: isLimit,
    maxStallSeconds: isPositive,
    finalize: isBoolean,
    limits: isLimits,
    headers: (headers) => void new Headers(headers as HeadersInit),
  });
  const { limits = {}, maxFinalizedBytes = 48 * MIB } = options;
  const { maxHeldBytes = Math.max(64 * MIB, maxFinalizedBytes) } = options;
  return {
    maxInputBytes: options.maxInputBytes ?? 128 * MIB,
    maxSeconds: options.maxSeconds ?? 3600,
    maxLevel: options.maxLevel ?? 8,
    maxExpansion: options.maxExpansion ?? 32,
    maxMediaExpansion: options.maxExpansion ?? 256,
    maxFinalizedBytes: Math.min(maxFinalizedBytes, maxHeldBytes),
    maxHeldBytes,
    maxStallSeconds: options.maxStallSeconds ?? 15,
    finalize: options.finalize,
    media: options.media,
    headers: new Headers(options.headers),
    limits: {
      maxMetadataBytes: limits.maxMetadataBytes ?? 8 * MIB,
      maxMetadataBlocks: limits.maxMetadataBlocks ?? 256,
      maxTags: limits.maxTags ?? 1024,
      maxJunkBytes: limits.maxJunkBytes ?? MIB,
      maxFrameBytes: limits.maxFrameBytes ?? 4 * MIB,
      maxOggPacketBytes: limits.maxOggPacketBytes ?? 8 * MIB,
      maxDecodedBytes: limits.maxDecodedBytes ?? 512 * MIB,
    },
  };
}
