import { sampleStride } from "../format/audio_format.ts";
import { type Coding, packCoding } from "../kernel/coding_struct.ts";
import { startJob } from "../kernel/load.ts";
import type { Md5 } from "../kernel/md5.ts";

/** Frames, one after the other. */
export interface FrameBatch {
  bytes: Uint8Array<ArrayBuffer>;
  frames: { byteLength: number; blockSize: number }[];
}

/** Does the work of the analyzer, the subframe encoder and the frame writer in one kernel call. */
export class FrameEncoder {
  readonly #coding: Int32Array;
  readonly #stride: number;

  constructor(coding: Coding) {
    this.#coding = packCoding(coding);
    this.#stride = sampleStride(coding);
  }

  /** Encodes whole blocks of canonical PCM, and adds them to `md5`. Only a stream's last may be short. */
  encode(pcm: Uint8Array, firstSample: number, md5?: Md5): FrameBatch {
    md5?.update(pcm);
    const kernel = startJob();
    const coding = kernel.putInts(this.#coding), length = pcm.length / this.#stride;
    const list = kernel.call.encodeFrames(coding, kernel.put(pcm), length, firstSample) >> 2;
    const { ints } = kernel;
    const frames = [];
    let total = 0;
    for (let i = 1; i <= ints[list + 1]; i++) {
      frames.push({ byteLength: ints[list + 2 * i], blockSize: ints[list + 2 * i + 1] });
      total += ints[list + 2 * i];
    }
    return { bytes: kernel.take(ints[list], total), frames };
  }
}
