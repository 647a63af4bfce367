import type { FlacInputOptions } from "../../decode/flac_info.ts";
import { checkOptions, isFunction, isSignal } from "../../format/arguments.ts";
import { isLimit, isLimits } from "../../format/limits.ts";
import { HTTP_CHECKS, type HttpOptions } from "../../seek/http_source.ts";
import { type FlacHandlerOptions, isPositive, resolveHandlerOptions } from "../handler_options.ts";

/**
 * The options of {@linkcode serveAudio}. `Infinity` lifts a cap. As in `openFlac`, `headers` go to
 * the server of a source that is a URL: set those of the response on the `Response`.
 */
export interface ServeOptions
  extends
    HttpOptions,
    Pick<FlacInputOptions, "limits" | "onWarning">,
    Pick<FlacHandlerOptions, "maxFinalizedBytes" | "maxHeldBytes" | "maxStallSeconds"> {
  /** The duration of FLAC that is encoded for a request, and held until it is whole. Default: 300. */
  maxClipSeconds?: number;
  /** The duration of audio whose rate, channels or depth a request may change. Default: 7200. */
  maxConvertedSeconds?: number;
  /** The highest rate that a request may raise audio to. Default: 192,000. */
  maxSampleRate?: number;
  /** The duration of a file that cannot be searched, and is decoded from its start. Default: 900. */
  maxScanSeconds?: number;
  /** Stops the work. Default: the request's. */
  signal?: AbortSignal;
}

/** The options, checked and with their defaults. */
export interface ServeSettings
  extends Required<Pick<ServeOptions, keyof ServeOptions & `max${string}`>> {
  http: HttpOptions;
  reading: Pick<ServeOptions, "limits" | "onWarning">;
}

export function resolveServeOptions(options: ServeOptions): ServeSettings {
  checkOptions(options, {
    ...HTTP_CHECKS,
    limits: isLimits,
    onWarning: isFunction,
    maxFinalizedBytes: isLimit,
    maxHeldBytes: isLimit,
    maxStallSeconds: isPositive,
    maxClipSeconds: isPositive,
    maxConvertedSeconds: isPositive,
    maxSampleRate: isPositive,
    maxScanSeconds: isPositive,
    signal: isSignal,
  });
  const { fetch, headers, retries, limits, onWarning } = options;
  const { maxFinalizedBytes, maxHeldBytes, maxStallSeconds } = resolveHandlerOptions({
    maxFinalizedBytes: options.maxFinalizedBytes,
    maxHeldBytes: options.maxHeldBytes,
    maxStallSeconds: options.maxStallSeconds,
  });
  return {
    http: { fetch, headers, retries },
    reading: { limits, onWarning },
    maxFinalizedBytes,
    maxHeldBytes,
    maxStallSeconds,
    maxClipSeconds: options.maxClipSeconds ?? 300,
    maxConvertedSeconds: options.maxConvertedSeconds ?? 7200,
    maxSampleRate: options.maxSampleRate ?? 192_000,
    maxScanSeconds: options.maxScanSeconds ?? 900,
  };
}
