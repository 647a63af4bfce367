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

/** One track of audio. */
export interface SheetTrack {
  number: number;
  /** Its INDEX 01, in samples. */
  start: number;
  tags: Record<string, string>;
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

/** The tracks of a sheet for audio at `sampleRate`. There is at least one, and they are in order. */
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
  // DOS ends a text with Ctrl-Z.
  for (const [index, line] of text.split("\x1a")[0].split(LINE_END).entries()) {
    const fault = reader.read(line.trim());
    if (fault) throw wrong(`line ${index + 1}, ${show(line.trim().slice(0, 60))}`, fault);
  }
  const fault = reader.end();
  if (fault) throw wrong("its end", fault);
  return reader.tracks;
}

function wrong(place: string, fault: string): FlacError {
  return new FlacError("malformed", `The cue sheet is wrong at ${place}: ${fault}`);
}

/** Takes a sheet line by line. Its methods return what is wrong, if anything is. */
class TrackReader {
  readonly tracks: SheetTrack[] = [];
  readonly #sampleRate: number;
  readonly #album: Record<string, string> = {};
  /** The latest TRACK, which is not among `tracks` if it holds data. */
  #track: SheetTrack | undefined;
  /** Whether a FILE has come since the first track of audio started. */
  #hasLeftFile = false;

  constructor(sampleRate: number) {
    this.#sampleRate = sampleRate;
  }

  read(line: string): string | undefined {
    const [, words = "", rest = ""] = /^((?:REM\s+)?[^\s"]+)\s*(.*)$/is.exec(line) ?? [];
    const command = words.toUpperCase().replace(/\s+/, " ");
    const [first = "", second = ""] = rest.replaceAll('"', "").split(/\s+/);
    const name = TAG_NAMES[command]?.[this.#track ? 1 : 0];
    // Rippers do not escape the quotes in a title, so only the outer pair is taken off.
    const value = /^"(.*)"$|^“(.*)”$/s.test(rest) ? rest.slice(1, -1) : rest;
    // Where a disc has no number, some rippers write zeros.
    if (/^(CATALOG|ISRC)$/.test(command) && /^0+$/.test(value)) return;
    if (name && value) (this.#track?.tags ?? this.#album)[name] = value;
    else if (command === "FILE") this.#hasLeftFile = this.tracks[0]?.start >= 0;
    else if (command === "TRACK") return this.#addTrack(first, second);
    else if (command === "INDEX") return this.#addIndex(first, second);
  }

  end(): string | undefined {
    if (this.tracks.length === 0) {
      return "there is no TRACK of audio, so this may not be a cue sheet";
    }
    const { ALBUMARTIST } = this.#album, TRACKTOTAL = String(this.tracks.length);
    for (const track of this.tracks) {
      const position = { TRACKNUMBER: String(track.number), TRACKTOTAL };
      const artist = ALBUMARTIST ? { ARTIST: ALBUMARTIST } : undefined;
      track.tags = { ...this.#album, ...artist, ...track.tags, ...position };
    }
    return this.#unstarted();
  }

  #unstarted(): string | undefined {
    const last = this.tracks.at(-1);
    if (last && last.start < 0) return `TRACK ${last.number} has no INDEX 01`;
  }

  #addTrack(digits: string, mode: string): string | undefined {
    const number = Number(digits), fault = this.#unstarted();
    if (fault) return fault;
    if (!/^\d{1,4}$/.test(digits) || mode === "") return "a TRACK needs a number and a type";
    if (number <= (this.#track?.number ?? -1)) return "each TRACK number must be above the last";
    this.#track = { number, start: -1, tags: {} };
    if (!/^(MODE|CDI)/i.test(mode)) this.tracks.push(this.#track);
  }

  #addIndex(digits: string, time: string): string | undefined {
    const track = this.#track, sampleRate = this.#sampleRate;
    if (!track) return "an INDEX must come after a TRACK";
    if (!/^\d+$/.test(digits)) return "an INDEX needs a number and a time";
    if (Number(digits) !== 1 || track !== this.tracks.at(-1)) return;
    if (track.start >= 0) return "this TRACK has an INDEX 01 already";
    if (this.#hasLeftFile) {
      return "this TRACK is in another FILE, and only the sheet of a single image can be split";
    }
    // A 75th of a second is no whole number of samples at every rate, so it is rounded.
    const onCd = parseCueTime(time, { sampleRate: CD_SAMPLE_RATE, isCd: true });
    const start = typeof onCd === "number"
      ? Math.round(onCd * sampleRate / CD_SAMPLE_RATE)
      : parseCueTime(time, { sampleRate, isCd: false });
    if (typeof start === "string") return start;
    if (start <= (this.tracks.at(-2)?.start ?? -1)) return "each TRACK must start after the last";
    track.start = start;
  }
}
