import type { Misfit, Outcome, Stereo } from "./abi.ts";

/** A position in the kernel's memory. */
export type Address = number;

/** What every module of the kernel exports. */
export interface ArenaExports {
  memory: WebAssembly.Memory;
  resetArena(): void;
  allocate(bytes: number): Address;
}

/** What assembly/mod.ts exports. Each function is described where it is defined. */
export interface KernelExports extends ArenaExports {
  crc16(bytes: Address, length: number): number;
  startHash(state: Address, bytes: Address, length: number): void;
  finishHash(state: Address): void;

  toCanonical(target: Address, source: Address, count: number, layout: Address): number;
  takePeak(): number;
  interleave(pcm: Address, planes: Address, count: number, channels: number, depth: number): number;
  fromCanonical(target: Address, source: Address, count: number, layout: Address): void;
  deinterleave(planes: Address, pcm: Address, count: number, channels: number, depth: number): void;
  findOverflow(samples: Address, count: number, depth: number): number;
  toFloats(samples: Address, count: number, depth: number): void;
  unpack(target: Address, source: Address, count: number, stride: number, depth: number): void;

  createFrame(blockSize: number, channels: number, depth: number, stereo: Stereo): Address;
  parseFrame(frame: Address, cursor: Address, bytes: Address, length: number): Outcome;
  restoreFrame(frame: Address, pcm: Address): Outcome;
  frameSubframe(frame: Address, channel: number): Address;
  frameStored(frame: Address, channel: number): Address;

  encodeFrames(coding: Address, pcm: Address, length: number, firstSample: number): Address;
  createWorkspace(coding: Address): Address;
  splitBlock(work: Address, pcm: Address, length: number): void;
  frameLength(work: Address, offset: number): number;
  samplesOf(work: Address, channel: number): Address;
  planFrame(work: Address, length: number, quick: boolean): Stereo;
  planOf(work: Address, stereo: Stereo, index: number): Address;
  startBlock(work: Address, length: number, stereo: Stereo): void;
  applyPlan(work: Address, stereo: Stereo, index: number): Misfit;
  applyValues(work: Address, stereo: Stereo, index: number, values: Address, depth: number): Misfit;
  writePlans(work: Address, stereo: Stereo): Address;
  writeHeader(
    start: Address,
    coding: Address,
    blockSize: number,
    stereo: Stereo,
    codedNumber: number,
    sizeCode: number,
    numberBytes: number,
  ): Address;
  writeFooter(start: Address, end: Address, scratch: Address): Address;

  mixFloats(
    target: Address,
    source: Address,
    count: number,
    channels: number,
    gains: Address,
    width: number,
  ): void;
  mix(
    target: Address,
    source: Address,
    count: number,
    channels: number,
    gains: Address,
    width: number,
    limit: number,
    dither: number,
    seed: number,
  ): number;
  resample(
    target: Address,
    source: Address,
    count: number,
    table: Address,
    taps: number,
    rows: number,
    up: number,
    down: number,
    phase: number,
  ): void;

  filterEnergy(filter: Address, left: Address, right: Address, count: number, step: number): number;
  largestMagnitude(samples: Address, count: number): number;
}
