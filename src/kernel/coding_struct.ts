/** Lays out the encoder's settings as the kernel's `Coding`, where each field is described. */
import type { AudioFormat } from "../format/audio_format.ts";
import type { Curve, Span, StereoSearch } from "./abi.ts";
import type { Address } from "./exports.ts";
import { CODING, WINDOW } from "./generated/structs.ts";
import type { Kernel } from "./kernel.ts";

/** The kernel's `Window`. */
export interface Window {
  curve: Curve;
  span: Span;
  from: number;
  to: number;
  taper: number;
  parameter: number;
  /** Up to five. */
  cosines: readonly number[];
}

/** What it takes to write a frame. */
interface Framing extends AudioFormat {
  sampleRateCode: number;
  bitDepthCode: number;
  blockSize: number;
  minBlockSize: number;
  maxBlockSize: number;
}

/** What it takes to plan one, too. */
export interface Coding extends Framing {
  stereoSearch: StereoSearch;
  maxLpcOrder: number;
  precision: number;
  precisionSearch: boolean;
  orderSearch: boolean;
  minPartitionOrder: number;
  maxPartitionOrder: number;
  escapePartitions: boolean;
  limitMinBitrate: boolean;
  sampling: number;
  stereoMargin: number;
  exactRice: boolean;
  refits: number;
  excerpt: number;
  windows: readonly Window[];
}

/** A field that is added to the kernel's struct fails to type-check until `Coding` has it too. */
const CODING_FIELDS = Object.keys(CODING.ints) as (keyof typeof CODING.ints)[];
const WINDOW_FLOATS = Object.keys(WINDOW.floats) as (keyof typeof WINDOW.floats)[];

/** Settings that are not given are zero. */
export function packCoding(coding: Framing & Partial<Coding>): Int32Array {
  const { windows = [] } = coding;
  const ints = new Int32Array(CODING.words + windows.length * WINDOW.words);
  const floats = new Float32Array(ints.buffer);
  const fields = { ...coding, depth: coding.bitsPerSample, windowCount: windows.length };
  for (const name of CODING_FIELDS) ints[CODING.ints[name]] = Number(fields[name] ?? 0);
  for (const [index, window] of windows.entries()) {
    const at = CODING.words + index * WINDOW.words;
    const [cosine0, cosine1, cosine2, cosine3, cosine4] = window.cosines;
    const values = { ...window, cosine0, cosine1, cosine2, cosine3, cosine4 };
    ints[at + WINDOW.ints.curve] = window.curve;
    ints[at + WINDOW.ints.span] = window.span;
    for (const name of WINDOW_FLOATS) floats[at + WINDOW.floats[name]] = values[name] ?? 0;
  }
  return ints;
}

/** Puts into a job the settings that carrying out a plan needs: just the shape of its block. */
export function putShape(kernel: Kernel, format: AudioFormat, blockSize: number): Address {
  const address = kernel.call.allocate(4 * CODING.words), at = address >> 2;
  const ints = kernel.ints.fill(0, at, at + CODING.words), field = CODING.ints;
  ints[at + field.sampleRate] = format.sampleRate;
  ints[at + field.channels] = format.channels;
  ints[at + field.depth] = format.bitsPerSample;
  ints[at + field.blockSize] = blockSize;
  ints[at + field.minBlockSize] = ints[at + field.maxBlockSize] = blockSize;
  return address;
}
