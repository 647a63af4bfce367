/** The orders in which codecs keep their channels, by channel count, as bits of a channel mask. */
const L = 0x1, R = 0x2, C = 0x4, LFE = 0x8, BL = 0x10, BR = 0x20;
const LC = 0x40, RC = 0x80, BC = 0x100, SL = 0x200, SR = 0x400;

type Orders = Record<number, readonly number[] | undefined>;

/** Section 4.3.9 of the Vorbis I specification, which Opus follows. */
export const VORBIS_SPEAKERS: Orders = {
  3: [L, C, R],
  4: [L, R, BL, BR],
  5: [L, C, R, BL, BR],
  6: [L, C, R, BL, BR, LFE],
  7: [L, C, R, SL, SR, BC, LFE],
  8: [L, C, R, SL, SR, BL, BR, LFE],
};

export const ALAC_SPEAKERS: Orders = {
  3: [C, L, R],
  4: [C, L, R, BC],
  5: [C, L, R, BL, BR],
  6: [C, L, R, BL, BR, LFE],
  7: [C, L, R, BL, BR, BC, LFE],
  8: [C, LC, RC, L, R, BL, BR, LFE],
};

/** By channel configuration, as the package gives them: it has reordered all but the last. */
export const AAC_SPEAKERS: Orders = {
  3: [L, R, C],
  4: [L, R, C, BC],
  5: [L, R, C, BL, BR],
  6: [L, R, C, LFE, BL, BR],
  7: [C, L, R, SL, SR, BL, BR, LFE],
};
