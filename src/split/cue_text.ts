/** The text of a cue sheet that is to be split by: its encoding, its lines and the files it names. */
import { enforceLimit } from "../format/limits.ts";
import type { InputTagOptions } from "../formats/tags/tag_chunks.ts";
import { decodeText, LINE_END } from "../metadata/decode_text.ts";
import { assumedEncoding, decodeLegacyText } from "../metadata/tags/legacy_text.ts";

const WHAT = "the cue sheet";

export function decodeSheet(
  sheet: string | Uint8Array,
  { textEncoding, limits, onWarning }: InputTagOptions,
): string {
  enforceLimit("maxCueSheetBytes", sheet.length, { limits, what: "The cue sheet" });
  const onAssumed = (encoding: string): void => onWarning?.(assumedEncoding(WHAT, encoding));
  return typeof sheet === "string"
    ? decodeText(sheet, { what: WHAT })
    : decodeLegacyText(sheet, { textEncoding, what: WHAT, onAssumed });
}

export interface SheetLine {
  text: string;
  /** In upper case. That of a remark has its next word too: `REM DATE`. */
  command: string;
  /** What follows the command, and the same as words. */
  rest: string;
  words: string[];
}

export function linesOf(sheet: string): SheetLine[] {
  // DOS ends a text with Ctrl-Z. Zeros pad the fields of CD-Text, and would end a tag early.
  return sheet.split("\x1a")[0].replaceAll("\0", "").split(LINE_END).map((line) => {
    const text = line.trim();
    const [, command = "", rest = ""] = /^((?:REM\s+)?[^\s"]+)\s*(.*)$/is.exec(text) ?? [];
    const words = rest.replaceAll('"', "").split(/\s+/);
    return { text, command: command.toUpperCase().replace(/\s+/, " "), rest, words };
  });
}

/** Rippers do not escape the quotes in a title, so only the outer pair is taken off. */
export function unquoted(text: string): string {
  return /^"(.*)"$|^“(.*)”$/s.test(text) ? text.slice(1, -1) : text;
}

/** Whether a TRACK of this type holds something other than audio. */
export function isDataType(type: string): boolean {
  return /^(MODE|CDI|DATA)/i.test(type);
}

/** A file of audio that a sheet names. */
export interface SheetFile {
  /** Empty if the sheet has tracks before any FILE line. */
  name: string;
  /** The count of FILE lines up to its own. */
  ordinal: number;
  /** The numbers of the songs that start in it. */
  songs: number[];
}

const FILE_TYPE = /(?<=["”\s])(WAVE?|AIFF|FLAC|MP3|APE|BINARY|MOTOROLA)$|(?<=["”]\s*)\w+$/i;

/** The files that hold a sheet's audio, in order. One that holds only data is left out. */
export function filesOf(sheet: string): SheetFile[] {
  const files: (SheetFile & { kinds: Set<string> })[] = [];
  const add = (name: string): unknown =>
    files.push({ name, ordinal: files.length, songs: [], kinds: new Set() });
  add("");
  let track = { number: 0, kind: "" };
  for (const { command, rest, words: [number, type = ""] } of linesOf(sheet)) {
    if (command === "FILE") add(unquoted(rest.replace(FILE_TYPE, "").trimEnd()));
    else if (command === "TRACK") {
      track = { number: Number(number), kind: isDataType(type) ? "data" : "audio" };
    } else if (command === "INDEX") {
      const file = files.at(-1)!;
      file.kinds.add(track.kind);
      if (track.kind === "audio" && Number(number) === 1) file.songs.push(track.number);
    }
  }
  // A song may run on through a file that has no INDEX of its own.
  return files.filter(({ name, kinds }) => kinds.has("audio") || name && kinds.size === 0);
}
