import {
  type AudioFormat,
  describeFormat,
  formatOf,
  sameFormat,
} from "../../format/audio_format.ts";
import { FlacError } from "../../format/error.ts";
import { readFrameHeader } from "../../format/frame_header.ts";
import { FrameDecoder } from "../../kernel/frame_decoder.ts";
import { Md5 } from "../../kernel/md5.ts";
import { layoutOf } from "../../pcm/pcm_format.ts";
import type { Core } from "../../streams/core.ts";
import { WriterCore } from "./core.ts";
import type { EncodedBlock, StreamHeader } from "../blocks.ts";
import { type Coding, resolveCoding } from "../options/coding_options.ts";
import type { EncodeOptions } from "../options/encode_options.ts";
import type { EncodeResult } from "../finalizer/encode_result.ts";
import { packCoding } from "../../kernel/coding_struct.ts";
import { wrapFrame } from "../../kernel/wrap_frame.ts";

/** Checks and frames blocks that may have been through anyone's hands, for the writer's core. */
export class GivenBlocks implements Core<EncodedBlock, Uint8Array> {
  readonly #options: EncodeOptions;
  readonly #decoded = new Md5();
  #stream:
    | { format: AudioFormat; coding: Coding; packed: Int32Array; writer: WriterCore }
    | undefined;
  #samples = 0;
  #sawShortBlock = false;
  #md5: string | undefined;

  constructor(options: EncodeOptions) {
    this.#options = options;
  }

  /** The result, once `finish` has run. */
  get result(): EncodeResult {
    return this.#stream!.writer.finalizer.result;
  }

  *push(block: EncodedBlock): Generator<Uint8Array> {
    if (!this.#stream) yield this.#begin(block.format, block.stream);
    this.#check(block);
    this.#md5 = block.md5;
    const { blockSize } = block;
    if (blockSize === 0) return;
    const bytes = this.#frame(block);
    if (this.#options.verify) this.#verify(bytes, block);
    this.#samples += blockSize;
    const frames = [{ byteLength: bytes.length, blockSize }];
    const output = this.#stream!.writer.add({ bytes, frames }, { inputBytes: 0, more: false });
    if (output.length > 0) yield output;
  }

  *finish(): Generator<Uint8Array> {
    if (!this.#stream) {
      const { format, floatToBits } = this.#options;
      if (!format) throw new TypeError("FrameWriter got no block, and has no format to go by");
      yield this.#begin(layoutOf(format, floatToBits));
    }
    const trailer = this.#stream!.writer.finish(this.#md5, 0);
    if (trailer.length > 0) yield trailer;
  }

  #begin(given: AudioFormat, header?: StreamHeader): Uint8Array {
    const options = this.#options;
    const format = formatOf(given);
    const coding = resolveCoding(options, format);
    const totalSamples = options.totalSamples ?? 0;
    header ??= { totalSamples, channelMask: 0, metadata: [], trimmed: false };
    const writer = new WriterCore({ ...header, format, coding }, options);
    this.#stream = { format, coding, packed: packCoding(coding), writer };
    return writer.finalizer.firstHeader;
  }

  /** Throws unless `block` continues the stream that the header has promised. */
  #check({ format, firstSample, blockSize }: EncodedBlock): void {
    const stream = this.#stream!;
    const { minBlockSize, maxBlockSize } = stream.coding;
    const sample = this.#samples;
    const refuse = (fault: string): never => {
      throw new FlacError("invalid_plan", `The block at sample ${sample} ${fault}`, { sample });
    };
    if (!sameFormat(format, stream.format)) {
      refuse(`is ${describeFormat(format)}, and the stream ${describeFormat(stream.format)}`);
    }
    if (firstSample !== sample) refuse(`claims to be at ${firstSample}: keep all blocks, in order`);
    if (blockSize > maxBlockSize || this.#sawShortBlock) {
      refuse(
        `breaks the stream's block size of ${minBlockSize} to ${maxBlockSize}, which only the ` +
          "last block may be short of: give every stage the same options",
      );
    }
    this.#sawShortBlock = blockSize < minBlockSize;
  }

  #frame({ firstSample, blockSize, stereoMode, bits }: EncodedBlock): Uint8Array<ArrayBuffer> {
    const { coding, packed } = this.#stream!;
    const isFixed = coding.minBlockSize === coding.maxBlockSize;
    const codedNumber = isFixed ? firstSample / coding.blockSize : firstSample;
    return wrapFrame(bits, { coding: packed, blockSize, stereoMode, codedNumber });
  }

  /** The samples are gone by this stage, so their running MD5 stands in for them. */
  #verify(frame: Uint8Array, { format, firstSample: sample, md5 }: EncodedBlock): void {
    const header = readFrameHeader(frame, format);
    const decoded = typeof header === "object" &&
      new FrameDecoder().decode(frame, header, this.#decoded);
    const isWhole = typeof decoded === "object" && "pcm" in decoded;
    if (isWhole && (md5 === undefined || md5 === this.#decoded.digest())) return;
    const message = `Verification failed in the block at sample ${sample}: discard the output, ` +
      "and check any stage that changes samples or bits";
    throw new FlacError("verify_failed", message, { sample });
  }
}
