import { isFunction, isSignal } from "../format/arguments.ts";
import type { ReaderOptions } from "../reader/read_options.ts";
import { withMedia } from "../reader/with_media.ts";
import { concat } from "../streams/bytes.ts";
import type { Emit } from "../streams/paced_stream.ts";
import type { Progress } from "../streams/progress.ts";
import { type Ends, type Patch, pump, type PumpWork } from "../streams/pump.ts";
import { sameRoom } from "../streams/reuse.ts";
import { isLocalSource, seekableSource } from "../streams/seekable_source.ts";
import type { Sink } from "../streams/sink.ts";
import type { Source } from "../streams/source.ts";
import { checkRangeOptions, DECODE_CHECKS, type DecodeOptions } from "./decode_options.ts";
import { DecoderCore, type DecodeToResult, flacReading } from "./decoder_core.ts";
import { PcmRenderer } from "./pcm_renderer.ts";

/** The options of {@linkcode decodeTo}. */
export interface DecodeToOptions extends DecodeOptions {
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called after each write. */
  onProgress?: (progress: Progress) => void;
}

/** Frames that are ready together go out together up to this size: a write costs as much as one. */
const BATCH_BYTES = 1 << 18;

/**
 * Decodes a source into a sink, and corrects the header at the end if the sink can seek. On any
 * failure the source is cancelled and the sink aborted.
 *
 * @example
 * ```ts
 * import { decodeTo, encode } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const flac = encode(new Uint8Array(16000), { format });
 *
 * // With a sink that keeps nothing, this tests the file.
 * const { md5Status, sampleCount } = await decodeTo(flac, new WritableStream(), { output: "raw" });
 * console.log(md5Status, sampleCount); // "matched" 8000
 * ```
 */
export async function decodeTo(
  source: Source,
  sink: Sink,
  options: DecodeToOptions = {},
): Promise<DecodeToResult> {
  checkRangeOptions(options, { ...DECODE_CHECKS, signal: isSignal, onProgress: isFunction });
  return await decodeWith(source, sink, options);
}

/** `prefetched` is used only where the sink is a file or absent, since its audio is on loan. */
type OwnOptions =
  & DecodeToOptions
  & Pick<ReaderOptions, "format" | "known" | "inputSize" | "newMd5" | "prefetched">;

/** Nothing is written to it. Unlike a stream, it takes the runtime no time to load. */
const NOWHERE: Sink = {
  write: () => Promise.resolve(),
  stat: () => Promise.resolve({ size: 0, isFile: false }),
};

/** `decodeTo` for our own callers. With no sink, it makes every check and drops the audio. */
export async function decodeWith(
  source: Source,
  sink: Sink | undefined,
  options: OwnOptions,
): Promise<DecodeToResult> {
  let work!: DecodeWork;
  const patched = await pump(source, sink ?? NOWHERE, {
    signal: options.signal,
    async start(ends): Promise<PumpWork> {
      work = new DecodeWork(options, { ...ends, drops: !sink });
      if (!options.media) return work;
      const file = isLocalSource(source) ? await seekableSource(source) : undefined;
      const front = withMedia(work, flacReading({ ...options, file }));
      return Object.assign(front, { patches: () => work.patches() });
    },
  });
  return { ...work.core.result, finalized: patched || work.patches().length === 0 };
}

class DecodeWork implements PumpWork {
  readonly core: DecoderCore<Uint8Array>;
  readonly #renderer: PcmRenderer;
  readonly #onProgress: DecodeToOptions["onProgress"];
  readonly #drops: boolean;
  readonly #lends: boolean;
  #inputBytes = 0;
  #outputBytes = 0;

  constructor(options: OwnOptions, { patchable, copies, drops }: Ends & { drops: boolean }) {
    this.#drops = drops;
    // Recovery holds one frame while it looks at the next.
    this.#lends = (copies || drops) && !options.recover;
    const reading = {
      ...options,
      ...this.#lends ? { room: sameRoom() } : { prefetched: undefined },
    };
    this.#renderer = new PcmRenderer(options, patchable);
    this.core = new DecoderCore(this.#renderer, flacReading(reading));
    this.#onProgress = options.onProgress;
  }

  get done(): boolean {
    return this.core.done;
  }

  write(chunk: Uint8Array, emit: Emit<Uint8Array>): Promise<void> {
    const outputs = this.core.push(chunk);
    this.#inputBytes += chunk.length ?? 0; // A media track's start marker has no length.
    return this.#drain(outputs, emit);
  }

  close(emit: Emit<Uint8Array>): Promise<void> {
    return this.#drain(this.core.finish(), emit);
  }

  patches(): Patch[] {
    return this.#renderer.patches();
  }

  async #drain(outputs: Iterable<Uint8Array>, emit: Emit<Uint8Array>): Promise<void> {
    let reported = this.#outputBytes;
    for (const bytes of this.#lends ? outputs : batches(outputs)) {
      const paused = this.#drops ? undefined : emit(bytes);
      if (paused) await paused;
      this.#outputBytes += bytes.length;
      if (this.#outputBytes - reported >= BATCH_BYTES) reported = this.#report();
    }
    if (this.#outputBytes > reported) this.#report();
  }

  /** Gives the count of bytes that it reported. */
  #report(): number {
    const counts = { inputBytes: this.#inputBytes, outputBytes: this.#outputBytes };
    this.#onProgress?.({ ...counts, ...this.core.progress });
    return this.#outputBytes;
  }
}

function* batches(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
  const batch: Uint8Array[] = [];
  let length = 0;
  const take = (): Uint8Array => {
    length = 0;
    return batch.length === 1 ? batch.pop()! : concat(batch.splice(0));
  };
  for (const chunk of chunks) {
    batch.push(chunk);
    if ((length += chunk.length) >= BATCH_BYTES) yield take();
  }
  if (length > 0) yield take();
}
