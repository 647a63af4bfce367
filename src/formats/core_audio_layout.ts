/** Core Audio's channel layouts, as CAF, QuickTime and AIFF hold them. */
import { toHex, viewOf } from "../streams/bytes.ts";
import { type Speakers, speakersOf } from "./speakers.ts";

/** Three fields, and a description of each of eight channels. */
export const MAX_LAYOUT_BYTES = 12 + 8 * 20;

const DESCRIBED = 0, BITMAP = 1;

/**
 * The named layouts. Each hexadecimal digit is a channel, and gives its speaker's bit in a mask.
 * MPEG 6.1 A and 7.1 C are left out, since Apple and ffmpeg order their surround channels differently.
 */
const NAMED: Record<number, string> = {
  108: "0145", // Quadraphonic
  113: "012", // MPEG 3.0 A and B
  114: "201",
  115: "0128", // MPEG 4.0 A and B
  116: "2018",
  117: "0129a", // MPEG 5.0 A to D
  118: "019a2",
  119: "0219a",
  120: "2019a",
  121: "01239a", // MPEG 5.1 A to D
  122: "019a23",
  123: "0219a3",
  124: "2019a3",
  127: "267019a3", // MPEG 7.1 B
  131: "018", // ITU 2.1 and 2.2
  132: "019a",
  133: "013", // DVD 4 and 10
  136: "0123",
  142: "2019a83", // AAC 6.1
};

/**
 * The speakers of `layout`. If a mask cannot name them, the layout is kept as an order of channels,
 * under the name of its `container`.
 */
export function speakersOfLayout(
  layout: Uint8Array,
  { channels, container }: { channels: number; container: string },
): Speakers {
  const bits = layout.length < 12 ? [] : bitsOf(viewOf(layout));
  const speakers = bits.length === channels ? speakersOf(bits) : undefined;
  const channelOrder = `${container} ${toHex(layout)}`;
  return speakers ?? (channels > 2 ? { channelMask: 0, channelOrder } : {});
}

/** AIFF's channels are never reordered, so it takes only these, which are in a mask's order. */
const IN_MASK_ORDER = [108, 113, 115, 117, 121, 132];

/** The mask of AIFF's `layout`, or 0 if it has none. */
export function maskOfLayout(layout: Uint8Array): number {
  if (layout.length < 8) return 0;
  const view = viewOf(layout), kind = view.getUint16(0);
  if (kind === BITMAP) return view.getUint32(4);
  return IN_MASK_ORDER.includes(kind) ? bitsOf(view).reduce((mask, bit) => mask + bit) : 0;
}

function bitsOf(layout: DataView): number[] {
  const kind = layout.getUint16(0);
  if (kind === BITMAP) {
    return Array.from({ length: 18 }, (_, i) => layout.getUint32(4) & 1 << i).filter(Boolean);
  }
  if (kind !== DESCRIBED) return Array.from(NAMED[kind] ?? "", (digit) => 1 << parseInt(digit, 16));
  const labels: number[] = [];
  for (let at = 12; at + 20 <= layout.byteLength; at += 20) labels.push(layout.getUint32(at));
  // Labels 1 to 18 are a mask's speakers. Beside a rear pair, 33 and 34, 5 and 6 are at the sides.
  const moved: Record<number, number> = labels.includes(33) ? { 5: 10, 6: 11, 33: 5, 34: 6 } : {};
  return labels.map((label) => moved[label] ?? label)
    .map((label) => label >= 1 && label <= 18 ? 1 << label - 1 : 0);
}
