import { MAX_TOTAL_SAMPLES } from "../../format/audio_format.ts";
import { type StreamInfo, UNKNOWN_MD5 } from "../../format/stream_info.ts";
import type { MetadataBlock } from "../../metadata/blocks/block.ts";
import { serializeMetadata } from "../../metadata/blocks/block_bytes.ts";
import {
  type SeekPointRequest,
  SeekTableBuilder,
} from "../../metadata/blocks/seek_table_builder.ts";
import { unpatchable } from "../../reader/length_check.ts";
import type { StreamStart } from "../blocks.ts";
import type { EncodeResult } from "./encode_result.ts";

/** The metadata of an output, but for what only its frames can tell. */
export interface MetadataPlan {
  /** Every block but STREAMINFO and the seek table. */
  blocks: MetadataBlock[];
  seekPoints: SeekPointRequest[];
  /** The place of the seek table among `blocks`. */
  seekTableIndex: number;
  /** Lays out the header of an Ogg stream. Native FLAC has none. */
  oggHeader?: (metadata: MetadataBlock[]) => Uint8Array;
}

/**
 * The fifth stage: learns from the frames what the first header could not say, and makes a final
 * one of the same size. `encodeTo` writes that into a sink that can seek.
 */
export class Finalizer {
  /** What to send first. It states nothing that is not yet known. */
  readonly firstHeader: Uint8Array;
  readonly #announced: StreamInfo;
  readonly #plan: MetadataPlan;
  readonly #seekTable: SeekTableBuilder;
  #sampleCount = 0;
  #minFrameSize = 0;
  #maxFrameSize = 0;
  #end: { result: EncodeResult; inputBytes: number } | undefined;

  constructor({ format, totalSamples, coding }: StreamStart, plan: MetadataPlan) {
    this.#announced = {
      minBlockSize: coding.minBlockSize,
      maxBlockSize: coding.maxBlockSize,
      minFrameSize: 0,
      maxFrameSize: 0,
      ...format,
      totalSamples,
      md5: UNKNOWN_MD5,
    };
    this.#plan = plan;
    this.#seekTable = new SeekTableBuilder(plan.seekPoints, {
      sampleRate: format.sampleRate,
      totalSamples: totalSamples || undefined,
    });
    this.firstHeader = this.#describe(this.#announced).header;
  }

  /** The samples in the frames so far. */
  get sampleCount(): number {
    return this.#sampleCount;
  }

  /** Once `finish` has run. */
  get result(): EncodeResult {
    return this.#end!.result;
  }

  /** Takes note of the next frame. */
  add(frame: { byteLength: number; blockSize: number }): void {
    this.#seekTable.add(frame);
    this.#sampleCount += frame.blockSize;
    this.#minFrameSize = Math.min(this.#minFrameSize || Infinity, frame.byteLength);
    this.#maxFrameSize = Math.max(this.#maxFrameSize, frame.byteLength);
  }

  /** Makes the result, after the last frame. */
  finish(totals: { md5: string; inputBytes: number; outputBytes: number }): void {
    const { md5, inputBytes, outputBytes } = totals;
    const described = this.#describe({
      ...this.#announced,
      minFrameSize: this.#minFrameSize,
      maxFrameSize: this.#maxFrameSize,
      totalSamples: this.#sampleCount <= MAX_TOTAL_SAMPLES ? this.#sampleCount : 0,
      md5,
    });
    this.#end = { result: { ...described, outputBytes }, inputBytes };
  }

  /** Throws unless the finished output is right as it was sent. */
  checkUnpatched(): void {
    const { totalSamples } = this.#announced;
    if (totalSamples === 0 || totalSamples === this.#sampleCount) return;
    const fact = `The audio has ${this.#sampleCount} samples and not the ${totalSamples}`;
    throw unpatchable(fact, this.#end!.inputBytes);
  }

  #describe(streamInfo: StreamInfo): Omit<EncodeResult, "outputBytes"> {
    const { blocks, seekTableIndex, oggHeader = serializeMetadata } = this.#plan;
    const table = this.#seekTable.build();
    const metadata: MetadataBlock[] = [{ type: "streaminfo", ...streamInfo }, ...blocks];
    if (this.#seekTable.size > 0) metadata.splice(1 + seekTableIndex, 0, table);
    return { streamInfo, seekTable: table.points, metadata, header: oggHeader(metadata) };
  }
}
