import { UNKNOWN_MD5 } from "../../format/stream_info.ts";
import { withTagsSecond } from "../../metadata/blocks/block.ts";
import { serializeBlocks } from "../../metadata/blocks/block_bytes.ts";
import { OggWriter } from "../../ogg/ogg_writer.ts";
import { DEFAULT_SERIAL_NUMBER } from "../../ogg/page.ts";
import type { StreamStart } from "../blocks.ts";
import type { PcmRun } from "../chunker/core.ts";
import { Finalizer } from "../finalizer/core.ts";
import type { EncodeOptions } from "../options/encode_options.ts";
import type { FrameBatch } from "../frame_encoder.ts";
import { planMetadata } from "./plan_metadata.ts";

/** The fourth stage: from frames to a native or an Ogg stream. It tells the finalizer of each. */
export class WriterCore {
  /** It has the header to send first, and in the end the one to replace it. */
  readonly finalizer: Finalizer;
  readonly #options: EncodeOptions;
  readonly #totalSamples: number;
  readonly #ogg: OggWriter | undefined;
  #outputBytes: number;

  constructor(start: StreamStart, options: EncodeOptions) {
    const { output, serialNumber = DEFAULT_SERIAL_NUMBER } = options;
    const ogg = this.#ogg = output === "ogg" ? new OggWriter({ serialNumber }) : undefined;
    this.#options = options;
    this.#totalSamples = start.totalSamples;
    this.finalizer = new Finalizer(start, {
      ...planMetadata(start, options),
      oggHeader: ogg && ((metadata) => ogg.header(serializeBlocks(withTagsSecond(metadata)))),
    });
    this.#outputBytes = this.finalizer.firstHeader.length;
  }

  /** The bytes to send for the frames of the next run. In Ogg they may be none. */
  add(batch: FrameBatch, { inputBytes, more }: Pick<PcmRun, "inputBytes" | "more">): Uint8Array {
    for (const frame of batch.frames) this.finalizer.add(frame);
    return this.#report(this.#ogg?.frames(batch, more) ?? batch.bytes, inputBytes);
  }

  /** The bytes to send last, which may be none. */
  finish(digest: string | undefined, inputBytes: number): Uint8Array {
    const md5 = this.#options.md5 !== false && digest || UNKNOWN_MD5;
    const trailer = this.#report(this.#ogg?.finish() ?? new Uint8Array(0), inputBytes);
    this.finalizer.finish({ md5, inputBytes, outputBytes: this.#outputBytes });
    if (!this.#options.patchable) this.finalizer.checkUnpatched();
    return trailer;
  }

  #report(bytes: Uint8Array, inputBytes: number): Uint8Array {
    const { sampleCount } = this.finalizer, outputBytes = this.#outputBytes += bytes.length;
    // More audio than was declared makes the total unknown again.
    const totalSamples = sampleCount <= this.#totalSamples ? this.#totalSamples : 0;
    this.#options.onProgress?.({ sampleCount, totalSamples, inputBytes, outputBytes });
    return bytes;
  }
}
