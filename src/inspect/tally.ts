import type { Frame } from "../decode/flac_event.ts";
import { MAX_TOTAL_SAMPLES, MIN_BLOCK_SIZE } from "../format/audio_format.ts";
import type { StreamInfo } from "../format/stream_info.ts";
import { Md5 } from "../kernel/md5.ts";

/** The most that STREAMINFO can state. */
const MAX_FRAME_SIZE = 2 ** 24 - 1;

/** Works out what STREAMINFO should say of some frames. */
export class Tally {
  readonly #md5 = new Md5();
  #frames = 0;
  #samples = 0;
  #minFrameSize = Infinity;
  #maxFrameSize = 0;
  /** Leaves out the latest block: the last is allowed to be short. */
  #minBlockSize = Infinity;
  #latestBlockSize = Infinity;
  #maxBlockSize = MIN_BLOCK_SIZE;
  /** Whether frames are numbered by sample without saying so, as they were before 2007. */
  #oldVariable = false;
  #first: Frame["format"] | undefined;

  /** The samples that one step of a frame's number stands for. */
  get samplesPerNumber(): number {
    return this.#oldVariable || this.#first?.variableBlockSize ? 1 : this.#maxBlockSize;
  }

  add({ format, pcm }: Frame, byteLength: number): void {
    const { blockSize, variableBlockSize, codedNumber } = format, first = this.#first ??= format;
    this.#oldVariable ||= !variableBlockSize && codedNumber - first.codedNumber !== this.#frames;
    this.#frames++;
    this.#md5.update(pcm);
    this.#samples += blockSize;
    this.#minFrameSize = Math.min(this.#minFrameSize, byteLength);
    this.#maxFrameSize = Math.max(this.#maxFrameSize, byteLength);
    this.#minBlockSize = Math.min(this.#minBlockSize, this.#latestBlockSize);
    this.#latestBlockSize = blockSize;
    this.#maxBlockSize = Math.max(this.#maxBlockSize, blockSize);
  }

  /**
   * The fields that the frames settle. It takes two frames to tell the block sizes, and those of an
   * old variable stream must stay, since decoders go by them to read its frames' numbers.
   */
  totals(): Partial<StreamInfo> {
    const stated = (value: number, max: number): number => value <= max ? value : 0;
    const blockSizes = this.#frames > 1 && !this.#oldVariable && {
      minBlockSize: Math.max(MIN_BLOCK_SIZE, this.#minBlockSize),
      maxBlockSize: this.#maxBlockSize,
    };
    return {
      ...blockSizes,
      minFrameSize: stated(this.#minFrameSize, MAX_FRAME_SIZE),
      maxFrameSize: stated(this.#maxFrameSize, MAX_FRAME_SIZE),
      totalSamples: stated(this.#samples, MAX_TOTAL_SAMPLES),
      md5: this.#md5.digest(),
    };
  }
}
