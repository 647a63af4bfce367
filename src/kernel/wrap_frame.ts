import type { BitVec } from "../bits/bit_vec.ts";
import { MAX_FRAME_HEADER_BYTES } from "../format/frame_header.ts";
import { STEREO_MODES, type StereoMode } from "../format/subframe.ts";
import { startJob } from "./load.ts";

/** The parts of a header that change from frame to frame. */
interface FrameFields {
  /** From `packCoding`. */
  coding: Int32Array;
  blockSize: number;
  stereoMode: StereoMode;
  codedNumber: number;
  /** These two default to the shortest way. */
  blockSizeCode?: number;
  codedNumberBytes?: number;
}

/** Puts a header and a footer around subframes, which it pads to whole bytes. */
export function wrapFrame(subframes: BitVec, fields: FrameFields): Uint8Array<ArrayBuffer> {
  const { blockSize, codedNumber, blockSizeCode = 0, codedNumberBytes = 0 } = fields;
  const kernel = startJob();
  const length = subframes.length + 7 >> 3, size = MAX_FRAME_HEADER_BYTES + length + 2;
  const start = kernel.call.allocate(size), scratch = kernel.call.allocate(size);
  const coding = kernel.putInts(fields.coding), stereo = STEREO_MODES.indexOf(fields.stereoMode);
  const body = kernel.call.writeHeader(
    start,
    coding,
    blockSize,
    stereo,
    codedNumber,
    blockSizeCode,
    codedNumberBytes,
  );
  subframes.copyTo(kernel.bytes.subarray(body));
  return kernel.take(
    start,
    kernel.call.writeFooter(start, body + length, scratch) - start,
  );
}
