import { checkOptions, integerIn, isFunction, isObject, show } from "../../format/arguments.ts";
import type { AudioFormat } from "../../format/audio_format.ts";
import { FlacError } from "../../format/error.ts";
import { enforceLimit, isLimits, type Limits } from "../../format/limits.ts";
import type { WarningHandler } from "../../format/warning.ts";
import { cuePoints, type CueSheetBlock, type CueTrack } from "../blocks/cue_sheet.ts";
import { CD_LEAD_OUT_NUMBER, LEAD_OUT_NUMBER } from "../blocks/rules.ts";
import { decodeAsciiText, isText, LINE_END } from "../decode_text.ts";
import { CD_SAMPLE_RATE, parseCueTime, SECTOR_SAMPLES } from "./cue_time.ts";

/** The options of {@linkcode parseCueSheet}. */
export interface ParseCueSheetOptions {
  /** Bounds on the input. */
  limits?: Limits;
  /** Hears of a sheet that does not suit its audio, but can be stored. */
  onWarning?: WarningHandler;
}

/** Quoted text, or a run without spaces, Ctrl-Z or the no-break space of a legacy code page. */
// deno-lint-ignore no-control-regex
const WORD = /"([^"]*)"|[^\s\x1a\udca0]+/g;

/**
 * Reads the text of a cue sheet for `audio`, which may be a `StreamInfo`. The text may be in UTF-16
 * or any code page, with any line ends and letter case. It keeps CATALOG, TRACK, FLAGS PRE, ISRC
 * and INDEX. Titles and performers are passed over, since the block has no place for them.
 *
 * @example
 * ```ts
 * import { parseCueSheet } from "@flacstream/flacstream/metadata";
 *
 * const audio = { sampleRate: 44100, channels: 2, bitsPerSample: 16, totalSamples: 441000 };
 * const text = "TRACK 01 AUDIO\n INDEX 01 00:00:00\nTRACK 02 AUDIO\n INDEX 01 00:04:00";
 * parseCueSheet(text, audio).tracks[1].offset; // 176400
 * ```
 */
export function parseCueSheet(
  text: string | Uint8Array,
  audio: AudioFormat & { totalSamples: number },
  options: ParseCueSheetOptions = {},
): CueSheetBlock {
  isText(text, "text");
  isObject(audio, "audio");
  for (const name of ["sampleRate", "channels", "bitsPerSample", "totalSamples"] as const) {
    integerIn(0)(audio[name], `audio.${name}`);
  }
  checkOptions(options, { limits: isLimits, onWarning: isFunction });
  const { sampleRate, totalSamples } = audio;
  if (totalSamples === 0 || sampleRate === 0) {
    const message = "A cue sheet needs audio of known length and rate: finalize the stream first";
    throw new FlacError("unsupported", message);
  }
  enforceLimit("maxCueSheetBytes", text.length, { limits: options.limits, what: "The cue sheet" });

  const isCd = sampleRate === CD_SAMPLE_RATE && audio.bitsPerSample === 16 && audio.channels <= 2;
  const commands = new CueCommands({ sampleRate, totalSamples, isCd });
  for (const [index, line] of decodeAsciiText(text, "the cue sheet").split(LINE_END).entries()) {
    const words = Array.from(line.matchAll(WORD), ([word, quoted]) => quoted ?? word);
    const place = (): string => `line ${index + 1}, ${show(line.trim().slice(0, 60))}`;
    locating(place, () => commands.obey(words));
  }
  const sheet = locating(() => "its end", () => commands.finish());

  const warn = (message: string): void => options.onWarning?.({ code: "header_repaired", message });
  const fault = isCd && whyNotCd(sheet);
  if (fault) warn(`The cue sheet is not marked as that of a CD, since ${fault}`);
  const leadOut = sheet.tracks.at(-1)!;
  if (leadOut.number !== CD_LEAD_OUT_NUMBER && leadOut.number !== LEAD_OUT_NUMBER) {
    warn(`FLAC does not allow a lead-out numbered ${leadOut.number}: using ${LEAD_OUT_NUMBER}`);
    leadOut.number = LEAD_OUT_NUMBER;
  }
  if (cuePoints(sheet).at(-1)! > totalSamples) {
    const message = "The cue sheet runs past the end of the audio: it may belong to another file";
    options.onWarning?.({ code: "length_mismatch", message });
  }
  return { ...sheet, isCd: isCd && !fault };
}

function locating<T>(place: () => string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof FlacError)) throw error;
    throw new FlacError(error.code, `The cue sheet is wrong at ${place()}: ${error.message}`);
  }
}

function whyNotCd({ leadIn, tracks }: CueSheetBlock): string | undefined {
  const leadOut = tracks.at(-1)!;
  if (leadIn < CD_LEAD_IN) return "its lead-in is shorter than two seconds";
  if (leadOut.number !== CD_LEAD_OUT_NUMBER) return `its lead-out is not ${CD_LEAD_OUT_NUMBER}`;
  if (leadOut.offset % SECTOR_SAMPLES === 0) return undefined;
  return `the audio is not a multiple of ${SECTOR_SAMPLES} samples long`;
}

const CD_LEAD_IN = 2 * CD_SAMPLE_RATE;

interface CueAudio {
  sampleRate: number;
  totalSamples: number;
  isCd: boolean;
}

/** Builds a block from the commands of a cue sheet. Its errors leave the line to the caller. */
class CueCommands {
  readonly #audio: CueAudio;
  readonly #tracks: CueTrack[] = [];
  #catalog = "";
  #leadIn: number;
  #leadOutNumber: number;
  #files = 0;
  /** The sample of the latest index. */
  #latest = -1;

  constructor(audio: CueAudio) {
    this.#audio = audio;
    this.#leadIn = audio.isCd ? CD_LEAD_IN : 0;
    this.#leadOutNumber = audio.isCd ? CD_LEAD_OUT_NUMBER : LEAD_OUT_NUMBER;
  }

  /** Obeys one line. TITLE, PERFORMER and the like have no place in the block, and are passed over. */
  obey([command = "", ...words]: string[]): void {
    const [first = "", second = "", third = ""] = words;
    switch (command.toUpperCase()) {
      case "CATALOG":
        return this.#setCatalog(first);
      case "FILE":
        return void this.#files++;
      case "TRACK":
        return this.#addTrack(first, second);
      case "FLAGS":
        this.#trackBeforeIndex("FLAGS").preEmphasis ||= words.some((word) => /^pre$/i.test(word));
        return;
      case "ISRC":
        return this.#setIsrc(first);
      case "INDEX":
        return this.#addIndex(first, second);
      case "REM":
        if (/^FLAC__lead-in$/i.test(first)) this.#setLeadIn(second);
        if (/^FLAC__lead-out$/i.test(first)) this.#setLeadOut(second, third);
    }
  }

  finish(): CueSheetBlock {
    insist(this.#tracks.length > 0, "there is no TRACK, so this may not be a cue sheet");
    this.#endTrack();
    const { isCd, totalSamples } = this.#audio;
    const tracks = [...this.#tracks, { ...newTrack(this.#leadOutNumber), offset: totalSamples }];
    return { type: "cuesheet", catalog: this.#catalog, leadIn: this.#leadIn, isCd, tracks };
  }

  #setCatalog(catalog: string): void {
    insist(this.#catalog === "", "there is a CATALOG already");
    if (this.#audio.isCd) insist(/^\d{13}$/.test(catalog), "a CD's CATALOG must be 13 digits");
    insist(/^[ -~]{1,128}$/.test(catalog), "a CATALOG must be 1 to 128 ASCII characters");
    this.#catalog = catalog;
  }

  #addTrack(digits: string, mode: string): void {
    this.#endTrack();
    const { isCd } = this.#audio;
    const number = wholeNumber(digits, { what: "a TRACK number", min: 1, max: isCd ? 99 : 254 });
    const next = (this.#tracks.at(-1)?.number ?? number - 1) + 1;
    insist(!isCd || number === next, `a CD's tracks are in order, so this must be TRACK ${next}`);
    insist(this.#tracks.every((track) => track.number !== number), "this TRACK number is taken");
    insist(mode !== "", "a TRACK needs a type, such as AUDIO, after its number");
    this.#tracks.push({ ...newTrack(number), isAudio: mode.toUpperCase() === "AUDIO" });
  }

  #endTrack(): void {
    const track = this.#tracks.at(-1);
    if (!track) return;
    const hasStart = track.indexes.some(({ number }) => number === 1 || !this.#audio.isCd);
    insist(hasStart, `TRACK ${track.number} has no INDEX 01`);
  }

  #trackBeforeIndex(command: string): CueTrack {
    const track = this.#tracks.at(-1);
    insist(track?.indexes.length === 0, `${command} must come between a TRACK and its first INDEX`);
    return track;
  }

  #setIsrc(text: string): void {
    const track = this.#trackBeforeIndex("ISRC");
    insist(track.isrc === "", "this TRACK has an ISRC already");
    const isrc = text.replaceAll("-", "");
    insist(/^[a-z\d]{5}\d{7}$/i.test(isrc), "an ISRC must be 5 letters or digits, then 7 digits");
    track.isrc = isrc.toUpperCase();
  }

  #addIndex(digits: string, time: string): void {
    const track = this.#tracks.at(-1);
    insist(track !== undefined, "an INDEX must come after a TRACK");
    const { isCd } = this.#audio;
    const number = wholeNumber(digits, { what: "an INDEX number", min: 0, max: isCd ? 99 : 254 });
    const previous = track.indexes.at(-1)?.number;
    if (previous === undefined) insist(number <= 1, "a track's first INDEX must be 00 or 01");
    else insist(number === previous + 1, `the INDEX after ${previous} must be ${previous + 1}`);

    const sample = parseCueTime(time, this.#audio);
    insist(typeof sample === "number", String(sample));
    insist(!isCd || this.#latest >= 0 || sample === 0, "a CD's first INDEX must be at 00:00:00");
    insist(
      sample > this.#latest || sample === this.#latest && !isCd && this.#files < 2,
      this.#files < 2
        ? "each INDEX must be later than the one before"
        : "times start again at each FILE, but a FLAC's cue sheet must describe a single file",
    );
    this.#latest = sample;
    if (previous === undefined) track.offset = sample;
    track.indexes.push({ offset: sample - track.offset, number });
  }

  #setLeadIn(digits: string): void {
    this.#leadIn = wholeNumber(digits, { what: "the lead-in", min: 0, max: 1e15 });
    const isWhole = !this.#audio.isCd || this.#leadIn % SECTOR_SAMPLES === 0;
    insist(isWhole, `a CD's lead-in must be a multiple of ${SECTOR_SAMPLES} samples`);
  }

  #setLeadOut(number: string, offset: string): void {
    this.#leadOutNumber = wholeNumber(number, { what: "the lead-out's number", min: 1, max: 255 });
    const { totalSamples } = this.#audio;
    const isAtEnd = /^\d+$/.test(offset) && Number(offset) === totalSamples;
    insist(isAtEnd, `the lead-out must be at the end of the audio, which is ${totalSamples}`);
  }
}

function newTrack(number: number): CueTrack {
  return { offset: 0, number, isrc: "", isAudio: true, preEmphasis: false, indexes: [] };
}

function insist(holds: boolean, fault: string): asserts holds {
  if (!holds) throw new FlacError("malformed", fault);
}

function wholeNumber(digits: string, range: { what: string; min: number; max: number }): number {
  const number = /^\d+$/.test(digits) ? Number(digits) : NaN;
  const { what, min, max } = range;
  insist(number >= min && number <= max, `${what} must be a whole number from ${min} to ${max}`);
  return number;
}
