import { isSignal } from "../format/arguments.ts";
import { serializeMetadata } from "../metadata/blocks/block_bytes.ts";
import type { AudioSource } from "../reader/encoder_input.ts";
import { openInput } from "../reader/open_input.ts";
import { withMedia } from "../reader/with_media.ts";
import { type Patch, pump, type PumpWork } from "../streams/pump.ts";
import { sameRoom } from "../streams/reuse.ts";
import type { Sink } from "../streams/sink.ts";
import type { ChunkerOptions } from "./chunker/core.ts";
import type { EncodeResult, EncodeToResult } from "./finalizer/encode_result.ts";
import { checkEncodeOptions, type EncodeOptions } from "./options/encode_options.ts";
import { Pipeline } from "./pipeline.ts";
import { Scheduler } from "./threads/scheduler.ts";

/** The options of {@linkcode encodeTo}. */
export interface EncodeToOptions extends EncodeOptions {
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/**
 * Encodes a source into a sink and, if that can seek, finalizes it with the length, MD5 and seek
 * table. On any failure it cancels the source, aborts the sink and rejects with the first cause.
 *
 * @example
 * ```ts
 * import { encodeTo } from "@flacstream/flacstream";
 *
 * const path = await Deno.makeTempFile({ suffix: ".flac" });
 * const file = await Deno.open(path, { write: true });
 * const format = { sampleRate: 48000, channels: 2, bitsPerSample: 16 };
 * const result = await encodeTo(new Response(new Uint8Array(192000)), file, { format, level: 8 });
 * file.close();
 * console.log(result.finalized, result.streamInfo.md5);
 * await Deno.remove(path);
 * ```
 */
export async function encodeTo(
  source: AudioSource,
  sink: Sink,
  options: EncodeToOptions = {},
): Promise<EncodeToResult> {
  checkEncodeOptions(options, { signal: isSignal });
  return await encodeWith(source, sink, options);
}

/** `encodeTo` for our own callers, whose options are checked and may include the reader's. */
export async function encodeWith(
  input: AudioSource,
  sink: Sink,
  options: EncodeToOptions & ChunkerOptions,
): Promise<EncodeToResult> {
  const opened = openInput(input, options);
  const wanted = options.patchable !== false;
  let result!: EncodeResult;
  const patched = await pump(opened.source, sink, {
    signal: options.signal,
    async start(ends): Promise<PumpWork> {
      const given = await opened.options;
      const { patchable = ends.patchable, inputSize = ends.inputSize } = given;
      const pipeline = new Pipeline({ ...given, patchable, inputSize });
      const patches = (possible: boolean): Patch[] => {
        const { finalizer } = pipeline;
        if (!possible && !given.patchable) finalizer.checkUnpatched();
        result = finalizer.result;
        return wanted ? [patchOf(result, given)] : [];
      };
      const room = ends.copies ? sameRoom() : undefined;
      const work = withMedia(new Scheduler(pipeline, given.threads, room), given);
      return Object.assign(work, { patches });
    },
  });
  return { ...result, finalized: patched && wanted };
}

/** The Ogg mapping gives STREAMINFO a page of its own, of just this size. */
const FIRST_OGG_PAGE_BYTES = 79;

/** The final header as far as it can differ from the first: a sink may no longer hold a large picture. */
function patchOf({ header, metadata }: EncodeResult, { output }: EncodeOptions): Patch {
  const last = Math.max(0, metadata.findIndex(({ type }) => type === "seektable"));
  const length = output === "ogg"
    ? FIRST_OGG_PAGE_BYTES
    : serializeMetadata(metadata.slice(0, last + 1)).length;
  return { bytes: header.slice(0, length), position: 0 };
}
