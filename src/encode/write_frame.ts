import { type Coding, packCoding } from "../kernel/coding_struct.ts";
import { wrapFrame } from "../kernel/wrap_frame.ts";
import type { EncodedBlock } from "./blocks.ts";

/** Makes a frame of a coded block. */
export function writeFrame(block: EncodedBlock, coding: Coding): Uint8Array<ArrayBuffer> {
  const { firstSample, blockSize, stereoMode } = block;
  const codedNumber = coding.minBlockSize === coding.maxBlockSize
    ? firstSample / coding.blockSize
    : firstSample;
  return wrapFrame(block.bits.toBytes(), {
    coding: packCoding(coding),
    blockSize,
    stereoMode,
    codedNumber,
  });
}
