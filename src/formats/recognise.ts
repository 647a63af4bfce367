import { FlacError } from "../format/error.ts";
import { readFrameHeader } from "../format/frame_header.ts";
import { skipLeader } from "../metadata/id3v2.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { fromLatin1, spells } from "../streams/bytes.ts";
import { dialectOf } from "./iff/dialect.ts";
import { tagLength } from "../metadata/non_audio.ts";

/** What can be read. `"pcm"` is WAV, RF64, Wave64, AIFF or AIFF-C. */
type InputKind = "pcm" | "flac" | "ogg";

/** The bytes that {@linkcode nameFormat} needs, where the input has them. */
export const SNIFF_LENGTH = 64;

/** Patterns over leading bytes, read as Latin-1. The first match counts. */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^....(ftyp|styp|moov|moof|mdat)/s, "MP4 or QuickTime"],
  [/^.E\xdf\xa3/s, "WebM or Matroska"],
  [/^(\xff[\xf0\xf1\xf8\xf9]|ADIF)/, "AAC"],
  // Quiet raw PCM often starts with FF FF, so MPEG layer I is left out.
  [/^\xff[\xe2-\xe5\xf2-\xf5\xfa-\xfd][^\xf0-\xff]/, "MP3"],
  [/^caff/, "Core Audio (CAF)"],
  [/^\.snd/, "Sun audio (AU)"],
  [/^#!AMR/, "AMR"],
  [/^wvpk/, "WavPack"],
  [/^MAC /, "Monkey's Audio"],
  [/^0&\xb2u/, "Windows Media"],
  [/^RIFF....AVI /s, "AVI"],
  [/^(\xef\xbb\xbf)?\s*<(!doctype html|!--|html|head|body|title|h1|div|p>)/i, "HTML"],
  [/^(\xef\xbb\xbf)?\s*<[?a-z][\w:]{2}[\s -~]{4}/i, "XML"],
  [
    /^(\xef\xbb\xbf)?\s*(\[\s*)?(\{\s*("[ -~]*"\s*:|"[ -~]{16}|\}\s*$)|\["[ -~]*"|\[\]\s*$)/,
    "JSON",
  ],
  [/^UklGR/, "a WAV file in Base64"],
];

/** The kind of readable input that starts with `bytes`: 16 of them, where there are so many. */
export function kindOf(bytes: Uint8Array): InputKind | undefined {
  if (dialectOf(bytes)) return "pcm";
  if (spells(bytes, "OggS")) return "ogg";
  if (spells(bytes, "fLaC")) return "flac";
}

/** The name of a well-known format other than FLAC that starts with `bytes`: "MP3", "WAV". */
export function nameFormat(bytes: Uint8Array): string | undefined {
  const text = fromLatin1(bytes.subarray(0, SNIFF_LENGTH));
  return dialectOf(bytes)?.name ?? SIGNATURES.find(([pattern]) => pattern.test(text))?.[1];
}

/** Which container of tracks starts with `bytes`, if one does. QuickTime counts as MP4. */
export function mediaKindOf(bytes: Uint8Array): "MP4" | "Matroska" | undefined {
  const name = nameFormat(bytes);
  return (["MP4", "Matroska"] as const).find((kind) => name?.includes(kind));
}

/** What to do with input that is `name`, if that is a container of tracks. */
export function adviceForTracks(name: string): string | undefined {
  if (/MP4|Matroska/.test(name)) {
    return ": read its FLAC or PCM track with @flacstream/flacstream/mediabunny";
  }
}

/** The error for input that is `name`, which is no lossless audio that can be read. */
function unreadable(name: string, offset: number): FlacError {
  const advice = /^(HTML|XML|JSON|text)/.test(name)
    ? ", not audio: it may be a server's error message"
    : adviceForTracks(name) ?? ", which cannot be read: convert it to WAV first";
  return new FlacError("unsupported", `This is ${name}${advice}`, { offset });
}

/**
 * Passes over ID3v2 tags, and tells what follows without consuming it. Throws if it is unreadable.
 * With `mayBeRaw`, it gives nothing for input that has no header.
 */
export function* sniff(input: ByteQueue, mayBeRaw?: boolean): Parser<InputKind | undefined> {
  const start = input.position;
  yield* input.fill(16);
  if (!mayBeRaw || tagLength(input.bytes.subarray(0, 16))) yield* skipLeader(input);
  yield* input.fill(16);
  const kind = kindOf(input.bytes);
  if (kind) return kind;

  yield* input.fill(SNIFF_LENGTH);
  const { bytes, position: offset } = input;
  // A FLAC stream that was joined midway has frames, and no marker.
  if (typeof readFrameHeader(bytes) === "object") return "flac";
  const name = nameFormat(bytes);
  mayBeRaw &&= offset === start;
  // Twelve bits name MP3 and AAC, and samples often spell them.
  if (mayBeRaw && (bytes[0] === 0xff || bytes.length === 0)) return;
  if (name) throw unreadable(name, offset);
  if (bytes.length < 12 && /^(RIF[FX]|RF64|FORM|riff)/.test(fromLatin1(bytes))) {
    throw input.truncated("the file header");
  }
  if (bytes.length === 0) {
    const message = offset > start ? "The input holds a tag and no audio" : "The input is empty";
    throw new FlacError("unknown_format", message, { offset });
  }
  // Servers answer in plain text too, and then their words are the best clue.
  const text = fromLatin1(bytes.subarray(0, SNIFF_LENGTH));
  if (/^[ -~\t\r\n]+$/.test(text) && /[A-Za-z][a-z]{3}/.test(text) && /\s|^.{0,63}$/.test(text)) {
    throw unreadable(`text (${JSON.stringify(text.trim())})`, offset);
  }
  if (mayBeRaw) return;
  throw new FlacError(
    "unknown_format",
    "The input is not WAV, RF64, Wave64, AIFF, FLAC or Ogg FLAC: if it is raw PCM, " +
      "give its sample rate, channels and bits per sample with format",
    { offset, option: "format" },
  );
}
