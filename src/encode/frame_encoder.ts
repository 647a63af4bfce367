import { verifyFrames } from "../decode/verify.ts";
import { sampleStride } from "../format/audio_format.ts";
import { type Coding, packCoding } from "../kernel/coding_struct.ts";
import { startJob } from "../kernel/load.ts";
import { type Draft, draftFrames, type DraftOptions } from "./draft_frames.ts";

/** Whole blocks of canonical PCM. Only the last block of a stream may be short. */
export interface Run {
  pcm: Uint8Array;
  firstSample: number;
}

/** Frames, one after the other. */
export interface FrameBatch {
  bytes: Uint8Array<ArrayBuffer>;
  frames: { byteLength: number; blockSize: number }[];
}

/**
 * Takes a run of blocks and gives frames, wherever the library itself joins the stages. One kernel
 * call does the analysis, the subframes and the framing, by the routines that the public stages call
 * one at a time, so the bytes are the same. It keeps nothing from one run to the next.
 */
export class FrameEncoder {
  readonly coding: Coding;
  readonly #packed: Int32Array;
  readonly #verifies: boolean;

  /** With `verify`, it decodes its frames again, and throws unless they hold the audio. */
  constructor(coding: Coding, { verify = false }: { verify?: boolean } = {}) {
    this.coding = coding;
    this.#packed = packCoding(coding);
    this.#verifies = verify;
  }

  encode(run: Run, options?: DraftOptions): FrameBatch {
    return this.accept(this.draft(run, options), run);
  }

  /** The first half of `encode`, for a caller that may not keep the frames once it sees their size. */
  draft({ pcm, firstSample }: Run, options?: DraftOptions): Draft {
    const length = pcm.length / sampleStride(this.coding);
    return draftFrames(startJob(), { coding: this.#packed, pcm, length, firstSample, ...options });
  }

  /** The second half of `encode`, for a draft of `run` from this thread or from a worker. */
  accept({ bytes, sizes }: Draft, { pcm, firstSample }: Run): FrameBatch {
    if (this.#verifies) verifyFrames(bytes, { pcm, firstSample, format: this.coding });
    const frames = [];
    for (let i = 0; i < sizes.length; i += 2) {
      frames.push({ byteLength: sizes[i], blockSize: sizes[i + 1] });
    }
    return { bytes, frames };
  }
}
