/** The exports of the measuring module. kernel/measuring.ts gives their types to the wrappers. */
export { allocate, resetArena } from "../arena.ts";
export { fromFloats, fromIntegers } from "./planes.ts";
export { takeEnergy, weigh } from "./k_weighting.ts";
export { energyOf } from "./energy.ts";
export { samplePeak, truePeak } from "./peaks.ts";
export { addPlane, findExtremes } from "./waveform.ts";
