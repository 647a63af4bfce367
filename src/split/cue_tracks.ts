/**
 * A cue sheet as a list of places to cut, with their tags. Unlike `parseCueSheet` it keeps the text,
 * and does not hold the sheet to the rules of a CD.
 */
import { show } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { CD_SAMPLE_RATE, parseCueTime, SECTOR_SAMPLES } from "../metadata/cue/cue_time.ts";
import { filesOf, isDataType, linesOf, type SheetLine, unquoted } from "./cue_text.ts";

/** One track of an image. */
export interface SheetTrack {
  number: number;
  /** Its INDEX 01, in samples. Audio and data part at the later track's first INDEX instead. */
  start: number;
  /** True if its sectors are no audio. */
  isData: boolean;
  /** True of a track that the sheet does not list, and that lies before its first. */
  isHidden?: boolean;
  tags: Record<string, string | string[]>;
}

/** Where one of a sheet's files lies in the audio that all of them make. */
export interface FilePlace {
  /** In samples of the whole. */
  start: number;
  end: number;
  /** The file's own. */
  sampleRate: number;
  /** The file's own. Where it is one track, they outrank what the sheet says of the whole album. */
  tags?: SheetTrack["tags"];
}

interface SheetAudio {
  sampleRate: number;
  /** The names of the image's own tags that outrank what the sheet says of the whole album. */
  outranking?: string[];
  /** Whether the audio before the first song, if there is any, is listed as a hidden track. */
  withHidden?: boolean;
  /** One for each of {@linkcode filesOf}. Without it, the audio is the one file that songs start in. */
  places?: FilePlace[];
}

/** A track while its sheet is being read. Its `start` is -1 until its INDEX 01 has come. */
interface ListedTrack extends SheetTrack {
  /** Its first INDEX that lies in the audio. */
  first?: number;
  /** What {@linkcode EXACT_START} says, in seconds. */
  exactStart?: number;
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

/**
 * An INDEX counts in 75ths of a second. Before an INDEX 01 that falls between two, this remark of
 * our own gives the sample and the rate: `REM START_SAMPLE 12345/44100`.
 */
export const EXACT_START = "REM START_SAMPLE";

/** The tracks of a sheet, in order. At least one is audio. */
export function readTracks(sheet: string, audio: SheetAudio): SheetTrack[] {
  const { sampleRate, places } = audio;
  const files = filesOf(sheet), image = files.find(({ songs }) => songs.length > 0);
  const byOrdinal = places
    ? files.map(({ ordinal }, index) => [ordinal, places[index]] as const)
    : [[image?.ordinal, { start: 0, end: Infinity, sampleRate }] as const];
  const reader = new TrackReader(sampleRate, new Map(byOrdinal));
  for (const [index, line] of linesOf(sheet).entries()) {
    const fault = reader.read(line);
    if (fault) throw wrong(`line ${index + 1}, ${show(line.text.slice(0, 60))}`, fault);
  }
  const fault = reader.end();
  if (fault) throw wrong("its end", fault);
  const fileTags = new Map<number, FilePlace["tags"]>();
  for (const [index, { songs }] of places ? files.entries() : []) {
    if (songs.length === 1 || songs.length === 0 && index === 0) {
      fileTags.set(songs[0] ?? 0, places![index].tags);
    }
  }
  return reader.tracks({ ...audio, fileTags });
}

/** Throws if a song starts at or past the end of audio of `totalSamples`. */
export function checkTracks(tracks: SheetTrack[], totalSamples: number): void {
  const late = tracks.find(({ start, isData }) => !isData && start > 0 && start >= totalSamples);
  if (!late) return;
  const message = `The cue sheet runs past the end of the audio: TRACK ${late.number} starts at ` +
    `sample ${late.start}, and there are ${totalSamples}. It may belong to another file`;
  throw new FlacError("length_mismatch", message, { sample: late.start });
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
  /** By the count of FILE lines before them. */
  readonly #places: Map<number | undefined, FilePlace>;
  #file = 0;

  constructor(sampleRate: number, places: Map<number | undefined, FilePlace>) {
    this.#sampleRate = sampleRate;
    this.#places = places;
  }

  read({ command, rest, words: [first, second = ""] }: SheetLine): string | undefined {
    const track = this.#listed.at(-1), tags = track?.tags ?? this.#album;
    const name = TAG_NAMES[command]?.[track ? 1 : 0], value = unquoted(rest);
    if (command.includes("\x1b")) return "it has a terminal's escape codes, which hide its command";
    // Where a disc has no number, some rippers write zeros.
    if (/^(CATALOG|ISRC)$/.test(command) && /^0+$/.test(value)) return;
    if (name && value) tags[name] = value;
    else if (command === "FLAGS" && /\bPRE\b/i.test(rest)) tags.PRE_EMPHASIS = "1";
    else if (command === "FILE") this.#file++;
    else if (command === "TRACK") return this.#addTrack(first, second);
    else if (command === "INDEX") return this.#addIndex(first, second);
    else if (command === EXACT_START && track) {
      const [sample, sampleRate] = first.split("/").map(Number);
      track.exactStart = sample / sampleRate;
    }
  }

  end(): string | undefined {
    if (this.#songs.length > 0) return this.#unstarted();
    return "there is no TRACK of audio, so this may not be a cue sheet";
  }

  /** The songs with all their tags, and the data that lies among them in the image. */
  tracks(
    { outranking = [], withHidden, fileTags }: SheetAudio & {
      fileTags: Map<number, FilePlace["tags"]>;
    },
  ): SheetTrack[] {
    const { ALBUMARTIST } = this.#album, TRACKTOTAL = String(this.#songs.at(-1)!.number);
    const album: SheetTrack["tags"] = { ...this.#album, ...ALBUMARTIST && { ARTIST: ALBUMARTIST } };
    for (const name of outranking) delete album[name];
    const tagsOf = (number: number, own: SheetTrack["tags"]): SheetTrack["tags"] => (
      { ...album, ...fileTags.get(number), ...own, TRACKNUMBER: `${number}`, TRACKTOTAL }
    );
    const tracks: SheetTrack[] = [];
    let songs = 0;
    for (const { number, isData, first, ...own } of this.#listed) {
      const last = tracks.at(-1), earliest = (last?.start ?? -1) + 1;
      const next = this.#songs[songs]?.first ?? Infinity;
      // Some sheets list data that is not in the image, and give it a time that means nothing.
      const isInImage = first !== undefined && first >= earliest;
      if (isData && !(isInImage && first < next)) continue;
      const start = (isData || last?.isData) && isInImage ? first : own.start;
      tracks.push({ number, start, isData, tags: tagsOf(number, own.tags) });
      if (!isData) songs++;
    }
    const [{ number, start, isData, tags: { PRE_EMPHASIS } }] = tracks;
    if (!withHidden || start === 0 || isData || number === 0) return tracks;
    const tags = { TITLE: "Hidden Track", ...tagsOf(0, PRE_EMPHASIS ? { PRE_EMPHASIS } : {}) };
    return [{ number: 0, start: 0, isData, isHidden: true, tags }, ...tracks];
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
    const track = { number, start: -1, isData: isDataType(mode), tags: {} };
    this.#listed.push(track);
    if (!track.isData) this.#songs.push(track);
  }

  #addIndex(digits: string, time: string): string | undefined {
    const track = this.#listed.at(-1), place = this.#places.get(this.#file);
    if (!track) return "an INDEX must come after a TRACK";
    if (!/^\d+$/.test(digits)) return "an INDEX needs a number and a time";
    const isStart = Number(digits) === 1 && !track.isData;
    const exact = isStart ? track.exactStart : undefined;
    const start = place && this.#sampleAt(time, { ...place, exact });
    if (typeof start === "number") track.first ??= start;
    if (!isStart) return;
    if (track.start >= 0) return "this TRACK has an INDEX 01 already";
    if (start === undefined) {
      return "this TRACK is in another FILE, and the audio is that of a single file";
    }
    if (typeof start === "string") return start;
    if (start >= place!.end) return "this INDEX is past the end of its FILE";
    if (start <= (this.#songs.at(-2)?.start ?? -1)) return "each TRACK must start after the last";
    track.start = start;
    track.first = Math.min(track.first!, start);
  }

  /** The sample of the whole that a `time` in one file names, or the reason why it names none. */
  #sampleAt(time: string, file: FilePlace & { exact?: number }): number | string {
    const { start, sampleRate, exact = NaN } = file;
    const onCd = parseCueTime(time, { sampleRate: CD_SAMPLE_RATE, isCd: true });
    // A 75th of a second is no whole number of samples at every rate, so it is rounded.
    const at = (sample: number, rate: number): number =>
      start + Math.round(sample * this.#sampleRate / rate);
    if (typeof onCd === "number") {
      // Someone may have moved the INDEX and left the remark.
      const agrees = Math.abs(exact * CD_SAMPLE_RATE - onCd) < SECTOR_SAMPLES;
      return agrees ? at(exact, 1) : at(onCd, CD_SAMPLE_RATE);
    }
    const sample = parseCueTime(time, { sampleRate, isCd: false });
    return typeof sample === "number" ? at(sample, sampleRate) : sample;
  }
}
