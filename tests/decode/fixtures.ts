/** FLAC written the plainest way, by code that shares nothing with the frame coder under test. */
import assert from "node:assert/strict";
import { OggWriter } from "../../src/ogg/ogg_writer.ts";
import { FlacError, type FlacErrorCode } from "../../src/format/error.ts";
import { type StreamInfo, UNKNOWN_MD5 } from "../../src/format/stream_info.ts";
import type { MetadataBlock } from "../../src/metadata/blocks/block.ts";
import { serializeBlocks, serializeMetadata } from "../../src/metadata/blocks/block_bytes.ts";
import { concat } from "../../src/streams/bytes.ts";
import { crc16, crc8 } from "../support/crc.ts";
import { CD, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";

/** The STREAMINFO of a stream that went to a pipe. */
export const UNSTATED = { totalSamples: 0, md5: UNKNOWN_MD5 };

function codedNumber(value: number) {
  if (value < 128) return [value];
  const bytes: number[] = [];
  do {
    bytes.unshift(0x80 | value % 64);
    value = Math.floor(value / 64);
  } while (value >= 64 >> bytes.length);
  return [0xff80 >> bytes.length & 0xff | value, ...bytes];
}

type FrameOptions = { number: number; format?: typeof CD; variable?: boolean };

export function frameHeader(blockSize: number, { number, format = CD, variable }: FrameOptions) {
  const depthCode = [1, 4, 6, 7][format.bitsPerSample / 8 - 1];
  const start = [0xff, variable ? 0xf9 : 0xf8, 0x7d, format.channels - 1 << 4 | depthCode << 1];
  const fields = [blockSize - 1, format.sampleRate].flatMap((value) => [value >> 8, value & 255]);
  const header = [...start, ...codedNumber(number), ...fields];
  return Uint8Array.from([...header, crc8(header)]);
}

/** A frame of verbatim subframes, or of constant ones for silence. */
export function frameOf(pcm: Uint8Array, options: FrameOptions) {
  const { channels, bitsPerSample } = options.format ?? CD;
  const width = bitsPerSample / 8;
  const blockSize = pcm.length / width / channels;
  const silent = pcm.every((byte) => byte === 0);
  const bytes = [...frameHeader(blockSize, options)];
  for (let channel = 0; channel < channels; channel++) {
    bytes.push(silent ? 0 : 2);
    for (let i = 0; i < (silent ? 1 : blockSize); i++) {
      for (let byte = width; byte--;) bytes.push(pcm[(i * channels + channel) * width + byte]);
    }
  }
  const sum = crc16(bytes);
  bytes.push(sum >> 8, sum & 255);
  return Uint8Array.from(bytes);
}

type StreamOptions = {
  format?: typeof CD;
  length?: number;
  seed?: number;
  pcm?: Uint8Array;
  /** Taken in turn. */
  blockSizes?: number[];
  numbering?: "frames" | "samples" | "samples, unflagged";
  firstNumber?: number;
  info?: Partial<StreamInfo>;
  blocks?: MetadataBlock[];
};

/** A stream and its parts. By default it is 1000 samples of CD audio in ten frames. */
export function flacOf(options: StreamOptions = {}) {
  const { format = CD, blockSizes = [100], numbering = "frames", firstNumber = 0 } = options;
  const pcm = options.pcm ?? music(format, options.length ?? 1000, options.seed);
  const stride = format.channels * format.bitsPerSample / 8;
  const frames: Uint8Array[] = [];
  const sizes: { byteLength: number; blockSize: number }[] = [];
  for (let sample = 0; sample * stride < pcm.length;) {
    const end = sample + blockSizes[frames.length % blockSizes.length];
    const block = pcm.subarray(sample * stride, end * stride);
    const number = firstNumber + (numbering === "frames" ? frames.length : sample);
    frames.push(frameOf(block, { number, format, variable: numbering === "samples" }));
    sizes.push({ byteLength: frames.at(-1)!.length, blockSize: block.length / stride });
    sample = end;
  }
  const streamInfo = {
    minBlockSize: Math.min(...blockSizes),
    maxBlockSize: Math.max(...blockSizes),
    minFrameSize: 0,
    maxFrameSize: 0,
    ...format,
    totalSamples: pcm.length / stride,
    md5: md5(pcm),
    ...options.info,
  };
  const blocks: MetadataBlock[] = [{ type: "streaminfo", ...streamInfo }, ...options.blocks ?? []];
  const head = serializeMetadata(blocks);
  return {
    pcm,
    head,
    frames,
    blocks,
    streamInfo,
    flac: concat([head, ...frames]),
    offsetOf: (frame: number) => head.length + concat(frames.slice(0, frame)).length,
    slice: (start: number, end = Infinity) => pcm.slice(start * stride, end * stride),
    /** The header pages, and then a page for each frame. */
    pages(serialNumber = 1) {
      const writer = new OggWriter({ serialNumber });
      const header = writer.header(serializeBlocks(blocks));
      const audio = frames.map((bytes, i) =>
        writer.frames({ bytes, frames: [sizes[i]] }, i < frames.length - 1)
      );
      return [header, ...audio, writer.finish()];
    },
  };
}

export function flipped(bytes: Uint8Array, at: number, mask = 1) {
  const copy = bytes.slice();
  copy[at] ^= mask;
  return copy;
}

/** A validator for `assert.throws` and `assert.rejects`. */
export function flacError(
  code: FlacErrorCode,
  { message, ...fields }: { message?: RegExp; offset?: number; sample?: number } = {},
) {
  return (error: unknown) => {
    assert(error instanceof FlacError, String(error));
    assert.equal(error.code, code, error.message);
    if (message) assert.match(error.message, message);
    for (const [key, value] of Object.entries(fields)) assert.equal(error[key as "offset"], value);
    return true;
  };
}
