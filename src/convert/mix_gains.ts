/** How much of each input channel goes into each output channel. */
import { DEFAULT_MASKS } from "../formats/speakers.ts";
import type { AudioDescription } from "../formats/input_format.ts";
import { FlacError } from "../format/error.ts";

/** Sets of speakers, as bits of a WAVEFORMATEXTENSIBLE mask. */
const FRONT = 0xc7;
const LOW_FREQUENCY = 0x8;
const LEFT = 0x9251;
const RIGHT = 0x244a2;

/** What audio is, as far as its conversion depends on that. */
export type Convertible = Pick<
  AudioDescription,
  "format" | "channelMask" | "channelOrder" | "mayNameSpeakers" | "isScaled"
>;

/**
 * The speaker of each channel as a bit of a mask, or 0 if it has none. A header that names none is
 * taken for FLAC's order, but no channel is left out of a mix on such a guess.
 */
export function speakersToMix(
  { format: { channels }, channelMask, channelOrder, mayNameSpeakers }: Convertible,
): number[] {
  const isNamed = channelMask ?? !mayNameSpeakers;
  let rest = channelMask || (channelOrder ? 0 : DEFAULT_MASKS[channels]);
  return Array.from({ length: channels }, () => {
    const speaker = rest & -rest;
    rest -= speaker;
    return isNamed || speaker !== LOW_FREQUENCY ? speaker : 0;
  });
}

/**
 * A row of gains for each of `to` channels. As in ITU-R BS.775, a speaker loses 3 dB for being in
 * the middle and 3 dB for not being in front, and the low-frequency one is left out. No row adds up
 * to more than 1, so a mix cannot clip.
 */
export function mixGains(speakers: number[], to: number): number[][] {
  const from = speakers.length;
  if (from === to) return speakers.map((_, row) => speakers.map((_, i) => Number(i === row)));
  if (to > 2) {
    const message = `Cannot mix ${from} channels into ${to}: set to.channels to 1 or 2`;
    throw new FlacError("unsupported", message, { option: "to.channels" });
  }
  if (from === 1) return [[1], [1]];
  const [left, right] = [[LEFT, RIGHT], [RIGHT, LEFT]].map(([near, far]) =>
    speakers.map((speaker) => {
      if (speaker & (far | LOW_FREQUENCY)) return 0;
      // A channel with no speaker counts as one in the middle.
      return (speaker & near ? 1 : Math.SQRT1_2) * (speaker & FRONT ? 1 : Math.SQRT1_2);
    })
  );
  const rows = to === 1 ? [left.map((gain, i) => gain + right[i])] : [left, right];
  const most = Math.max(...rows.map((row) => row.reduce((sum, gain) => sum + gain)));
  return rows.map((row) => row.map((gain) => gain / most));
}
