import type { AudioInfo } from "../convert/sample_range.ts";
import type { Room } from "../streams/reuse.ts";
import type { StreamStart } from "./blocks.ts";
import {
  ChunkerCore,
  type ChunkerEvent,
  type ChunkerOptions,
  type PcmRun,
} from "./chunker/core.ts";
import type { Finalizer } from "./finalizer/core.ts";
import { type FrameBatch, FrameEncoder } from "./frame_encoder.ts";
import type { EncodeOptions } from "./options/encode_options.ts";
import { WriterCore } from "./writer/core.ts";
import { audioInfoOf } from "./writer/plan_metadata.ts";

/**
 * The stages joined, for every entry point: chunker → frame encoder → writer → finalizer. It is
 * synchronous. Its caller feeds the chunker, and hands each event to `encode`.
 */
export class Pipeline {
  readonly chunker: ChunkerCore;
  readonly #options: EncodeOptions;
  readonly #onReady: ((audio: AudioInfo) => void) | undefined;
  #stream: { start: StreamStart; encoder: FrameEncoder; writer: WriterCore } | undefined;

  /** `options` have been checked. `onReady` hears that the output's header is made. */
  constructor(options: ChunkerOptions, onReady?: (audio: AudioInfo) => void) {
    this.#options = options;
    this.#onReady = onReady;
    this.chunker = new ChunkerCore(options);
  }

  /** The chunker's first event, once it has been encoded. */
  get start(): StreamStart {
    return this.#stream!.start;
  }

  /** It exists once the chunker's first event has been encoded. */
  get encoder(): FrameEncoder {
    return this.#stream!.encoder;
  }

  /** It has the result, once `finish` has run. */
  get finalizer(): Finalizer {
    return this.#stream!.writer.finalizer;
  }

  /** The bytes to send for one of the chunker's events. */
  encode(event: ChunkerEvent, room?: Room): Uint8Array {
    if ("pcm" in event) return this.write(this.makeFrames(event, room), event);
    const writer = new WriterCore(event, this.#options);
    this.#stream = { start: event, encoder: new FrameEncoder(event.coding, this.#options), writer };
    this.#onReady?.(audioInfoOf(event));
    return writer.finalizer.firstHeader;
  }

  /** Makes the frames of the next run on this thread, and adds it to the MD5. */
  makeFrames(run: PcmRun, room?: Room): FrameBatch {
    return this.encoder.encode(run, { md5: this.chunker.md5, room });
  }

  /** The bytes to send for the next run, whichever thread made its frames. */
  write(batch: FrameBatch, run: PcmRun): Uint8Array {
    return this.#stream!.writer.add(batch, run);
  }

  /** The bytes to send after the last run. */
  finish(): Uint8Array {
    return this.#stream!.writer.finish(this.chunker.md5?.digest(), this.chunker.inputBytes);
  }
}
