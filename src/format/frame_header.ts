import { type AudioFormat, MAX_BLOCK_SIZE } from "./audio_format.ts";
import { STEREO_MODES, type StereoMode } from "./subframe.ts";

/**
 * A frame header (RFC 9639, section 9.1).
 *
 * | Bits   | Field                                  |
 * | ------ | -------------------------------------- |
 * | 15     | sync code                              |
 * | 1      | variable block size                    |
 * | 4, 4   | block size code, sample rate code      |
 * | 4, 3   | channels and stereo mode, depth code   |
 * | 1      | zero                                   |
 * | 8–56   | coded number                           |
 * | 0–16   | block size, if its code says so        |
 * | 0–16   | sample rate, if its code says so       |
 * | 8      | CRC-8                                  |
 */
export interface FrameHeader extends AudioFormat {
  /** The blocking strategy bit. */
  variableBlockSize: boolean;
  /** The frame's number or, with variable block sizes, that of its first sample. */
  codedNumber: number;
  /** Samples in each channel. */
  blockSize: number;
  /** How the subframes stand for the channels. */
  stereoMode: StereoMode;
  /** The block size bits. One size can be written in up to three ways. */
  blockSizeCode: number;
  /** The sample rate bits: 0 refers to STREAMINFO. */
  sampleRateCode: number;
  /** The bit depth bits: 0 refers to STREAMINFO. */
  bitDepthCode: number;
  /** The size of the header, CRC-8 included. */
  byteLength: number;
}

/** Why some bytes are not a frame header. A search for one meets many, so none is thrown. */
export type HeaderFault =
  | "incomplete"
  | "no sync code"
  | "reserved value"
  | "bad coded number"
  | "bad CRC-8"
  | "needs STREAMINFO";

export const MAX_FRAME_HEADER_BYTES = 16;

// Indexed by code. Zero stands where the value is elsewhere, or the code is reserved.
const SAMPLE_RATES = [
  0,
  88200,
  176400,
  192000,
  8000,
  16000,
  22050,
  24000,
  32000,
  44100,
  48000,
  96000,
];
const BIT_DEPTHS = [0, 8, 12, 0, 16, 20, 24, 32];

/** The shortest code that carries `sampleRate` in a frame header, or 0 if none can. */
export function sampleRateCode(sampleRate: number): number {
  const common = SAMPLE_RATES.indexOf(sampleRate);
  if (common >= 0) return common;
  if (sampleRate % 1000 === 0 && sampleRate <= 255_000) return 12;
  if (sampleRate <= 0xffff) return 13;
  return sampleRate % 10 === 0 && sampleRate <= 655_350 ? 14 : 0;
}

/** The code that carries `bitsPerSample` in a frame header, or 0 if none can. */
export function bitDepthCode(bitsPerSample: number): number {
  return Math.max(0, BIT_DEPTHS.indexOf(bitsPerSample));
}

function crc8(bytes: Uint8Array, length: number): number {
  let crc = 0;
  for (let i = 0; i < length; i++) {
    // Modulo x^8 + x^2 + x + 1, a shift by eight bits is a product with x^2 + x + 1.
    const byte = crc ^ bytes[i];
    const product = byte ^ byte << 1 ^ byte << 2;
    const carry = product >> 8;
    crc = (product ^ carry ^ carry << 1 ^ carry << 2) & 0xff;
  }
  return crc;
}

/** Reads the header at the start of `bytes`. `stream` supplies what a header may leave out. */
export function readFrameHeader(
  bytes: Uint8Array,
  stream?: AudioFormat,
): FrameHeader | HeaderFault {
  if (bytes.length > 0 && bytes[0] !== 0xff) return "no sync code";
  if (bytes.length > 1 && bytes[1] >> 1 !== 0x7c) return "no sync code";
  if (bytes.length < 5) return "incomplete";
  const blockSizeCode = bytes[2] >> 4;
  const sampleRateCode = bytes[2] & 15;
  const channelCode = bytes[3] >> 4;
  const bitDepthCode = bytes[3] >> 1 & 7;
  if (
    blockSizeCode === 0 || sampleRateCode === 15 || channelCode > 10 || bitDepthCode === 3 ||
    bytes[3] & 1
  ) return "reserved value";

  const leadingOnes = Math.clz32(~bytes[4] << 24 | 1 << 23);
  if (leadingOnes === 1 || leadingOnes === 8) return "bad coded number";
  const blockSizeAt = 4 + Math.max(1, leadingOnes);
  const sampleRateAt = blockSizeAt + (blockSizeCode === 6 ? 1 : blockSizeCode === 7 ? 2 : 0);
  const crcAt = sampleRateAt + (sampleRateCode === 12 ? 1 : sampleRateCode > 12 ? 2 : 0);
  if (bytes.length <= crcAt) return "incomplete";

  let codedNumber = bytes[4] & 0x7f >> leadingOnes;
  for (let i = 5; i < blockSizeAt; i++) {
    if (bytes[i] >> 6 !== 2) return "bad coded number";
    codedNumber = codedNumber * 64 + (bytes[i] & 63);
  }
  if (crc8(bytes, crcAt) !== bytes[crcAt]) return "bad CRC-8";

  const blockSize = commonBlockSize(blockSizeCode) ?? field(bytes, blockSizeAt, sampleRateAt) + 1;
  if (blockSize > MAX_BLOCK_SIZE) return "reserved value";
  const sampleRate = sampleRateCode >= 12
    ? field(bytes, sampleRateAt, crcAt) * [1000, 1, 10][sampleRateCode - 12]
    : SAMPLE_RATES[sampleRateCode] || stream?.sampleRate;
  const bitsPerSample = BIT_DEPTHS[bitDepthCode] || stream?.bitsPerSample;
  if (sampleRate === undefined || bitsPerSample === undefined) return "needs STREAMINFO";

  return {
    sampleRate,
    channels: channelCode < 8 ? channelCode + 1 : 2,
    bitsPerSample,
    variableBlockSize: (bytes[1] & 1) === 1,
    codedNumber,
    blockSize,
    stereoMode: STEREO_MODES[Math.max(0, channelCode - 7)],
    blockSizeCode,
    sampleRateCode,
    bitDepthCode,
    byteLength: crcAt + 1,
  };
}

function commonBlockSize(code: number): number | undefined {
  if (code === 1) return 192;
  if (code <= 5) return 144 << code;
  return code >= 8 ? 1 << code : undefined;
}

/** A big-endian number of one or two bytes. */
function field(bytes: Uint8Array, start: number, end: number): number {
  return end - start === 1 ? bytes[start] : bytes[start] << 8 | bytes[start + 1];
}
