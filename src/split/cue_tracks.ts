/**
 * A cue sheet as a list of places to cut, with their tags. Unlike `parseCueSheet` it keeps the text,
 * and does not hold the sheet to the rules of a CD.
 */
import { show } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { enforceLimit } from "../format/limits.ts";
import type { InputTagOptions } from "../formats/tags/tag_chunks.ts";
import { CD_SAMPLE_RATE, parseCueTime } from "../metadata/cue/cue_time.ts";
import { decodeText, LINE_END } from "../metadata/decode_text.ts";
import { assumedEncoding, decodeLegacyText } from "../metadata/tags/legacy_text.ts";

/** One track of an image. */
export interface SheetTrack {
  number: number;
  /** Its INDEX 01, in samples. Audio and data part at the later track's first INDEX instead. */
  start: number;
  /** True if its sectors are no audio. */
  isData: boolean;
  tags: Record<string, string>;
}

/** A track while its sheet is being read. Its `start` is -1 until its INDEX 01 has come. */
interface ListedTrack extends SheetTrack {
  /** Its first INDEX, and the count of FILE lines before that. */
  first?: { start: number; file: number };
}

/** The tag that a line gives before the first TRACK, and within one. */
const TAG_NAMES: Record<string, readonly [album: string, track: string] | undefined> = {
  "TITLE": ["ALBUM", "TITLE"],
  "PERFORMER": ["ALBUMARTIST", "ARTIST"],
  "SONGWRITER": ["COMPOSER", "COMPOSER"],
  "CATALOG": ["BARCODE", "BARCODE"],
  "ISRC": ["ISRC", "ISRC"],
  "REM COMPOSER": ["COMPOSER", "COMPOSER"],
  "REM DATE": ["DATE", "DATE"],
  "REM GENRE": ["GENRE", "GENRE"],
  "REM DISCNUMBER": ["DISCNUMBER", "DISCNUMBER"],
  "REM TOTALDISCS": ["DISCTOTAL", "DISCTOTAL"],
};

const WHAT = "the cue sheet";

/** The tracks of a sheet for audio at `sampleRate`, in order. At least one is audio. */
export function readTracks(
  sheet: string | Uint8Array,
  sampleRate: number,
  { textEncoding, limits, onWarning }: InputTagOptions,
): SheetTrack[] {
  enforceLimit("maxCueSheetBytes", sheet.length, { limits, what: "The cue sheet" });
  const onAssumed = (encoding: string): void => onWarning?.(assumedEncoding(WHAT, encoding));
  const text = typeof sheet === "string"
    ? decodeText(sheet, { what: WHAT })
    : decodeLegacyText(sheet, { textEncoding, what: WHAT, onAssumed });
  const reader = new TrackReader(sampleRate);
  // DOS ends a text with Ctrl-Z. Zeros pad the fields of CD-Text, and would end a tag early.
  const lines = text.split("\x1a")[0].replaceAll("\0", "").split(LINE_END);
  for (const [index, line] of lines.entries()) {
    const fault = reader.read(line.trim());
    if (fault) throw wrong(`line ${index + 1}, ${show(line.trim().slice(0, 60))}`, fault);
  }
  const fault = reader.end();
  if (fault) throw wrong("its end", fault);
  return reader.tracks();
}

function wrong(place: string, fault: string): FlacError {
  return new FlacError("malformed", `The cue sheet is wrong at ${place}: ${fault}`);
}

/** Takes a sheet line by line. Its methods return what is wrong, if anything is. */
class TrackReader {
  readonly #sampleRate: number;
  readonly #album: Record<string, string> = {};
  readonly #listed: ListedTrack[] = [];
  /** Those of them that are audio. */
  readonly #songs: ListedTrack[] = [];
  /** The FILE lines so far, and those before the first song. */
  #file = 0;
  #image: number | undefined;

  constructor(sampleRate: number) {
    this.#sampleRate = sampleRate;
  }

  read(line: string): string | undefined {
    const [, words = "", rest = ""] = /^((?:REM\s+)?[^\s"]+)\s*(.*)$/is.exec(line) ?? [];
    const command = words.toUpperCase().replace(/\s+/, " ");
    const [first = "", second = ""] = rest.replaceAll('"', "").split(/\s+/);
    const track = this.#listed.at(-1), tags = track?.tags ?? this.#album;
    const name = TAG_NAMES[command]?.[track ? 1 : 0];
    // Rippers do not escape the quotes in a title, so only the outer pair is taken off.
    const value = /^"(.*)"$|^“(.*)”$/s.test(rest) ? rest.slice(1, -1) : rest;
    // Where a disc has no number, some rippers write zeros.
    if (/^(CATALOG|ISRC)$/.test(command) && /^0+$/.test(value)) return;
    if (name && value) tags[name] = value;
    else if (command === "FLAGS" && /\bPRE\b/i.test(rest)) tags.PRE_EMPHASIS = "1";
    else if (command === "FILE") this.#file++;
    else if (command === "TRACK") return this.#addTrack(first, second);
    else if (command === "INDEX") return this.#addIndex(first, second);
  }

  end(): string | undefined {
    if (this.#songs.length > 0) return this.#unstarted();
    return "there is no TRACK of audio, so this may not be a cue sheet";
  }

  /** The songs with all their tags, and the data that lies among them in the image. */
  tracks(): SheetTrack[] {
    const { ALBUMARTIST } = this.#album, TRACKTOTAL = String(this.#songs.at(-1)!.number);
    const artist = ALBUMARTIST ? { ARTIST: ALBUMARTIST } : undefined;
    const tracks: SheetTrack[] = [];
    let songs = 0;
    for (const { number, isData, first, ...own } of this.#listed) {
      const last = tracks.at(-1), earliest = (last?.start ?? -1) + 1;
      const next = this.#songs[songs]?.first?.start ?? Infinity;
      // Some sheets list data that is not in the image, and give it a time that means nothing.
      const isInImage = first && first.file === this.#image && first.start >= earliest;
      if (isData && !(isInImage && first.start < next)) continue;
      const start = (isData || last?.isData) && isInImage ? first.start : own.start;
      const tags = { ...this.#album, ...artist, ...own.tags, TRACKNUMBER: `${number}`, TRACKTOTAL };
      tracks.push({ number, start, isData, tags });
      if (!isData) songs++;
    }
    return tracks;
  }

  #unstarted(): string | undefined {
    const last = this.#songs.at(-1);
    if (last && last.start < 0) return `TRACK ${last.number} has no INDEX 01`;
  }

  #addTrack(digits: string, mode: string): string | undefined {
    const number = Number(digits), fault = this.#unstarted();
    if (fault) return fault;
    if (!/^\d{1,4}$/.test(digits) || mode === "") return "a TRACK needs a number and a type";
    if (number <= (this.#listed.at(-1)?.number ?? -1)) {
      return "each TRACK number must be above the last";
    }
    const track = { number, start: -1, isData: /^(MODE|CDI)/i.test(mode), tags: {} };
    this.#listed.push(track);
    if (!track.isData) this.#songs.push(track);
  }

  #addIndex(digits: string, time: string): string | undefined {
    const track = this.#listed.at(-1), sampleRate = this.#sampleRate, file = this.#file;
    if (!track) return "an INDEX must come after a TRACK";
    if (!/^\d+$/.test(digits)) return "an INDEX needs a number and a time";
    // A 75th of a second is no whole number of samples at every rate, so it is rounded.
    const onCd = parseCueTime(time, { sampleRate: CD_SAMPLE_RATE, isCd: true });
    const start = typeof onCd === "number"
      ? Math.round(onCd * sampleRate / CD_SAMPLE_RATE)
      : parseCueTime(time, { sampleRate, isCd: false });
    if (typeof start === "number") track.first ??= { start, file };
    if (Number(digits) !== 1 || track.isData) return;
    if (track.start >= 0) return "this TRACK has an INDEX 01 already";
    if (file !== (this.#image ??= file)) {
      return "this TRACK is in another FILE, and only the sheet of a single image can be split";
    }
    if (typeof start === "string") return start;
    if (start <= (this.#songs.at(-2)?.start ?? -1)) return "each TRACK must start after the last";
    track.start = start;
    if (track.first!.start > start || track.first!.file !== file) track.first = { start, file };
  }
}
