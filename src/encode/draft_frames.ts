/**
 * The frame encoder's call to the kernel, which is all of it that a worker runs. It has a file of its
 * own so that the worker's bundle does not carry a second copy of the kernel.
 */
import type { Kernel } from "../kernel/kernel.ts";
import type { Md5 } from "../kernel/md5.ts";
import type { Room } from "../streams/reuse.ts";

/** Frames that have not been verified yet, in a form that is cheap to send between threads. */
export interface Draft {
  bytes: Uint8Array<ArrayBuffer>;
  /** The bytes and then the samples of each frame. */
  sizes: number[];
}

/** What to do besides making frames. */
export interface DraftOptions {
  /** Takes in the run's audio. That happens inside the encoder's loops, where it costs least. */
  md5?: Md5;
  /** Where the bytes go. By default they get a new array. */
  room?: Room;
}

interface DraftJob extends DraftOptions {
  /** From `packCoding`. */
  coding: Int32Array;
  pcm: Uint8Array;
  /** The samples in each channel of `pcm`. */
  length: number;
  firstSample: number;
}

/** Makes the frames of a run, in a kernel whose memory is free. */
export function draftFrames(kernel: Kernel, job: DraftJob): Draft {
  const { pcm, length, firstSample, md5, room } = job;
  const address = kernel.put(pcm), coding = kernel.putInts(job.coding);
  let list = 0;
  const encode = (): boolean => {
    list = kernel.call.encodeFrames(coding, address, length, firstSample) >> 2;
    return true;
  };
  if (md5) md5.updateDuring(kernel, { address, length: pcm.length }, encode);
  else encode();

  const { ints } = kernel;
  const start = ints[list], end = ints[list + 1], count = ints[list + 2];
  const sizes: number[] = [];
  for (let i = 0; i < 2 * count; i++) sizes.push(ints[list + 3 + i]);
  return { bytes: kernel.take(start, end - start, room), sizes };
}
