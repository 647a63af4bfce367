/** Conversions between canonical PCM and the other shapes that samples come in. */
import { type AudioFormat, sampleStride, sampleWidth } from "../format/audio_format.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";
import { Encoding } from "./abi.ts";
import type { Address } from "./exports.ts";
import type { Kernel } from "./kernel.ts";
import { startJob } from "./load.ts";

/** Values converted at a time. The kernel's memory never shrinks, so it must not follow the input. */
const PIECE = 1 << 14;

const ENCODINGS = {
  signed: Encoding.Signed,
  unsigned: Encoding.Unsigned,
  float: Encoding.Float,
  mulaw: Encoding.Mulaw,
  alaw: Encoding.Alaw,
};

/** The index of `clipped` in the kernel's `Layout`. */
const CLIPPED = 5;

function putLayout(kernel: Kernel, layout: PcmLayout): Address {
  const { encoding, endian, bytesPerSample, bitsPerSample, align } = layout;
  const padding = align === "high" ? 8 * bytesPerSample - bitsPerSample : 0;
  const bigEndian = Number(endian === "big");
  return kernel.putInts([
    ENCODINGS[encoding],
    bigEndian,
    bytesPerSample,
    padding,
    bitsPerSample,
    0,
  ]);
}

/** Whether any bytes in this layout are canonical PCM as they are. */
function isCanonical({ encoding, endian, bytesPerSample, bitsPerSample }: PcmLayout): boolean {
  return encoding === "signed" && bitsPerSample === 8 * bytesPerSample &&
    (endian === "little" || bytesPerSample === 1);
}

/** Canonical PCM. Where `badIndex` is not -1, the value at that index is no sample of its depth. */
interface Converted {
  pcm: Uint8Array;
  badIndex: number;
}

/** Converts whole samples, and counts the floats that it clips. It may return `bytes` itself. */
export function toCanonical(bytes: Uint8Array, layout: PcmLayout): Converted & { clipped: number } {
  if (isCanonical(layout)) return { pcm: bytes, clipped: 0, badIndex: -1 };
  const from = layout.bytesPerSample, to = sampleWidth(layout), total = bytes.length / from;
  const pcm = new Uint8Array(total * to);
  let clipped = 0;
  for (let done = 0; done < total; done += PIECE) {
    const count = Math.min(PIECE, total - done);
    const kernel = startJob();
    const struct = putLayout(kernel, layout), target = kernel.call.allocate(count * to);
    const source = kernel.put(bytes.subarray(done * from, (done + count) * from));
    const bad = kernel.call.toCanonical(target, source, count, struct);
    pcm.set(kernel.bytes.subarray(target, target + (bad < 0 ? count : bad) * to), done * to);
    clipped += kernel.ints[(struct >> 2) + CLIPPED];
    if (bad >= 0) return { pcm, clipped, badIndex: done + bad };
  }
  return { pcm, clipped, badIndex: -1 };
}

/** Converts to an integer layout. It may return `pcm` itself. */
export function fromCanonical(pcm: Uint8Array, layout: PcmLayout): Uint8Array {
  if (isCanonical(layout)) return pcm;
  const from = sampleWidth(layout), to = layout.bytesPerSample, total = pcm.length / from;
  const bytes = new Uint8Array(total * to);
  for (let done = 0; done < total; done += PIECE) {
    const count = Math.min(PIECE, total - done);
    const kernel = startJob();
    const target = kernel.call.allocate(count * to);
    const source = kernel.put(pcm.subarray(done * from, (done + count) * from));
    kernel.call.fromCanonical(target, source, count, putLayout(kernel, layout));
    bytes.set(kernel.bytes.subarray(target, target + count * to), done * to);
  }
  return bytes;
}

function splitChannels(pcm: Uint8Array, format: AudioFormat, floats: boolean): ArrayBuffer[] {
  const stride = sampleStride(format), count = pcm.length / stride, depth = format.bitsPerSample;
  const kernel = startJob();
  const source = kernel.put(pcm), target = kernel.call.allocate(4 * count);
  return Array.from({ length: format.channels }, (_, channel) => {
    kernel.call.unpack(target, source + channel * sampleWidth(format), count, stride, depth);
    if (floats) kernel.call.toFloats(target, count, depth);
    return kernel.take(target, 4 * count).buffer;
  });
}

/** The channels of one block. */
export function toPlanar(pcm: Uint8Array, format: AudioFormat): Int32Array<ArrayBuffer>[] {
  return splitChannels(pcm, format, false).map((buffer) => new Int32Array(buffer));
}

/** The channels of one block, from -1 to 1. */
export function toPlanarFloat(pcm: Uint8Array, format: AudioFormat): Float32Array<ArrayBuffer>[] {
  return splitChannels(pcm, format, true).map((buffer) => new Float32Array(buffer));
}

/** Interleaves the channels of one block, which must be of one length. */
export function fromPlanar(channels: readonly Int32Array[], format: AudioFormat): Converted {
  const stride = sampleStride(format), count = channels[0].length, depth = format.bitsPerSample;
  const kernel = startJob();
  const target = kernel.call.allocate(count * stride);
  for (const [channel, samples] of channels.entries()) {
    const first = target + channel * sampleWidth(format);
    const bad = kernel.call.pack(first, kernel.putInts(samples), count, stride, depth);
    if (bad >= 0) return { pcm: new Uint8Array(0), badIndex: bad * channels.length + channel };
  }
  return { pcm: kernel.take(target, count * stride), badIndex: -1 };
}
