import type { WarningHandler } from "../format/warning.ts";
import { findBlock, type MetadataBlock } from "../metadata/blocks/block.ts";
import { mergeTags, tagValues } from "../metadata/tags/tags.ts";

/** What some audio says of its channels. With no field, they are in FLAC's own order. */
export interface Speakers {
  /** The speakers, as in WAVEFORMATEXTENSIBLE. 0 assigns none. */
  channelMask?: number;
  /** Names an order of channels that no mask can state, as the tag for it does. */
  channelOrder?: string;
  /** For each speaker of the mask, its channel in the input, if the reader must reorder them. */
  sources?: number[];
}

export const CHANNEL_MASK_TAG = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
/** Records an order of channels that no mask can state. */
export const CHANNEL_ORDER_TAG = "CHANNEL_ORDER";

/** The speakers that FLAC's channels stand for, by channel count (RFC 9639, section 9.1.3). */
export const DEFAULT_MASKS: readonly number[] = [
  0,
  0x4,
  0x3,
  0x7,
  0x33,
  0x607,
  0x60f,
  0x70f,
  0x63f,
];

/** The speakers that a stream's tags state (RFC 9639, section 8.6.2), if they do. 0 assigns none. */
export function channelMaskOf(blocks: readonly MetadataBlock[]): number | undefined {
  const tags = findBlock(mergeTags(blocks), "vorbis-comment");
  const [value = ""] = tagValues(tags, CHANNEL_MASK_TAG);
  return /^0x0*[\da-f]{1,8}\s*$/i.test(value) ? Number(value) : undefined;
}

/** All that the tags among `blocks` say of the speakers. */
export function speakersIn(blocks: readonly MetadataBlock[]): Speakers {
  const [channelOrder] = tagValues(findBlock(blocks, "vorbis-comment"), CHANNEL_ORDER_TAG);
  return { channelMask: channelMaskOf(blocks), channelOrder };
}

/** Warns of an order of channels that no mask can state, unless the input's own tags record it. */
export function warnOfOrder(
  { channelOrder, metadata }: Speakers & { metadata: readonly MetadataBlock[] },
  onWarning: WarningHandler | undefined,
): void {
  if (!channelOrder || speakersIn(metadata).channelOrder === channelOrder) return;
  const message = "The input's order of channels may not be FLAC's: it is kept, and FLAC gets a " +
    `${CHANNEL_ORDER_TAG} tag`;
  onWarning?.({ code: "channel_order", message });
}

/** A mask as its tag states it. */
export function maskText(mask: number): string {
  return `0x${mask.toString(16).toUpperCase().padStart(4, "0")}`;
}

/** Whether frame headers alone would send the channels to other speakers than `mask` does. */
export function needsMaskTag(mask: number, channels: number): boolean {
  // Many programs leave the mask of plain mono and stereo at 0.
  if (mask === 0) return channels > 2;
  // The last two of five or six channels are "back/surround", which is either pair.
  return mask !== DEFAULT_MASKS[channels] && mask !== { 5: 0x37, 6: 0x3f }[channels];
}

/**
 * The speakers of channels that are for `bits` of a mask, one each, in the order of the input. It
 * gives nothing if a channel has no speaker, or two have the same.
 */
export function speakersOf(bits: readonly number[]): Speakers | undefined {
  if (new Set([0, ...bits]).size <= bits.length) return undefined;
  const sources = [...bits].sort((a, b) => a - b).map((bit) => bits.indexOf(bit));
  const channelMask = bits.reduce((mask, bit) => mask + bit);
  return sources.some((source, i) => source !== i) ? { channelMask, sources } : { channelMask };
}
