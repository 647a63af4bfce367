import type { AudioFormat } from "../format/audio_format.ts";
import { type FrameHeader, type HeaderFault, readFrameHeader } from "../format/frame_header.ts";
import { enforceLimit, type Limits } from "../format/limits.ts";
import type { DecodedFrame, FrameDecoder } from "../kernel/frame_decoder.ts";
import type { Md5 } from "../kernel/md5.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import type { Frame } from "./flac_event.ts";

/** Why some bytes are not a frame. A search for one meets many, so none is thrown. */
interface FrameFault {
  type: "fault";
  code: "malformed" | "crc_mismatch" | "truncated";
  reason: string;
  /** A bound on the work that it took to find out: bytes read and samples made. */
  cost: number;
}

/** Gives the frame at an offset of the input, if it has been decoded already and passed. */
export type Prefetched = (offset: number, header: FrameHeader) => DecodedFrame | undefined;

export interface FrameContext {
  decoder: FrameDecoder;
  prefetched?: Prefetched;
  /** Supplies what a frame header may leave out. */
  format?: AudioFormat;
  /** Takes the audio of a good frame. */
  md5?: Md5;
  limits?: Limits;
  /** The bytes that the kernel is shown at first. A small number makes `cost` a close one. */
  window?: number;
}

const HEADER_CODES: Partial<Record<HeaderFault, FrameFault["code"]>> = {
  "incomplete": "truncated",
  "bad CRC-8": "crc_mismatch",
};

/**
 * Decodes the frame at the front of `input`, as soon as its last byte is there. It is left to the
 * caller to consume the frame's bytes, and to set its `sample`.
 */
export function* readFrame(input: ByteQueue, context: FrameContext): Parser<Frame | FrameFault> {
  const { decoder, format, md5, limits } = context;
  let header = readFrameHeader(input.bytes, format);
  while (header === "incomplete" && !input.ended) {
    yield;
    header = readFrameHeader(input.bytes, format);
  }
  if (typeof header === "string") {
    return { type: "fault", code: HEADER_CODES[header] ?? "malformed", reason: header, cost: 0 };
  }

  const offset = input.position;
  const limit = { limits, what: "The frame", offset };
  let window = context.window ?? 1 << 20;
  decoder.reset();
  for (;;) {
    const bytes = input.length > window ? input.bytes.subarray(0, window) : input.bytes;
    const known = context.prefetched?.(offset, header);
    if (known) md5?.update(known.pcm);
    const result = known ?? decoder.decode(bytes, header, md5);
    const cost = window + header.blockSize * header.channels;
    if (result !== "incomplete") {
      if ("fault" in result) {
        return { type: "fault", code: result.code, reason: result.fault, cost };
      }
      const { byteLength, pcm } = result;
      enforceLimit("maxFrameBytes", byteLength, limit);
      const coded = bytes.subarray(0, byteLength);
      return { type: "frame", format: header, sample: 0, pcm, offset, bytes: coded };
    }
    enforceLimit("maxFrameBytes", bytes.length, limit);
    if (input.length > window) window *= 2;
    else if (input.ended) return { type: "fault", code: "truncated", reason: "incomplete", cost };
    else yield;
  }
}
