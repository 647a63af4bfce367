/**
 * Matroska's tags and covers. A tag is for a level, such as the album or the song, and the same name
 * means another thing at each. Muxers that know no levels put a song's tags at the album's level.
 * An album's GENRE becomes GENRE, or ALBUM_GENRE if the song has another. A volume's TITLE becomes
 * VOLUME_TITLE, and a URL that is nested in ARTIST becomes ARTIST/URL.
 */
import { toHex } from "../../streams/bytes.ts";
import { type ContainerTags, labelsOf, OF_THE_FILE, type TagList } from "../track_tags.ts";
import { elementsIn, textIn, uintIn } from "./elements.ts";

const TITLE = 0x7ba9, TRACK_NAME = 0x536e, TRACK_UID = 0x73c5;
const LANGUAGE = 0x22b59c, BCP_47_LANGUAGE = 0x22b59d;
const TAG = 0x7373, TARGETS = 0x63c0, LEVEL = 0x68ca, LEVEL_NAME = 0x63ca, TARGET_TRACK = 0x63c5;
/** An edition, a chapter or an attachment. */
const OTHER_TARGETS = [0x63c9, 0x63c4, 0x63c6];
const SIMPLE_TAG = 0x67c8, TAG_NAME = 0x45a3, TAG_STRING = 0x4487, TAG_BINARY = 0x4485;
const FILE = 0x61a7, FILE_NAME = 0x466e, FILE_TYPE = 0x4660, FILE_DATA = 0x465c, FILE_NOTE = 0x467e;

const ALBUM = 50, SONG = 30;
const LEVEL_NAMES: Record<number, string> = {
  70: "COLLECTION",
  60: "VOLUME",
  50: "ALBUM",
  40: "PART",
  20: "SUBTRACK",
};

/** FLAC's names for tags that have one at their level. */
const NAMES: Record<number, Record<string, string>> = {
  60: { TOTAL_PARTS: "DISCTOTAL" },
  50: {
    TITLE: "ALBUM",
    ARTIST: "ALBUMARTIST",
    PART_NUMBER: "DISCNUMBER",
    REPLAYGAIN_GAIN: "REPLAYGAIN_ALBUM_GAIN",
    REPLAYGAIN_PEAK: "REPLAYGAIN_ALBUM_PEAK",
  },
  40: { TITLE: "DISCSUBTITLE", PART_NUMBER: "DISCNUMBER", TOTAL_PARTS: "TRACKTOTAL" },
  30: { REPLAYGAIN_GAIN: "REPLAYGAIN_TRACK_GAIN", REPLAYGAIN_PEAK: "REPLAYGAIN_TRACK_PEAK" },
};

/** The sections that describe a file. */
export interface Described {
  info?: Uint8Array;
  tags: Uint8Array[];
  attachments: Uint8Array[];
}

/** A tag, with those that are nested in it: `path` is its name and then theirs. */
interface Entry {
  path: string[];
  value: string | undefined;
  level: number | undefined;
  isOnTrack: boolean;
  isOfAlbum: boolean;
}

/** The tags that bear on the track of a TrackEntry, and the file's pictures. */
export function matroskaTags(file: Described, track: Uint8Array): ContainerTags {
  const entries = file.tags.flatMap((tags) => elementsIn(tags, TAG))
    .flatMap((tag) => entriesOf(tag, uidsIn(track, TRACK_UID)[0]))
    .filter(({ path }) => !OF_THE_FILE.test(path[0]));
  const fileTitle = textIn(file.info, TITLE), trackName = textIn(track, TRACK_NAME);
  const title = fileTitle || trackName, levelOf = chooseLevels(entries, fileTitle);
  const ofSong = new Set(entries.filter((one) => levelOf(one) === SONG).map(keyOf));
  const songNames = new Set([...ofSong].map((key) => key.split("\0")[0]));
  const tags: TagList = [], unread: string[] = [];
  for (const entry of entries) {
    const level = levelOf(entry), [first, ...nested] = entry.path;
    // A song takes on the album's other tags, unless it has its own.
    const isTakenOn = level === SONG || level === ALBUM && !songNames.has(first);
    const own = NAMES[level]?.[first];
    if (!own && level === ALBUM && ofSong.has(keyOf(entry))) continue;
    const name = [own ?? (isTakenOn ? first : `${LEVEL_NAMES[level] ?? level}_${first}`), ...nested]
      .join("/").replace(/^(\w+)\/SORT_WITH$/, "$1SORT");
    if (entry.value === undefined) unread.push(name);
    else tags.push([name, entry.value]);
  }
  if (
    title && !tags.some(([name, value]) => name === "TITLE" || name === "ALBUM" && value === title)
  ) {
    tags.unshift(["TITLE", title]);
  }
  if (fileTitle && !tags.some(([, value]) => value === fileTitle)) {
    tags.push(["FILE_TITLE", fileTitle]);
  }
  const language = textIn(track, BCP_47_LANGUAGE) || textIn(track, LANGUAGE);
  tags.push(...labelsOf({ name: trackName, language }, tags));
  return { tags, unread, pictures: attachedFiles(file).flatMap(pictureOf) };
}

function keyOf({ path, value }: Entry): string {
  return `${path[0]}\0${path.slice(1)}\0${value}`;
}

/** The album's level means the album only where the file shows that it tells album from song. */
function chooseLevels(entries: Entry[], title: string | undefined): (entry: Entry) => number {
  const titles = entries.filter(({ path }) => path.length === 1 && path[0] === "TITLE");
  const ofFile = titles.find((entry) => !entry.isOnTrack);
  const hasLevels = entries.some(({ level = ALBUM, isOfAlbum }) => level < ALBUM || isOfAlbum);
  const hasTwoTitles = ofFile && title && title !== ofFile.value ||
    ofFile && titles.some(({ isOnTrack, value }) => isOnTrack && value !== ofFile.value);
  const onTrack = new Set(entries.filter((entry) => entry.isOnTrack).map(({ path }) => path[0]));
  return ({ level, isOnTrack, path: [name] }) => {
    if (level !== undefined && (hasLevels || level !== ALBUM)) return level;
    return !isOnTrack && (hasLevels || hasTwoTitles || onTrack.has(name)) ? ALBUM : SONG;
  };
}

/** The IDs in such children, in hexadecimal, since they take 64 bits. An ID of 0 means all. */
function uidsIn(parent: Uint8Array | undefined, id: number): string[] {
  return elementsIn(parent, id).map((uid) => toHex(uid).replace(/^0+/, "")).filter(Boolean);
}

/** Deeper tags than this are left out with a warning, so that names stay short. */
const MAX_DEPTH = 8;

/** What a Tag says, if it is for the whole file or for the track that has this ID. */
function entriesOf(tag: Uint8Array, uid: string | undefined): Entry[] {
  const [targets] = elementsIn(tag, TARGETS), tracks = uidsIn(targets, TARGET_TRACK);
  if (OTHER_TARGETS.some((id) => uidsIn(targets, id).length > 0)) return [];
  if (tracks.length > 0 && !tracks.includes(uid!)) return [];
  const place = {
    level: uintIn(targets, LEVEL) || undefined,
    isOnTrack: tracks.length > 0,
    isOfAlbum: /^(ALBUM|OPERA|CONCERT)$/i.test(textIn(targets, LEVEL_NAME) ?? ""),
  };
  const read = (parent: Uint8Array, above: string[]): Entry[] =>
    elementsIn(parent, SIMPLE_TAG).flatMap((simple) => {
      const path = [...above, (textIn(simple, TAG_NAME) ?? "").toUpperCase()];
      if (path.length > MAX_DEPTH) return [{ ...place, path, value: undefined }];
      const value = textIn(simple, TAG_STRING);
      const hasValue = value !== undefined || elementsIn(simple, TAG_BINARY).length > 0;
      return [...hasValue ? [{ ...place, path, value }] : [], ...read(simple, path)];
    });
  return read(tag, []);
}

function attachedFiles({ attachments }: Described): Uint8Array[] {
  return attachments.flatMap((section) => elementsIn(section, FILE));
}

/** Whether a file is attached that is no picture. */
export function hasOtherFiles(file: Described): boolean {
  return attachedFiles(file).some((attached) => !textIn(attached, FILE_TYPE)?.startsWith("image/"));
}

function pictureOf(attached: Uint8Array): ContainerTags["pictures"] {
  const [data] = elementsIn(attached, FILE_DATA), type = textIn(attached, FILE_TYPE) ?? "";
  if (!data || !type.startsWith("image/")) return [];
  const name = textIn(attached, FILE_NAME) ?? "";
  return [{
    data: data.slice(),
    pictureType: /^cover\./i.test(name) ? 3 : /^back\./i.test(name) ? 4 : 0,
    mediaType: /^image\/\w[!-~]*$/.test(type) ? type : undefined,
    description: textIn(attached, FILE_NOTE),
  }];
}
