import type { Stereo } from "../../abi.ts";
import { at, get, set } from "../access.ts";
import { allocate, create } from "../arena.ts";
import { createSubframe, type Subframe } from "../subframe.ts";

/** A frame that is being decoded, and its memory. */
@unmanaged
export class Frame {
  blockSize: i32;
  channels: i32;
  depth: i32;
  stereo: Stereo;
  subframes: usize;
  /** Room for a double for each sample of each channel: a double holds 33 bits. */
  samples: usize;

  subframe(channel: i32): Subframe {
    return get<Subframe>(this.subframes, channel);
  }

  /** The samples that a channel's subframe holds as they are: one, its warm-up, or all. */
  stored(channel: i32): usize {
    return at<f64>(this.samples, channel * this.blockSize);
  }
}

export function createFrame(blockSize: i32, channels: i32, depth: i32, stereo: Stereo): Frame {
  const frame = create<Frame>();
  frame.blockSize = blockSize;
  frame.channels = channels;
  frame.depth = depth;
  frame.stereo = stereo;
  frame.subframes = allocate(4 * channels);
  for (let i = 0; i < channels; i++) set<Subframe>(frame.subframes, i, createSubframe(blockSize));
  frame.samples = allocate(8 * blockSize * channels);
  return frame;
}

export function frameSubframe(frame: Frame, channel: i32): Subframe {
  return frame.subframe(channel);
}

export function frameStored(frame: Frame, channel: i32): usize {
  return frame.stored(channel);
}
