/** The chunks in which WAV, AIFF, CAF and AU keep text of their own. */
import { fromLatin1, viewOf } from "../../streams/bytes.ts";
import type { FoundTags } from "./found_tags.ts";

/** Any other field keeps its four letters for a name. */
const INFO_NAMES: Record<string, string | undefined> = {
  INAM: "TITLE",
  IART: "ARTIST",
  IPRD: "ALBUM",
  ICRD: "DATE",
  IGNR: "GENRE",
  ICMT: "COMMENT",
  ICOP: "COPYRIGHT",
  IENG: "ENGINEER",
  IFRM: "TRACKTOTAL",
  IKEY: "KEYWORDS",
  ILNG: "LANGUAGE",
  IMED: "MEDIA",
  IMUS: "COMPOSER",
  ISBJ: "SUBJECT",
  ISFT: "SOFTWARE",
  // Not the recording code that shares its letters.
  ISRC: "SOURCE",
  ITCH: "ENCODEDBY",
  IWRI: "LYRICIST",
};

/** Reads the fields of a `LIST` chunk of type `INFO`. */
export function readInfo(body: Uint8Array, found: FoundTags, littleEndian: boolean): void {
  for (let at = 4; at + 8 <= body.length;) {
    const id = fromLatin1(body.subarray(at, at + 4));
    const end = at + 8 + viewOf(body).getUint32(at + 4, littleEndian);
    if (!/^[\w ]{4}$/.test(id) || end > body.length) return found.drop("a damaged INFO field");
    const name = INFO_NAMES[id] ?? id.trim();
    const value = found.text(body.subarray(at + 8, end), { name });
    if (/ITRK|IPRT|TRCK/.test(id)) found.addPosition("TRACK", value);
    else found.add(name, value);
    // Some writers leave out the padding after an odd size, and some add more.
    at = end;
    while (body[at] === 0) at++;
  }
}

/** Where the text of a `bext` chunk lies (EBU Tech 3285). */
const BEXT_FIELDS: readonly (readonly [name: string, start: number, end?: number])[] = [
  ["DESCRIPTION", 0, 256],
  ["ORIGINATOR", 256, 288],
  ["ORIGINATOR_REFERENCE", 288, 320],
  ["ORIGINATION_DATE", 320, 330],
  ["DATE", 320, 330],
  ["ORIGINATION_TIME", 330, 338],
  ["CODING_HISTORY", 602],
];
const TIME_REFERENCE = 338;

/** Reads a Broadcast Wave file's description. */
export function readBext(body: Uint8Array, found: FoundTags): void {
  for (const [name, start, end] of BEXT_FIELDS) {
    const text = found.text(body.subarray(start, end), { name });
    // The chunk lets any of five signs part a date, and players know only the hyphen.
    found.add(name, name === "DATE" ? text.replace(/[_:. ]/g, "-").replace(/-+$/, "") : text);
  }
  if (body.length < TIME_REFERENCE + 8) return;
  const samples = viewOf(body).getBigUint64(TIME_REFERENCE, true);
  if (samples > 0) found.add("TIME_REFERENCE", String(samples));
}

/** AIFF's chunks that hold one text each. */
export const AIFF_NAMES: Record<string, string | undefined> = {
  "NAME": "TITLE",
  "AUTH": "ARTIST",
  "(c) ": "COPYRIGHT",
  "ANNO": "COMMENT",
};

/** Reads AIFF's `COMT` chunk: a count, and then a time, a marker and a sized text for each. */
export function readComments(body: Uint8Array, found: FoundTags): void {
  for (let at = 2; at + 8 <= body.length;) {
    const length = viewOf(body).getUint16(at + 6), name = "COMMENT";
    found.add(name, found.text(body.subarray(at + 8, at + 8 + length), { name, isApple: true }));
    at += 8 + length + length % 2;
  }
}

/** Other keys of CAF and AU are tags' names already, once their spaces are gone. */
const KEY_NAMES: Record<string, string | undefined> = {
  YEAR: "DATE",
  RECORDEDDATE: "DATE",
  COMMENTS: "COMMENT",
  ALBUM_ARTIST: "ALBUMARTIST",
  TEMPO: "BPM",
};

function addKeyed(found: FoundTags, key: string, value: string): void {
  const name = key.toUpperCase().replaceAll(" ", "");
  const [, position] = /^(TRACK|DISC)(NUMBER)?$/.exec(name) ?? [];
  if (position) found.addPosition(position, value);
  // These two describe the file, and would be false of another.
  else if (!/^ENCODER$|^APPROXIMATEDURATION/.test(name)) found.add(KEY_NAMES[name] ?? name, value);
}

/** Reads CAF's `info` chunk: a count, and then keys and values that each end with a zero. */
export function readCafInfo(body: Uint8Array, found: FoundTags): void {
  for (let at = 4, end; (end = body.indexOf(0, at)) > at;) {
    const name = fromLatin1(body.subarray(at, end));
    at = body.indexOf(0, end + 1) + 1 || body.length;
    addKeyed(found, name, found.text(body.subarray(end + 1, at), { name, isApple: true }));
  }
}

/** Reads the text of an AU file, in which ffmpeg and sox write a line of `Key=value` for each tag. */
export function readAuText(body: Uint8Array, found: FoundTags): void {
  if (body.some((byte, at) => byte && body[at - 1] === 0)) found.drop("bytes after the AU text");
  for (const line of found.text(body, { name: "COMMENT" }).split("\n")) {
    const [, key = "COMMENT", value = line] = /^(\w+)=(.*)/.exec(line) ?? [];
    addKeyed(found, key, value);
  }
}
