import { MIN_BLOCK_SIZE } from "../format/audio_format.ts";
import type { FrameHeader } from "../format/frame_header.ts";
import type { StreamInfo } from "../format/stream_info.ts";

/** Follows the numbers in a stream's frame headers, and so knows where any frame belongs. */
export class Timeline {
  readonly #streamInfo: StreamInfo | undefined;
  /** The latest frame's coded number and block size. */
  #number = -1;
  #blockSize = 0;
  /** The block size of a fixed-size stream, whose last block alone is smaller. */
  #fullBlockSize = 0;
  /** Whether coded numbers count samples though the blocking strategy bit is clear, once known. */
  #oldVariable: boolean | undefined;

  constructor(streamInfo: StreamInfo | undefined) {
    this.#streamInfo = streamInfo;
  }

  /** Whether there has been a frame. */
  get started(): boolean {
    return this.#number >= 0;
  }

  /** The samples from where the next frame should start to where this one says that it does. */
  distanceTo(header: FrameHeader): number {
    const { codedNumber, blockSize } = header;
    if (this.#countsSamples(header)) {
      return codedNumber - Math.max(0, this.#number) - this.#blockSize;
    }
    const fullBlockSize = this.#fullBlockSize || this.#streamInfo?.maxBlockSize || 0;
    return (codedNumber - this.#number - 1) * Math.max(fullBlockSize, blockSize);
  }

  /** Makes this the latest frame, wherever it lies. */
  advance(header: FrameHeader): void {
    if (this.started && this.#oldVariable === undefined && this.distanceTo(header) === 0) {
      this.#oldVariable = this.#countsSamples(header);
    }
    this.#number = header.codedNumber;
    this.#blockSize = header.blockSize;
    this.#fullBlockSize = Math.max(this.#fullBlockSize, header.blockSize);
  }

  /**
   * Before 2007 only unequal block sizes in STREAMINFO marked a stream as numbered by sample. Some
   * encoders of fixed-size streams write unequal sizes too, so two frames in a row settle it.
   */
  #countsSamples({ variableBlockSize, codedNumber }: FrameHeader): boolean {
    if (variableBlockSize) return true;
    if (this.#oldVariable !== undefined) return this.#oldVariable;
    const info = this.#streamInfo;
    if (info === undefined) return codedNumber === this.#number + this.#blockSize && this.started;
    return info.minBlockSize !== info.maxBlockSize &&
      codedNumber - this.#number >= Math.max(MIN_BLOCK_SIZE, info.minBlockSize);
  }
}
