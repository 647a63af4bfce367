import type { Curve, Span, StereoSearch } from "../../abi.ts";
import { canonicalWidth } from "../pcm.ts";

/** One weighting of a block before its autocorrelation. coding_struct.ts fills it. */
@unmanaged
export class Window {
  curve: Curve;
  span: Span;
  /** The span, as fractions of the block. */
  from: f32;
  to: f32;
  /** The fraction of the window that is curved: half at each end. The rest is flat. */
  taper: f32;
  /** The slope of `Curve.Cosines`, or the standard deviation of `Curve.Gauss`. */
  parameter: f32;
  /** The weights of the cosines of 0 to 4 half turns from the middle to the edge. */
  cosine0: f32;
  cosine1: f32;
  cosine2: f32;
  cosine3: f32;
  cosine4: f32;
}

/** A stream's format and settings, followed by its windows. coding_struct.ts fills it. */
@unmanaged
export class Coding {
  sampleRate: i32;
  channels: i32;
  depth: i32;
  sampleRateCode: i32;
  bitDepthCode: i32;
  /** The size that PCM is cut into. */
  blockSize: i32;
  /** Equal unless blocks are cut further, into frames whose sizes are multiples of the least. */
  minBlockSize: i32;
  maxBlockSize: i32;
  stereoSearch: StereoSearch;
  maxLpcOrder: i32;
  /** 0 leaves it to the model. */
  precision: i32;
  precisionSearch: i32;
  orderSearch: i32;
  minPartitionOrder: i32;
  maxPartitionOrder: i32;
  escapePartitions: i32;
  limitMinBitrate: i32;
  /** Fixed predictors are judged on four samples of every so many. */
  sampling: i32;
  /** Stereo modes estimated within this many bits per 1000 samples of the best are all coded in earnest. */
  stereoMargin: i32;
  /** Whether Rice parameters are settled by counting bits. */
  exactRice: i32;
  /** Rounds of reweighted least squares. */
  refits: i32;
  /** Above 1, a predictor is first tried on one part in so many of the block. */
  excerpt: i32;
  windowCount: i32;

  /** @inline */
  get variable(): bool {
    return this.minBlockSize != this.maxBlockSize;
  }

  /** The bytes from one sample to the next in canonical PCM. @inline */
  get stride(): i32 {
    return this.channels * canonicalWidth(this.depth);
  }

  window(index: i32): Window {
    return changetype<Window>(
      changetype<usize>(this) + offsetof<Coding>() + index * offsetof<Window>(),
    );
  }
}
