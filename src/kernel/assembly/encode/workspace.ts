/** The map of the encoder's memory. It is laid out anew for each job, to fit the block size. */
import { Stereo } from "../../abi.ts";
import { get, set } from "../access.ts";
import { allocate, create } from "../arena.ts";
import { canonicalWidth, unpack } from "../pcm.ts";
import { createSubframe, isSide, type Subframe } from "../subframe.ts";
import type { Coding } from "./coding.ts";
import { createModel, type Model, ROW } from "./model.ts";
import { createSignal, mixStereo, type Signal } from "./signal.ts";

export const MID = 2;
export const SIDE = 3;

@unmanaged
export class Workspace {
  coding: Coding;
  /** A `Signal` for each channel; for stereo, `MID` and `SIDE` follow. */
  signals: usize;
  /** The 33rd bits of a side channel. */
  lowBits: usize;
  /** The plan that is being tried. If it wins, it changes places with its signal's best. */
  trial: Subframe;

  /** An f32 a sample: the window that was last drawn. */
  window: usize;
  drawnWindow: usize;
  drawnLength: i32;
  /** A double a sample: a signal times a window. */
  windowed: usize;
  /** Rows of doubles: the autocorrelations of the window in hand and of the last whole one. */
  lags: usize;
  wholeLags: usize;
  model: Model;

  /** For refitting: doubles for each sample, and a matrix. */
  weights: usize;
  weighted: usize;
  covariance: usize;

  /** Each sample's two predecessors as i16: their high parts and, if they need more, their low. */
  highPairs: usize;
  lowPairs: usize;
  /** The signal that the pairs are of, and the bits of its peak. */
  paired: usize;
  pairedPeakBits: i32;

  /** Trees over the partitions, where node `i` has children `2i` and `2i + 1`: f32 and i32. */
  partitionSums: usize;
  partitionParameters: usize;

  /** For splitting a block: an i32 for each place where a frame can start. */
  frameLengths: usize;
  bitsToEnd: usize;

  signal(index: i32): Signal {
    return get<Signal>(this.signals, index);
  }

  /** The signal that subframe `index` holds in a stereo mode. */
  coded(stereo: Stereo, index: i32): Signal {
    return this.signal(isSide(stereo, index) ? SIDE : stereo == Stereo.MidSide ? MID : index);
  }

  /** Fills the signals from `length` samples of canonical PCM. */
  load(pcm: usize, length: i32, mix: bool): void {
    const channels = this.coding.channels, depth = this.coding.depth, width = canonicalWidth(depth);
    for (let i = 0; i < channels; i++) {
      const signal = this.signal(i);
      unpack(signal.samples, pcm + i * width, length, channels * width, depth);
      signal.start(length, depth);
    }
    if (mix) {
      mixStereo(this.signal(0), this.signal(1), this.signal(MID), this.signal(SIDE), this.lowBits);
    }
    this.paired = 0;
  }
}

export function createWorkspace(coding: Coding): Workspace {
  const size = coding.maxBlockSize, count = coding.channels == 2 ? 4 : coding.channels;
  const work = create<Workspace>();
  work.coding = coding;
  work.signals = allocate(4 * count);
  for (let i = 0; i < count; i++) set<Signal>(work.signals, i, createSignal(size));
  work.lowBits = allocate(4 * size);
  work.trial = createSubframe(size);
  work.window = allocate(4 * size);
  work.drawnWindow = 0;
  work.windowed = allocate(8 * (size + ROW));
  work.lags = allocate(8 * ROW);
  work.wholeLags = allocate(8 * ROW);
  work.highPairs = allocate(4 * size);
  work.lowPairs = allocate(4 * size);
  work.partitionSums = allocate(8 * size);
  work.partitionParameters = allocate(8 * size);
  work.frameLengths = allocate(4 * (coding.blockSize / coding.minBlockSize + 1));
  work.bitsToEnd = allocate(4 * (coding.blockSize / coding.minBlockSize + 1));
  work.model = createModel();
  if (coding.refits) {
    work.weights = allocate(8 * size);
    work.weighted = allocate(8 * size);
    work.covariance = allocate(8 * ROW * ROW);
  }
  return work;
}
