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
  /**
   * The samples as doubles, which hold 33 bits and any prediction exactly. Channels lie in pairs,
   * interleaved, so that one vector is a sample of each.
   */
  samples: usize;

  subframe(channel: i32): Subframe {
    return get<Subframe>(this.subframes, channel);
  }

  /** The address of a channel's first sample. The rest follow 16 bytes apart. */
  lane(channel: i32): usize {
    return at<v128>(this.samples, (channel >> 1) * this.blockSize) + 8 * (channel & 1);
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
  frame.samples = allocate(16 * blockSize * ((channels + 1) >> 1));
  return frame;
}

export function frameSubframe(frame: Frame, channel: i32): Subframe {
  return frame.subframe(channel);
}

export function frameLane(frame: Frame, channel: i32): usize {
  return frame.lane(channel);
}
