/** The formats of input. To add one, write its file and give it a row here. */
import { USE_MEDIA_READER } from "../format/error.ts";
import { fromLatin1 } from "../streams/bytes.ts";
import { AU } from "./au.ts";
import { CAF } from "./caf.ts";
import { FLAC, OGG_FLAC } from "./flac.ts";
import { iffFormat } from "./iff/read_pcm.ts";
import type { InputFormat } from "./input_format.ts";

/** The bytes that {@linkcode findFormat} needs to tell any format, where the input has them. */
export const HEAD_LENGTH = 64;

export const NOT_AUDIO = ", not audio: it may be a server's error message";

/** A format that is only named, and is known by a pattern over its first bytes, read as Latin-1. */
function named(name: string, pattern: RegExp, advice?: string): InputFormat {
  return { name, advice, recognises: (head) => pattern.test(fromLatin1(head)) };
}

/** A format that the media reader takes. */
function media(name: string, pattern: RegExp): InputFormat {
  return { ...named(name, pattern, USE_MEDIA_READER), isMedia: true };
}

export const MP4: InputFormat = media("MP4 or QuickTime", /^....(ftyp|styp|moov|moof|mdat)/s);
export const MATROSKA: InputFormat = media("WebM or Matroska", /^.E\xdf\xa3/s);

/** The first row that recognises an input counts. */
const FORMATS: readonly InputFormat[] = [
  iffFormat("WAV", ["wav", "bwf"]),
  iffFormat("RF64", ["rf64"]),
  iffFormat("Wave64", ["w64"]),
  iffFormat("AIFF", ["aiff", "aif"]),
  iffFormat("AIFF-C", ["aifc"]),
  CAF,
  AU,
  FLAC,
  OGG_FLAC,
  MP4,
  MATROSKA,
  media("AAC", /^(\xff[\xf0\xf1\xf8\xf9]|ADIF)/),
  // Quiet raw PCM often starts with FF FF, so MPEG layer I is left out.
  media("MP3", /^\xff[\xe2-\xe5\xf2-\xf5\xfa-\xfd][^\xf0-\xff]/),
  named("AMR", /^#!AMR/),
  named("WavPack", /^wvpk/),
  named("Monkey's Audio", /^MAC /),
  named("Windows Media", /^0&\xb2u/),
  named("AVI", /^RIFF....AVI /s),
  named(
    "HTML",
    /^(\xef\xbb\xbf)?\s*<(!doctype html|!--|html|head|body|title|h1|div|p>)/i,
    NOT_AUDIO,
  ),
  named("XML", /^(\xef\xbb\xbf)?\s*<[?a-z][\w:]{2}[\s -~]{4}/i, NOT_AUDIO),
  named(
    "JSON",
    /^(\xef\xbb\xbf)?\s*(\[\s*)?(\{\s*("[ -~]*"\s*:|"[ -~]{16}|\}\s*$)|\["[ -~]*"|\[\]\s*$)/,
    NOT_AUDIO,
  ),
  named("a WAV file in Base64", /^UklGR/),
];

/** The format of input that starts with `bytes`. 16 of them tell any format that can be read. */
export function findFormat(bytes: Uint8Array): InputFormat | undefined {
  const head = bytes.subarray(0, HEAD_LENGTH);
  return FORMATS.find((format) => format.recognises(head));
}

/** Matches the names of files whose format can be read, and passes `test`. */
export function fileNames(test: (format: InputFormat) => unknown = () => true): RegExp {
  const extensions = FORMATS.filter(test).flatMap(({ extensions = [] }) => extensions);
  return new RegExp(`\\.(${extensions.join("|")})$`, "i");
}
