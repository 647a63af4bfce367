/** The kernel's second module, which only code that measures audio carries. */
import type { Address, ArenaExports } from "./exports.ts";
import { MEASURE_TEXT } from "./generated/measure_text.ts";
import type { Kernel } from "./kernel.ts";
import { loadKernel } from "./load.ts";

/** What assembly/measure/mod.ts exports. Each function is described where it is defined. */
interface MeasuringExports extends ArenaExports {
  fromIntegers(
    plane: Address,
    source: Address,
    count: number,
    stride: number,
    width: number,
    depth: number,
  ): void;
  fromFloats(
    plane: Address,
    source: Address,
    count: number,
    stride: number,
    width: number,
    bigEndian: boolean,
  ): void;

  weigh(filter: Address, left: Address, right: Address, count: number): void;
  takeEnergy(filter: Address): number;

  energyOf(plane: Address, count: number): number;
  samplePeak(plane: Address, count: number): number;
  truePeak(plane: Address, count: number, table: Address, peak: number): number;

  addPlane(target: Address, a: Address, b: Address, count: number): void;
  findExtremes(
    target: Address,
    stride: number,
    plane: Address,
    count: number,
    length: number,
    step: number,
    channels: number,
  ): void;
}

export type MeasuringKernel = Kernel<MeasuringExports>;

/** Begins a job: gives the measuring module, with all of its memory free. */
export const startMeasuring: () => MeasuringKernel = loadKernel("measure.wasm", MEASURE_TEXT);
