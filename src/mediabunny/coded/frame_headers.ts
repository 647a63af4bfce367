/** The headers of MP3's frames and of AAC's in ADTS. */
import { FlacError } from "../../format/error.ts";
import type { CodecConfig } from "../../formats/codec.ts";

/** The bytes that {@linkcode frameAt} needs. */
export const HEADER_BYTES = 7;

export interface Frame {
  codec: "mp3" | "aac";
  /** In bytes, with the header. */
  length: number;
  /** The bits of the header that are the same in every frame of a stream. */
  kind: number;
}

/** In kbit/s, from index 1. */
const LAYER_3_RATES = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const LAYER_2_RATES = [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
const MPEG_2_RATES = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

/** The values of the header's fields. */
const MPEG_1 = 3, MPEG_2 = 2, NO_VERSION = 1;
const ADTS = 0, LAYER_3 = 1, LAYER_1 = 3, MONO = 3;

// deno-fmt-ignore
const AAC_SAMPLE_RATES = [
  96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350,
];

/** The frame whose header is at `at`, if one is. */
export function frameAt(bytes: Uint8Array, at: number): Frame | undefined {
  if (bytes[at] !== 0xff || at + HEADER_BYTES > bytes.length) return;
  const second = bytes[at + 1], third = bytes[at + 2];
  const version = second >> 3 & 3, layer = second >> 1 & 3;
  if (layer === ADTS) {
    const length = (bytes[at + 3] & 3) << 11 | bytes[at + 4] << 3 | bytes[at + 5] >> 5;
    const isSound = second >= 0xf0 && length > HEADER_BYTES && AAC_SAMPLE_RATES[third >> 2 & 15];
    const kind = 1 << 16 | (third & 0xfd) << 8 | bytes[at + 3] >> 6;
    return isSound ? { codec: "aac", length, kind } : undefined;
  }
  if (second < 0xe0 || version === NO_VERSION || layer === LAYER_1) return;
  const rates = version !== MPEG_1
    ? MPEG_2_RATES
    : layer === LAYER_3
    ? LAYER_3_RATES
    : LAYER_2_RATES;
  const samples = version !== MPEG_1 && layer === LAYER_3 ? 576 : 1152;
  const size = Math.floor(125 * samples * rates[(third >> 4) - 1] / mpegRate(second, third));
  const kind = (second & 0x1e) << 8 | third & 0x0c;
  return size > 0 ? { codec: "mp3", length: size + (third >> 1 & 1), kind } : undefined;
}

function mpegRate(second: number, third: number): number {
  const version = second >> 3 & 3;
  return [44100, 48000, 32000][third >> 2 & 3] /
    (version === MPEG_1 ? 1 : version === MPEG_2 ? 2 : 4);
}

/** What a frame's header says of its stream. */
export function configOf(bytes: Uint8Array, { codec }: Frame): CodecConfig {
  if (codec === "mp3") {
    return { sampleRate: mpegRate(bytes[1], bytes[2]), channels: bytes[3] >> 6 === MONO ? 1 : 2 };
  }
  const type = (bytes[2] >> 6) + 1, rate = bytes[2] >> 2 & 15;
  const layout = (bytes[2] & 1) << 2 | bytes[3] >> 6;
  if (layout === 0) throw unreadable("a layout of channels of its own");
  const description = Uint8Array.of(type << 3 | rate >> 1, rate << 7 | layout << 3);
  return { description, sampleRate: AAC_SAMPLE_RATES[rate], channels: layout === 7 ? 8 : layout };
}

/** What of a frame goes to its codec. */
export function packetOf(bytes: Uint8Array, { codec }: Frame): Uint8Array {
  if (codec === "mp3") return bytes;
  if (bytes[6] & 3) throw unreadable("several packets in a frame");
  const hasChecksum = !(bytes[1] & 1);
  return bytes.subarray(HEADER_BYTES + (hasChecksum ? 2 : 0));
}

function unreadable(what: string): FlacError {
  const message = `AAC in ADTS with ${what} cannot be read: convert it to WAV first`;
  return new FlacError("unsupported", message);
}

/** The size of the side information that starts the body of an MP3 frame. Layer II has none. */
export function sideInfoBytes(frame: Uint8Array): number {
  if ((frame[1] >> 1 & 3) !== LAYER_3) return 0;
  const isMono = frame[3] >> 6 === MONO;
  return (frame[1] >> 3 & 3) === MPEG_1 ? (isMono ? 17 : 32) : (isMono ? 9 : 17);
}
