/** Conversions between canonical PCM and the other shapes that samples come in. */
import { type AudioFormat, sampleStride, sampleWidth } from "../format/audio_format.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";
import { Encoding } from "./abi.ts";
import type { Address } from "./exports.ts";
import { LAYOUT } from "./generated/structs.ts";
import type { Kernel } from "./kernel.ts";
import { startJob } from "./load.ts";
import type { Md5 } from "./md5.ts";

/** Values converted at a time. The kernel's memory never shrinks, so it must not follow the input. */
const PIECE = 1 << 14;

const ENCODINGS = {
  signed: Encoding.Signed,
  unsigned: Encoding.Unsigned,
  float: Encoding.Float,
  mulaw: Encoding.Mulaw,
  alaw: Encoding.Alaw,
};

function putLayout(kernel: Kernel, layout: PcmLayout): Address {
  const { encoding, endian, bytesPerSample, bitsPerSample, align } = layout;
  const address = kernel.call.allocate(4 * LAYOUT.words), at = address >> 2;
  const ints = kernel.ints.fill(0, at, at + LAYOUT.words), field = LAYOUT.ints;
  ints[at + field.encoding] = ENCODINGS[encoding];
  ints[at + field.bigEndian] = Number(endian === "big");
  ints[at + field.width] = bytesPerSample;
  ints[at + field.padding] = align === "high" ? 8 * bytesPerSample - bitsPerSample : 0;
  ints[at + field.depth] = bitsPerSample;
  return address;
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

/** How many values were clipped, and the greatest, as a multiple of the largest sample. */
export interface Clips {
  count: number;
  peak: number;
}

/**
 * Converts whole samples. Floats are multiplied by `gain`, and those that it clips are added to
 * `clips`. It may return `bytes` itself.
 */
export function toCanonical(
  bytes: Uint8Array,
  layout: PcmLayout,
  { gain = 1, clips = { count: 0, peak: 0 } }: { gain?: number; clips?: Clips } = {},
): Converted {
  if (isCanonical(layout)) return { pcm: bytes, badIndex: -1 };
  const from = layout.bytesPerSample, to = sampleWidth(layout), total = bytes.length / from;
  const pcm = new Uint8Array(total * to);
  for (let done = 0; done < total; done += PIECE) {
    const count = Math.min(PIECE, total - done);
    const kernel = startJob();
    const struct = putLayout(kernel, layout), target = kernel.call.allocate(count * to);
    const source = kernel.put(bytes.subarray(done * from, (done + count) * from));
    new Float32Array(kernel.bytes.buffer, struct)[LAYOUT.floats.gain] = gain;
    const bad = kernel.call.toCanonical(target, source, count, struct);
    pcm.set(kernel.bytes.subarray(target, target + (bad < 0 ? count : bad) * to), done * to);
    clips.count += kernel.ints[(struct >> 2) + LAYOUT.ints.clipped];
    clips.peak = Math.max(clips.peak, kernel.call.takePeak());
    if (bad >= 0) return { pcm, badIndex: done + bad };
  }
  return { pcm, badIndex: -1 };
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

/** The bytes from one of the kernel's planes to the next, which are whole vectors. */
function planeBytes(count: number): number {
  return 4 * (count + 3 & ~3);
}

function splitChannels(
  pcm: Uint8Array,
  format: AudioFormat,
  { floats, md5 }: { floats?: boolean; md5?: Md5 },
): ArrayBuffer[] {
  const { channels, bitsPerSample } = format;
  const count = pcm.length / sampleStride(format), pitch = planeBytes(count);
  const kernel = startJob();
  const address = kernel.put(pcm), planes = kernel.call.allocate(channels * pitch);
  const split = (): boolean => {
    kernel.call.deinterleave(planes, address, count, channels, bitsPerSample);
    return true;
  };
  if (md5) md5.updateDuring(kernel, { address, length: pcm.length }, split);
  else split();
  if (floats) kernel.call.toFloats(planes, channels * pitch / 4, bitsPerSample);
  const buffers = [];
  for (let i = 0; i < channels; i++) {
    buffers.push(kernel.take(planes + i * pitch, 4 * count).buffer);
  }
  return buffers;
}

/** The channels of one block. Its bytes are added to `md5` on the way. */
export function toPlanar(
  pcm: Uint8Array,
  format: AudioFormat,
  md5?: Md5,
): Int32Array<ArrayBuffer>[] {
  return splitChannels(pcm, format, { md5 }).map((buffer) => new Int32Array(buffer));
}

/** The channels of one block, from -1 to 1. */
export function toPlanarFloat(pcm: Uint8Array, format: AudioFormat): Float32Array<ArrayBuffer>[] {
  return splitChannels(pcm, format, { floats: true }).map((buffer) => new Float32Array(buffer));
}

/** Puts the channels of one block, which must be of one length, into a job as canonical PCM. */
export function putPlanar(
  kernel: Kernel,
  channels: readonly Int32Array[],
  format: AudioFormat,
): { address: Address; badIndex: number } {
  const count = channels[0].length, pitch = planeBytes(count);
  const planes = kernel.call.allocate(channels.length * pitch);
  const address = kernel.call.allocate(count * sampleStride(format));
  channels.forEach((samples, i) => kernel.ints.set(samples, planes + i * pitch >> 2));
  const depth = format.bitsPerSample;
  return {
    address,
    badIndex: kernel.call.interleave(address, planes, count, channels.length, depth),
  };
}

/** Interleaves the channels of one block, which must be of one length. */
export function fromPlanar(channels: readonly Int32Array[], format: AudioFormat): Converted {
  const kernel = startJob();
  const { address, badIndex } = putPlanar(kernel, channels, format);
  const length = badIndex < 0 ? channels[0].length * sampleStride(format) : 0;
  return { pcm: kernel.take(address, length), badIndex };
}
