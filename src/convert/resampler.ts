/** Changes the sample rate, in as many steps as keep each filter short. */
import type { Address } from "../kernel/exports.ts";
import type { Kernel } from "../kernel/kernel.ts";
import { startJob } from "../kernel/load.ts";
import { designFilter, tapsFor } from "./filter.ts";

/** Samples that are made where they are wanted, in their taker's job. It is valid until the next. */
export interface Piece {
  /** At most {@linkcode PIECE}. */
  count: number;
  /** Makes one channel, as 32-bit floats. */
  write(kernel: Kernel, channel: number): Address;
}

/** Takes the next samples of a stream, and gives those that they complete. */
export type Resampler = (piece: Piece, channels: number) => Iterable<Piece>;

/** Samples made at a time, since one may become a million. */
export const PIECE = 1 << 15;

/** The part of the lower rate that passes whole: 88% of its Nyquist frequency. */
const PASS = 0.44;

function gcd(a: number, b: number): number {
  return b ? gcd(b, a % b) : a;
}

/** A filter that makes `up` samples of every `down`, and falls from `pass` to `stop`. */
type Step = [up: number, down: number, pass: number, stop: number];

/**
 * The steps between two rates, of which only the ratio matters.
 *
 * A steep filter grows with the ratio, so from 3 up a gentle one first divides the rate by a whole
 * number. It may let through whatever will not fold back below the final Nyquist frequency.
 */
export function stepsBetween(from: number, to: number): Step[] {
  if (from === to) return [];
  const factor = Math.min(16, Math.floor(from / to / 1.5));
  const edge = Math.min(1, to / from), common = gcd(from, to);
  if (factor < 2) return [[to / common, from / common, PASS * edge, edge / 2]];
  return [[1, factor, PASS * edge, 1 / factor - edge / 2], ...stepsBetween(from, to * factor)];
}

/** The first (`side` is -1) or the last (1) sample of the input under the filters for one of the output. */
export function reachOf(steps: Step[], sample: number, side: -1 | 1): number {
  return steps.reduceRight((later, [up, down, pass, stop]) => {
    const sample = Math.max(0, later);
    // In two parts, since `sample * down` may pass 2^53.
    const middle = Math.floor(sample / up) * down + Math.floor(sample % up * down / up);
    return middle + side * tapsFor(pass, stop) / 2 + Number(side < 0);
  }, sample);
}

/**
 * Gives the output from sample `first` on. It takes the input from the first sample in reach of
 * that, or from its start. The last samples come out once enough silence has followed them.
 */
export function createResampler([step, ...later]: Step[], first: number): Resampler {
  const resample = createStep(step, Math.max(0, reachOf(later, first, -1)));
  if (later.length === 0) return resample;
  const rest = createResampler(later, first);
  return function* (piece: Piece, channels: number): Generator<Piece> {
    for (const slower of resample(piece, channels)) yield* rest(slower, channels);
  };
}

function createStep(step: Step, first: number): Resampler {
  const [up, down, pass, stop] = step, [table, taps, rows] = designFilter(pass, stop, up);
  // These last as long as the stream: fresh arrays would cost more than the filtering does.
  const held: Uint8Array[] = [];
  // Silence before the stream puts its first sample under the middle of the filter: no delay.
  let length = Math.max(0, -reachOf([step], first, -1)), phase = first % up * down % up;
  return function* (piece: Piece, channels: number): Generator<Piece> {
    for (let i = 0; i < channels; i++) {
      const kernel = startJob(), address = piece.write(kernel, i);
      held[i] ??= new Uint8Array(4 * (taps + PIECE));
      held[i].set(kernel.bytes.subarray(address, address + 4 * piece.count), 4 * length);
    }
    length += piece.count;
    for (
      let count;
      (count = Math.min(PIECE, Math.ceil(((length - taps + 1) * up - phase) / down))) > 0;
    ) {
      yield {
        count,
        write(kernel, channel): Address {
          const target = kernel.call.allocate(4 * count);
          const source = kernel.put(held[channel].subarray(0, 4 * length));
          kernel.call.resample(
            target,
            source,
            count,
            kernel.put(table),
            taps,
            rows,
            up,
            down,
            phase,
          );
          return target;
        },
      };
      phase += count * down;
      const used = Math.floor(phase / up);
      for (const plane of held) plane.copyWithin(0, 4 * used, 4 * length);
      length -= used;
      phase %= up;
    }
  };
}
