import { sampleStride } from "../format/audio_format.ts";
import { type Coding, packCoding } from "../kernel/coding_struct.ts";
import { startJob } from "../kernel/load.ts";

/** Frames, one after the other. */
export interface FrameBatch {
  bytes: Uint8Array<ArrayBuffer>;
  frames: { byteLength: number; blockSize: number }[];
}

/** `sizes` is as the kernel lists them: the bytes and then the samples of each frame. */
export function frameBatch(bytes: Uint8Array<ArrayBuffer>, sizes: Int32Array): FrameBatch {
  const frames = [];
  for (let i = 0; i < sizes.length; i += 2) {
    frames.push({ byteLength: sizes[i], blockSize: sizes[i + 1] });
  }
  return { bytes, frames };
}

/** Does the work of the analyzer, the subframe encoder and the frame writer in one kernel call. */
export class FrameEncoder {
  readonly #coding: Int32Array;
  readonly #stride: number;

  constructor(coding: Coding) {
    this.#coding = packCoding(coding);
    this.#stride = sampleStride(coding);
  }

  /** Encodes whole blocks of canonical PCM. Only a stream's last may be short. */
  encode(pcm: Uint8Array, firstSample: number): FrameBatch {
    const kernel = startJob();
    const coding = kernel.putInts(this.#coding), length = pcm.length / this.#stride;
    const list = kernel.call.encodeFrames(coding, kernel.put(pcm), length, firstSample) >> 2;
    const { ints } = kernel;
    const start = ints[list], end = ints[list + 1], count = ints[list + 2];
    return frameBatch(
      kernel.take(start, end - start),
      ints.subarray(list + 3, list + 3 + 2 * count),
    );
  }
}
