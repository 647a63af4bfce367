/**
 * A block: a piece of one span, or of the index, that is coded and checked by itself.
 *
 * | Bytes | Field                                                    |
 * | ----- | -------------------------------------------------------- |
 * | 4     | the start of the MD5 of all the rest                     |
 * | 1     | method                                                   |
 * | 3     | size of the content                                      |
 * | 3     | size of the payload, which is no more than the content's |
 * | …     | payload                                                  |
 */
import { BitReader } from "../bits/bit_reader.ts";
import { BitWriter } from "../bits/bit_writer.ts";
import { FrameEncoder } from "../encode/frame_encoder.ts";
import { type CodingOptions, resolveCoding } from "../encode/options/coding_options.ts";
import { type AudioFormat, sameFormat, sampleStride } from "../format/audio_format.ts";
import { FlacError, type FlacErrorCode } from "../format/error.ts";
import { readFrameHeader } from "../format/frame_header.ts";
import { FrameDecoder } from "../kernel/frame_decoder.ts";
import { fromCanonical, toCanonical } from "../kernel/pcm.ts";
import { layoutOf } from "../pcm/pcm_format.ts";
import { concat, viewOf } from "../streams/bytes.ts";
import { deflate, inflate } from "./deflate.ts";
import { md5Of } from "./entry.ts";
import type { Input } from "./input.ts";
import type { CramAudioFormat } from "./span.ts";

const Method = { stored: 0, deflate: 1, flac: 2 } as const;

export const BLOCK_HEADER_BYTES = 11;
const CHECK_BYTES = 4;
/** The most content that the format allows, and about how much this writer puts in. */
const MAX_CONTENT_BYTES = 1 << 22;
const USUAL_CONTENT_BYTES = 1 << 20;

/** How blocks are coded. */
export interface BlockOptions extends CodingOptions {
  binaryLevel?: number;
  verify?: boolean;
}

/** Makes the blocks of one span. */
export interface BlockPacker {
  /** The content of each block but the last. */
  contentBytes: number;
  pack(content: Uint8Array): Promise<Uint8Array>;
}

export function binaryPacker({ binaryLevel }: BlockOptions): BlockPacker {
  return {
    contentBytes: USUAL_CONTENT_BYTES,
    async pack(content: Uint8Array): Promise<Uint8Array> {
      const payload = binaryLevel === 0 ? content : await deflate(content, binaryLevel);
      return payload.length < content.length
        ? makeBlock(payload, { method: Method.deflate, size: content.length })
        : makeBlock(content, { method: Method.stored, size: content.length });
    },
  };
}

/** Its content is interleaved samples in `format`. */
export function audioPacker(format: CramAudioFormat, options: BlockOptions): BlockPacker {
  // No player sees these frames, so the streamable subset does not bind them.
  const coding = resolveCoding({ ...options, lax: true }, format);
  const encoder = new FrameEncoder(coding, options);
  const layout = layoutOf(format), unit = coding.blockSize * sampleStride(format);
  return {
    contentBytes: unit * Math.max(1, Math.floor(USUAL_CONTENT_BYTES / unit)),
    async pack(content: Uint8Array): Promise<Uint8Array> {
      const run = { pcm: toCanonical(content, layout).pcm, firstSample: 0 };
      const draft = encoder.draft(run);
      if (draft.bytes.length >= content.length) return await binaryPacker(options).pack(content);
      const { bytes } = encoder.accept(draft, run);
      return makeBlock(bytes, { method: Method.flac, size: content.length });
    },
  };
}

function makeBlock(
  payload: Uint8Array,
  { method, size }: { method: number; size: number },
): Uint8Array {
  const header = new BitWriter();
  header.skip(8 * CHECK_BYTES);
  header.writeUint(method, 8);
  header.writeUint(size, 24);
  header.writeUint(payload.length, 24);
  const block = concat([header.toBytes(), payload]);
  viewOf(block).setUint32(0, checkOf(block.subarray(CHECK_BYTES)));
  return block;
}

function checkOf(...parts: Uint8Array[]): number {
  return parseInt(md5Of(...parts).slice(0, 2 * CHECK_BYTES), 16);
}

/** Blocks that follow one another in an archive, and what they hold together. */
export interface BlockRun {
  position: number;
  storedBytes: number;
  byteLength: number;
  /** Present for audio. */
  format?: CramAudioFormat;
}

/** The content of each block. None is decoded before it has passed its check. */
export async function* readBlocks(input: Input, run: BlockRun): AsyncGenerator<Uint8Array> {
  const { format } = run, end = run.position + run.storedBytes;
  let { position, byteLength: left } = run;
  const damaged = (code: FlacErrorCode, fault: string): FlacError =>
    new FlacError(code, `The archive is damaged: the block at byte ${position} ${fault}`, {
      offset: position,
    });

  while (left > 0 || position < end) {
    const start = position + BLOCK_HEADER_BYTES;
    if (start > end) throw damaged("malformed", "is missing");
    const header = new Uint8Array(await input.read(position, BLOCK_HEADER_BYTES));
    const fields = new BitReader(header);
    const [check, method, size, length] = [32, 8, 24, 24].map((width) => fields.readUint(width));
    const fits = length > 0 && length <= size && start + length <= end &&
      size <= Math.min(left, MAX_CONTENT_BYTES) && size % (format ? sampleStride(format) : 1) === 0;
    if (!fits) throw damaged("malformed", "has impossible sizes");
    const payload = await input.read(start, length);
    if (checkOf(header.subarray(CHECK_BYTES), payload) !== check) {
      throw damaged("crc_mismatch", "fails its checksum");
    }
    const content = await decodePayload(payload, { method, size, format });
    if (!content) throw damaged("malformed", `does not decode to its ${size} bytes`);
    yield content;
    position = start + length;
    left -= size;
  }
}

async function decodePayload(
  payload: Uint8Array,
  { method, size, format }: { method: number; size: number; format?: CramAudioFormat },
): Promise<Uint8Array | undefined> {
  if (method === Method.stored) {
    return payload.length === size ? new Uint8Array(payload) : undefined;
  }
  if (method === Method.deflate) return await inflate(payload, size);
  if (method !== Method.flac || !format) return undefined;
  const pcm = decodeFrames(payload, { format, size });
  return pcm && fromCanonical(pcm, layoutOf(format));
}

function decodeFrames(
  frames: Uint8Array,
  { format, size }: { format: AudioFormat; size: number },
): Uint8Array | undefined {
  const decoder = new FrameDecoder(), pcm = new Uint8Array(size);
  let filled = 0;
  while (frames.length > 0) {
    const header = readFrameHeader(frames, format);
    if (typeof header === "string" || !sameFormat(header, format)) return undefined;
    const frame = decoder.decode(frames, header);
    if (frame === "incomplete" || "fault" in frame || filled + frame.pcm.length > size) {
      return undefined;
    }
    pcm.set(frame.pcm, filled);
    filled += frame.pcm.length;
    frames = frames.subarray(frame.byteLength);
  }
  return filled === size ? pcm : undefined;
}
