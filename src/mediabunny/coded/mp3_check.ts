/** What an MP3 holds to show its own damage: the count and sums of its first frame, and CRCs. */
import { FlacError } from "../../format/error.ts";
import { fromLatin1, spells } from "../../streams/bytes.ts";
import { type Pass, uintAt } from "../container.ts";
import { frameAt, HEADER_BYTES, sideInfoBytes } from "./frame_headers.ts";

/** What a frame that holds no audio says of those that follow it. */
export interface Summary {
  /** Their count, or 0 if it is not stated. */
  frames: number;
  /** The samples to drop from the start of what they decode to, and from the end. */
  delay: number;
  padding: number;
  /** Their CRC, and whether this frame passes its own. */
  sums?: { audio: number; isIntact: boolean };
}

/** The samples by which an MP3 decoder's output lags, which LAME's numbers leave out. */
const DECODER_DELAY = 529;
const VBRI_AT = 36;
/** The sizes of Xing's fields, each of which has a flag: frames, bytes, a seek table, quality. */
const XING_FIELDS = [4, 4, 100, 4], ALL_FIELDS = 15;
/** Where LAME's extension starts, behind all of those, and the places of its own fields. */
const LAME_AT = 120, DELAY_AT = 21, BYTES_AT = 28, AUDIO_CRC_AT = 32, OWN_CRC_AT = 34;

/** Reads an MP3 frame that is a Xing, Info or VBRI header, with LAME's extension if it has one. */
export function summaryIn(frame: Uint8Array): Summary | undefined {
  const sideInfo = sideInfoBytes(frame), at = 4 + sideInfo;
  if (sideInfo === 0) return;
  if (spells(frame, "VBRI", VBRI_AT)) {
    return { frames: uintAt(frame, VBRI_AT + 14), delay: 0, padding: 0 };
  }
  // Two marks of three will do, or else one flipped bit would make audio of the frame.
  const flags = uintAt(frame, at + 4), bytes = uintAt(frame, at + 12);
  const isNamed = spells(frame, "Xing", at) || spells(frame, "Info", at);
  if (!isNamed && flags !== ALL_FIELDS) return;
  const isBlank = !frame.subarray(6, at).some(Boolean);
  const hasSums = bytes > 0 && bytes === uintAt(frame, at + LAME_AT + BYTES_AT);
  if ([isNamed, isBlank, hasSums].filter(Boolean).length < 2) return;

  const frames = flags & 1 ? uintAt(frame, at + 8) : 0;
  const lame = XING_FIELDS.reduce((at, size, bit) => flags >> bit & 1 ? at + size : at, at + 8);
  const sums = hasSums ? sumsOf(frame, at + LAME_AT) : undefined;
  if (!sums && !/^(LAME|Lav[cf]|L3\.9)/.test(fromLatin1(frame.subarray(lame, lame + 4)))) {
    return { frames, delay: 0, padding: 0 };
  }
  const both = uintAt(frame, lame + DELAY_AT, 3);
  const [delay, padding] = [(both >> 12) + DECODER_DELAY, (both & 0xfff) - DECODER_DELAY];
  return { frames, delay, padding, sums };
}

function sumsOf(frame: Uint8Array, lame: number): Summary["sums"] {
  const summed = frame.subarray(0, lame + OWN_CRC_AT);
  // LAME sums what precedes the CRC. ffmpeg sums 190 bytes, with zeros for what is not yet written.
  const padded = Uint8Array.from({ length: 190 }, (_, at) => summed[at] ?? 0);
  const isIntact = [summed, padded].some((bytes) =>
    lameCrc(bytes, 0) === uintAt(frame, summed.length, 2)
  );
  return { audio: uintAt(frame, lame + AUDIO_CRC_AT, 2), isIntact };
}

/** Follows the frames that one summary speaks for, or those that have none. */
export class Mp3Check {
  readonly #summary: Summary | undefined;
  readonly #pass: Pass;
  #count = 0;
  #sum = 0;
  #lastLength = 0;
  #hasWarned = false;

  constructor(summary: Summary | undefined, pass: Pass) {
    this.#summary = summary;
    this.#pass = pass;
    if (summary?.sums?.isIntact === false) this.#warn("its header fails its CRC");
  }

  add(frame: Uint8Array, offset: number): void {
    if (this.#summary?.sums) this.#sum = lameCrc(frame, this.#sum);
    if (failsCrc(frame)) this.#warn(`the frame at byte ${offset} fails its CRC`);
    const hasGrown = frame.length > this.#lastLength + 1;
    if (hasGrown && !this.#summary?.frames && hidesFrame(frame)) {
      this.#warn(`the frame at byte ${offset} has others inside it, which are not read`);
    }
    this.#count++;
    this.#lastLength = frame.length;
  }

  /** Holds the frames to their summary, and gives the samples of padding that end them. */
  finish(): number {
    const { frames = 0, padding = 0, sums } = this.#summary ?? {}, count = this.#count;
    if (frames === 0) return 0;
    if (frames === count) {
      if (sums && sums.audio !== this.#sum) this.#warn("its audio fails the CRC in its header");
      return padding;
    }
    const what = `its header states ${frames} frames, and it has ${count}`;
    // Some encoders count the summary's own frame.
    if (count < frames - 1) {
      this.#pass.onDamage(new FlacError("truncated", `The MP3 is truncated: ${what}`));
    } else {
      const message = `The MP3 may be cut or joined: ${what}, all of which are read`;
      this.#pass.onWarning({ code: "length_mismatch", message });
    }
    return 0;
  }

  /** It is no error, since programs that change an MP3's level in place leave its sums stale. */
  #warn(what: string): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    this.#pass.onWarning({ code: "damage", message: `The MP3 is damaged or was edited: ${what}` });
  }
}

/** A header may be followed by a CRC of its last two bytes and of the side information. */
function failsCrc(frame: Uint8Array): boolean {
  const sideInfo = sideInfoBytes(frame);
  if (frame[1] & 1 || sideInfo === 0) return false;
  let sum = 0xffff;
  for (const byte of [frame[2], frame[3], ...frame.subarray(6, 6 + sideInfo)]) {
    sum ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) sum = sum << 1 ^ (sum & 0x8000 ? 0x18005 : 0);
  }
  return sum !== uintAt(frame, 4, 2);
}

/** All of a header but its padding and its kind of stereo, which change from frame to frame. */
const STEADY_BITS = 0xfffffdcf;

/**
 * A flip that doubles or triples a frame's bit rate makes it end just where a later one does. Then
 * the header that it had is found again inside it, where it would have ended.
 */
function hidesFrame(frame: Uint8Array): boolean {
  return [0x10, 0x20, 0x40, 0x80].some((bit) => {
    const header = frame.slice(0, HEADER_BYTES);
    header[2] &= ~bit;
    const end = frameAt(header, 0)?.length;
    return end !== undefined && ((uintAt(header, 0) ^ uintAt(frame, end)) & STEADY_BITS) === 0;
  });
}

let lameTable: Uint16Array | undefined;

/** The CRC-16 of LAME, carried on from `crc`. Unlike that of a frame, it is reflected. */
function lameCrc(bytes: Uint8Array, crc: number): number {
  const table = lameTable ??= Uint16Array.from({ length: 256 }, (_, sum) => {
    for (let bit = 0; bit < 8; bit++) sum = sum >> 1 ^ (sum & 1 ? 0xa001 : 0);
    return sum;
  });
  for (let at = 0; at < bytes.length; at++) crc = crc >> 8 ^ table[(crc ^ bytes[at]) & 255];
  return crc;
}
