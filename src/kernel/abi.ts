/** The numbers that the kernel and its wrappers agree on. Both compilers read this file. */

export enum SubframeType {
  Constant,
  Verbatim,
  Fixed,
  Lpc,
}

/** In the order of `STEREO_MODES`. */
export enum Stereo {
  Independent,
  LeftSide,
  SideRight,
  MidSide,
}

export enum StereoSearch {
  Off,
  Adaptive,
  Exhaustive,
}

/** Curves that rise from a window's edge to its middle. */
export enum Curve {
  /** A sum of cosines and a straight line. */
  Cosines,
  Welch,
  Connes,
  Gauss,
  /** The first two cosines, in equal parts. Every level uses it, so it has a way of its own. */
  Hann,
}

/** What a window does with its span of the block. */
export enum Span {
  /** It covers the span. */
  Inside,
  /** It covers the two ends of the block that the span leaves. */
  Outside,
  /** It covers the span, and what that leaves of the last whole window is tried too, at no cost. */
  InsideAndRest,
}

export enum Encoding {
  Signed,
  Unsigned,
  Float,
  Mulaw,
  Alaw,
}

/** How parsing a frame ended. */
export enum Outcome {
  Whole,
  Incomplete,
  ReservedType,
  TooManyWastedBits,
  OrderPastBlock,
  BadPrecision,
  NegativeShift,
  ReservedMethod,
  BadPartitionOrder,
  ResidualTooLarge,
  SampleTooLarge,
  BadCrc,
}

/** Why a plan does not suit its samples. */
export enum Misfit {
  None,
  NotConstant,
  BitsNotWasted,
  ResidualTooLarge,
  EscapeTooNarrow,
  TooLong,
}

/** Marks a partition's parameter as the width of escaped samples. */
export const ESCAPED = 32;

export const MAX_ORDER = 32;
export const MAX_PARTITION_ORDER = 15;

/** The samples from which the true peak's filter works out each point between two of them. */
export const TRUE_PEAK_TAPS = 32;
