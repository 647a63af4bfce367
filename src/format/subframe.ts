/** Subframes as plain data (RFC 9639, section 9.2). */

/** How a frame's subframes stand for its channels. Only stereo can be other than independent. */
export type StereoMode = "independent" | "left-side" | "side-right" | "mid-side";

/** The modes, in the order in which frame headers and the kernel number them. */
export const STEREO_MODES: readonly StereoMode[] = [
  "independent",
  "left-side",
  "side-right",
  "mid-side",
];

/** How the residual of a predictor is coded. */
export interface RicePlan {
  /** The width of a Rice parameter. Four bits hold 0 to 14, and five bits 0 to 30. */
  parameterBits: 4 | 5;
  /** The block is cut into 2 to this power partitions. */
  partitionOrder: number;
  /** Each partition's Rice parameter, or the width of its plain samples if it is escaped. */
  partitions: (number | { escapeBits: number })[];
}

/** One value for the whole block. */
export interface ConstantPlan {
  /** The kind of subframe. */
  type: "constant";
  /** Low bits that are zero in every sample, and are left out. */
  wastedBits: number;
}

/** The samples as they are. */
export interface VerbatimPlan {
  /** The kind of subframe. */
  type: "verbatim";
  /** Low bits that are zero in every sample, and are left out. */
  wastedBits: number;
}

/** One of the five polynomial predictors. */
export interface FixedPlan {
  /** The kind of subframe. */
  type: "fixed";
  /** Low bits that are zero in every sample, and are left out. */
  wastedBits: number;
  /** 0 to 4. */
  order: number;
  /** How the residual is coded. */
  rice: RicePlan;
}

/** A linear predictor. Its order is the number of its coefficients. */
export interface LpcPlan {
  /** The kind of subframe. */
  type: "lpc";
  /** Low bits that are zero in every sample, and are left out. */
  wastedBits: number;
  /** 1 to 32 whole numbers. The first weighs the latest sample. */
  coefficients: number[];
  /** The bits that hold each coefficient, sign included: 1 to 15. */
  precision: number;
  /** The weighted sum is shifted right by this: 0 to 15. */
  shift: number;
  /** How the residual is coded. */
  rice: RicePlan;
}

/** Everything about a subframe but its samples. */
export type SubframePlan = ConstantPlan | VerbatimPlan | FixedPlan | LpcPlan;

/** What a subframe in a stream holds beside its plan. Values are as stored: without wasted bits. */
export interface SubframeContent {
  /** The size of the subframe. */
  bitLength: number;
  /** The value of a constant subframe, or the warm-up samples of a predictor. */
  warmUp: number[];
  /** On request: a predictor's residual, or all samples of a verbatim subframe. */
  residual?: number[];
}

/** A subframe as found in a stream. */
export type Subframe = SubframePlan & SubframeContent;
