/** The cue sheet of tracks that are joined into an image, from which a split gives them back. */
import { type AudioFormat, sameFormat } from "../format/audio_format.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import type { CueSheetBlock, CueTrack } from "../metadata/blocks/cue_sheet.ts";
import { CD_LEAD_OUT_NUMBER, LEAD_OUT_NUMBER } from "../metadata/blocks/rules.ts";
import {
  CD_SAMPLE_RATE,
  formatCueTime,
  SECTOR_SAMPLES,
  twoDigits,
} from "../metadata/cue/cue_time.ts";
import { getTags } from "../metadata/tags/get_tags.ts";
import { setTags } from "../metadata/tags/set_tags.ts";
import { isValidTagName } from "../metadata/tags/tags.ts";
import { EXACT_START, readTracks } from "./cue_tracks.ts";
import { shareMetadata } from "./part_metadata.ts";

/** A track of the image. It has at least one sample. */
export interface JoinedTrack {
  start: number;
  end: number;
  tags: Record<string, string[]>;
}

interface Image {
  format: AudioFormat;
  /** What the sheet calls it. */
  name: string;
  tracks: JoinedTrack[];
}

/** A sheet's own numbers have two digits, and few programs read more than three. */
export const MOST_JOINED_TRACKS = 999;

/**
 * `blocks` with a CUESHEET tag and block for the image. Whatever a track's tags say that the sheet and
 * the image's tags do not goes into tags such as CUE_TRACK02_LYRICS.
 */
export function withSheet(blocks: MetadataBlock[], image: Image): MetadataBlock[] {
  const { tracks, format } = image, first = firstNumber(tracks);
  const sheet = sheetText(image, first), sheeted = setTags(blocks, { CUESHEET: sheet });
  const { shared, own } = shareMetadata(sheeted, readTracks(sheet, format), { isOwnSheet: true });
  const corrections = tracks.flatMap(({ tags }, index) => {
    const given = getTags(setTags(shared, own[index]));
    // A track that had no TRACKNUMBER keeps the one that the sheet gives it.
    const wanted = tags.TRACKNUMBER ? tags : { ...numbering(given), ...tags };
    return Object.keys({ ...given, ...wanted })
      .filter((name) =>
        isValidTagName(name) && `${given[name]?.join("\0")}` !== `${wanted[name]?.join("\0")}`
      )
      .map((name) => [`CUE_TRACK${twoDigits(first + index)}_${name}`, wanted[name] ?? ""] as const);
  });
  const block = sheetBlock(image, first);
  return [...setTags(sheeted, corrections), ...block ? [block] : []];
}

/** `blocks` without all that {@linkcode withSheet} adds. */
export function withoutSheet(blocks: MetadataBlock[]): MetadataBlock[] {
  const names = Object.keys(getTags(blocks)).filter((name) => /^CUE(SHEET$|_TRACK\d+_)/.test(name));
  const rest = blocks.filter(({ type }) => type !== "cuesheet");
  return setTags(rest, names.map((name) => [name, []] as const));
}

function numbering({ TRACKNUMBER, TRACKTOTAL }: ReturnType<typeof getTags>): JoinedTrack["tags"] {
  return { TRACKNUMBER: TRACKNUMBER!, TRACKTOTAL: TRACKTOTAL! };
}

const MOST_CD_TRACKS = 99;

/** Tracks that are numbered in a row, as those of a second side are, keep their numbers. */
function firstNumber(tracks: JoinedTrack[]): number {
  const numbers = tracks.map(({ tags }) => parseInt(tags.TRACKNUMBER?.[0] ?? ""));
  const isRow = numbers.every((number, index) => number === numbers[0] + index);
  return isRow && numbers[0] > 0 && numbers.at(-1)! <= MOST_CD_TRACKS ? numbers[0] : 1;
}

/** CD-Text has room for so many letters, and the exact value is in a tag if it is longer. */
const MOST_LETTERS = 160;

function sheetText({ name, tracks, format: { sampleRate } }: Image, first: number): string {
  // Cue sheets have no escapes, so what would end a string or a line is replaced.
  const quoted = (text: string): string =>
    `"${
      [...text.replaceAll('"', "'").replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ")].slice(0, MOST_LETTERS)
        .join("")
    }"`;
  const lines = [`FILE ${quoted(name)} WAVE`];
  for (const [index, { start, tags: { TITLE, ARTIST, PRE_EMPHASIS } }] of tracks.entries()) {
    lines.push(`  TRACK ${twoDigits(first + index)} AUDIO`);
    if (TITLE) lines.push(`    TITLE ${quoted(TITLE.join(", "))}`);
    if (ARTIST) lines.push(`    PERFORMER ${quoted(ARTIST.join(", "))}`);
    if (PRE_EMPHASIS?.[0] === "1") lines.push("    FLAGS PRE");
    const onCd = start * CD_SAMPLE_RATE / sampleRate;
    if (onCd % SECTOR_SAMPLES !== 0) lines.push(`    ${EXACT_START} ${start}/${sampleRate}`);
    lines.push(`    INDEX 01 ${formatCueTime(onCd)}`);
  }
  return `${lines.join("\n")}\n`;
}

const CD = { sampleRate: CD_SAMPLE_RATE, channels: 2, bitsPerSample: 16 };

/** The block counts its tracks in one byte, and so cannot hold every image's. */
function sheetBlock({ tracks, format }: Image, first: number): CueSheetBlock | undefined {
  if (first + tracks.length > LEAD_OUT_NUMBER) return undefined;
  const isCd = sameFormat(format, CD) && first + tracks.length <= MOST_CD_TRACKS + 1 &&
    tracks.every(({ end }) => end % SECTOR_SAMPLES === 0);
  const track = { isrc: "", isAudio: true, preEmphasis: false, indexes: [] };
  const songs = tracks.map(({ start, tags }, index): CueTrack => ({
    ...track,
    offset: start,
    number: first + index,
    preEmphasis: tags.PRE_EMPHASIS?.[0] === "1",
    indexes: [{ offset: 0, number: 1 }],
  }));
  const number = isCd ? CD_LEAD_OUT_NUMBER : LEAD_OUT_NUMBER;
  const leadOut = { ...track, offset: tracks.at(-1)!.end, number };
  const leadIn = isCd ? 2 * CD_SAMPLE_RATE : 0;
  return { type: "cuesheet", catalog: "", leadIn, isCd, tracks: [...songs, leadOut] };
}
