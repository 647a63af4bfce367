import { isObject } from "../format/arguments.ts";
import type { FrameHeader } from "../format/frame_header.ts";
import type { Subframe } from "../format/subframe.ts";
import { readSubframes, writeFrameData } from "../kernel/frame_data.ts";
import type { Frame } from "../decode/flac_event.ts";

/** A frame as plain data that survives `JSON.stringify`. */
export interface InspectedFrame {
  /** Where the frame starts in the input. In Ogg, page headers may lie among its bytes. */
  offset: number;
  /** Its size, from the sync code to the CRC-16. */
  byteLength: number;
  /** The position of its first sample in the stream. */
  firstSample: number;
  /** Its header. */
  header: FrameHeader;
  /** A subframe for each channel. */
  subframes: Subframe[];
  /** The value of the bits that fill its last byte before the CRC-16, which should be 0. */
  paddingBits: number;
}

export function inspectFrame(frame: Frame, residual: boolean): InspectedFrame {
  const { offset, sample, bytes, format: header } = frame;
  const { subframes, paddingBits } = readSubframes(bytes, header, { residual });
  return {
    offset,
    byteLength: bytes.length,
    firstSample: sample,
    header: { ...header },
    subframes,
    paddingBits,
  };
}

/**
 * Writes a frame that was inspected with `residual`: unchanged, to the very bytes that it was read
 * from. Both CRCs are made anew. Throws "invalid_plan" for data that no frame can hold.
 *
 * @example
 * ```ts
 * import { encode, FlacInspectorStream, writeInspectedFrame } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const flac = new Response(encode(new Uint8Array(16000), { format }));
 *
 * const frames = flac.body!.pipeThrough(new FlacInspectorStream({ residual: true }));
 * await frames.pipeTo(new WritableStream({
 *   write(frame) {
 *     console.log(writeInspectedFrame(frame).length === frame.byteLength); // true
 *   },
 * }));
 * ```
 */
export function writeInspectedFrame(
  frame: Pick<InspectedFrame, "header" | "subframes" | "paddingBits">,
): Uint8Array {
  isObject(frame, "frame");
  isObject(frame.header, "frame.header");
  return writeFrameData(frame.header, frame.subframes, frame.paddingBits);
}
