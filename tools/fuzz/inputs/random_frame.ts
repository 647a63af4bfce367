/** Valid frames with any coding that the format allows, written without the kernel. */
import { BitWriter } from "../../../src/bits/bit_writer.ts";
import type { AudioFormat } from "../../../src/format/audio_format.ts";
import { bytesOf } from "../../../tests/support/containers.ts";
import { pcmOf } from "../../../tests/support/signals.ts";
import type { Random } from "../random.ts";
import { withCrc16, withCrc8 } from "./checksums.ts";

interface Place {
  format: AudioFormat;
  blockSize: number;
  number: number;
  variable: boolean;
}

const FIXED_COEFFICIENTS = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];

/** Silence, a constant, a tone or noise, up to full scale, and at times with wasted bits. */
export function randomSignal(random: Random, length: number, bits: number): number[] {
  const step = 2 ** (random.oneIn(5) ? random.below(bits) : 0), limit = 2 ** (bits - 1) / step;
  const loudness = random.oneIn(3) ? 2 * limit : random.size(limit);
  const pitch = random.pick([0, 0.01, 0.3, 3]);
  const noise = random.pick([0, 2, random.size(limit), 2 * limit]);
  return Array.from({ length }, (_, i) => {
    const value = Math.round(loudness * Math.cos(i * pitch) + random.below(noise) - noise / 2);
    return Math.max(-limit, Math.min(limit - 1, value)) * step;
  });
}

/** A frame, and the canonical PCM that it must decode to. */
export function randomFrame(random: Random, place: Place): { frame: Uint8Array; pcm: Uint8Array } {
  const { format, blockSize } = place, depth = format.bitsPerSample;
  const channels = Array.from(
    { length: format.channels },
    () => randomSignal(random, blockSize, depth),
  );
  const stereo = format.channels === 2 ? random.below(4) : 0;
  const writer = new BitWriter();
  if (stereo === 0) {
    for (const samples of channels) writeSubframe(writer, random, { samples, depth });
  } else {
    const [left, right] = channels;
    const side = left.map((value, i) => value - right[i]);
    const mid = left.map((value, i) => Math.floor((value + right[i]) / 2));
    for (const samples of [[left, side], [side, right], [mid, side]][stereo - 1]) {
      writeSubframe(writer, random, { samples, depth: depth + Number(samples === side) });
    }
  }
  const header = frameHeader(random, place, stereo ? 7 + stereo : format.channels - 1);
  const pcm = pcmOf(format, blockSize, (i, channel) => channels[channel][i]);
  return { frame: withCrc16(bytesOf(header, writer.toBytes())), pcm };
}

function frameHeader(random: Random, place: Place, channelCode: number): Uint8Array {
  const { format: { sampleRate, bitsPerSample }, blockSize } = place;
  const common = [0, 192, 576, 1152, 2304, 4608, 0, 0, 256, 512, 1024, 2048, 4096];
  const sizeCode = Math.max(0, common.indexOf(blockSize)) || (blockSize > 256 ? 7 : 6);
  const size = [blockSize - 1 >> 8, blockSize - 1].slice(
    sizeCode === 7 ? 0 : sizeCode === 6 ? 1 : 2,
  );
  const rate = sampleRate < 65536 && !random.oneIn(4) ? [sampleRate >> 8, sampleRate] : [];
  const depthCode = Math.max(0, [0, 8, 12, 0, 16, 20, 24, 32].indexOf(bitsPerSample));
  const codes = [sizeCode << 4 | (rate.length ? 13 : 0), channelCode << 4 | depthCode << 1];
  const sync = [0xff, place.variable ? 0xf9 : 0xf8];
  return withCrc8(bytesOf(sync, codes, codedNumber(place.number), size, rate));
}

function codedNumber(value: number): number[] {
  if (value < 128) return [value];
  const tail: number[] = [];
  for (; tail.length === 0 || value >= 64 >> tail.length; value = Math.floor(value / 64)) {
    tail.unshift(0x80 | value % 64);
  }
  return [0xff80 >> tail.length | value, ...tail];
}

function writeSubframe(
  writer: BitWriter,
  random: Random,
  signal: { samples: number[]; depth: number },
): void {
  let { samples, depth } = signal;
  while (depth > 1 && samples.every((value) => value % 2 === 0) && !random.oneIn(8)) {
    samples = samples.map((value) => value / 2);
    depth--;
  }
  const begin = (type: number, stored: number[]): void => {
    writer.writeUint(type << 1 | Number(depth < signal.depth), 8);
    if (depth < signal.depth) writer.writeUnary(signal.depth - depth - 1);
    for (const value of stored) writer.writeInt(value, depth);
  };
  if (random.oneIn(2) && samples.every((value) => value === samples[0])) {
    return begin(0, [samples[0]]);
  }

  const isLpc = !random.oneIn(3), precision = random.between(1, 15);
  const order = Math.min(samples.length, isLpc ? random.between(1, 32) : random.below(5));
  const shift = isLpc ? random.pick([random.below(16), precision, 15]) : 0;
  const coefficients = isLpc
    ? Array.from({ length: order }, () => random.below(2 ** precision) - 2 ** (precision - 1))
    : FIXED_COEFFICIENTS[order];
  // 15-bit weights, 33-bit samples and 32 terms stay within a double's 53 bits.
  const residual = samples.slice(order).map((value, i) => {
    const sum = coefficients.reduce(
      (sum, weight, j) => sum + weight * samples[order + i - 1 - j],
      0,
    );
    return value - Math.floor(sum / 2 ** shift);
  });
  if (random.oneIn(8) || residual.some((value) => Math.abs(value) >= 2 ** 31)) {
    return begin(1, samples);
  }
  begin(isLpc ? 31 + order : 8 + order, samples.slice(0, order));
  if (isLpc) {
    writer.writeUint(precision - 1 << 5 | shift, 9);
    for (const weight of coefficients) writer.writeInt(weight, precision);
  }
  writeResidual(writer, random, { residual, order });
}

function writeResidual(
  writer: BitWriter,
  random: Random,
  { residual, order }: { residual: number[]; order: number },
): void {
  const blockSize = residual.length + order;
  let partitionOrder = random.size(15);
  while (blockSize % 2 ** partitionOrder || blockSize >> partitionOrder < order) partitionOrder--;
  const isWide = residual.some((value) => Math.abs(value) >= 2 ** 30);
  const parameterBits = isWide ? 5 : random.between(4, 5), escape = 2 ** parameterBits - 1;
  writer.writeUint(parameterBits - 4 << 4 | partitionOrder, 6);
  for (let size = blockSize >> partitionOrder, start = 0; start < blockSize; start += size) {
    const values = residual.slice(Math.max(0, start - order), start + size - order);
    const folded = values.map((value) => value < 0 ? -2 * value - 1 : 2 * value);
    const width = 32 - Math.clz32(folded.reduce((a, b) => a | b, 0));
    const parameter = Math.min(escape - 1, Math.max(0, width - random.size(8)));
    if (width < 32 && (random.oneIn(6) || width - parameter > 8)) {
      writer.writeUint(escape << 5 | width, parameterBits + 5);
      if (width > 0) values.forEach((value) => writer.writeInt(value, width));
      continue;
    }
    writer.writeUint(parameter, parameterBits);
    for (const value of folded) {
      writer.writeUnary(Math.floor(value / 2 ** parameter));
      if (parameter > 0) writer.writeUint(value % 2 ** parameter, parameter);
    }
  }
}
