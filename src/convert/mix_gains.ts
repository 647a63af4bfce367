/** How much of each input channel goes into each output channel. */
import { DEFAULT_MASKS } from "../formats/speakers.ts";
import { FlacError } from "../format/error.ts";

/** Sets of speakers, as bits of a WAVEFORMATEXTENSIBLE mask. */
const FRONT = 0xc7;
const LOW_FREQUENCY = 0x8;
const LEFT = 0x9251;
const RIGHT = 0x244a2;

/**
 * A row of gains for each of `to` channels. As in ITU-R BS.775, a speaker loses 3 dB for being in
 * the middle and 3 dB for not being in front, and the low-frequency one is left out. No row adds up
 * to more than 1, so a mix cannot clip.
 */
export function mixGains(from: number, to: number, channelMask?: number): number[][] {
  const rowOf = (gain: (channel: number) => number): number[] =>
    Array.from({ length: from }, (_, channel) => gain(channel));
  if (from === to) return rowOf((i) => i).map((i) => rowOf((channel) => Number(channel === i)));
  if (to > 2) {
    const message = `Cannot mix ${from} channels into ${to}: set to.channels to 1 or 2`;
    throw new FlacError("unsupported", message, { option: "to.channels" });
  }
  if (from === 1) return [[1], [1]];
  const [left, right] = [[LEFT, RIGHT], [RIGHT, LEFT]].map(([near, far]) => {
    let rest = channelMask || DEFAULT_MASKS[from];
    return rowOf(() => {
      // A channel for which the mask has no bit left counts as one in the middle.
      const speaker = rest & -rest;
      rest -= speaker;
      if (speaker & (far | LOW_FREQUENCY)) return 0;
      return (speaker & near ? 1 : Math.SQRT1_2) * (speaker & FRONT ? 1 : Math.SQRT1_2);
    });
  });
  const rows = to === 1 ? [rowOf((i) => left[i] + right[i])] : [left, right];
  const most = Math.max(...rows.map((row) => row.reduce((sum, gain) => sum + gain)));
  return rows.map((row) => row.map((gain) => gain / most));
}
