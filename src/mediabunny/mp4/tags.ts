/** The tags and covers of an MP4 or QuickTime file. An item may hold several values. */
import { genresOf } from "../../formats/tags/id3_tags.ts";
import { decodeLegacyText } from "../../metadata/tags/legacy_text.ts";
import { toLatin1, viewOf } from "../../streams/bytes.ts";
import { uintAt } from "../container.ts";
import { type ContainerTags, labelsOf } from "../track_tags.ts";
import { boxesIn, childrenOf, timeWidth } from "./boxes.ts";

/** The names of the items. Keys of any other kind are names already. */
const ATOMS: Record<string, string> = {
  "©nam": "TITLE",
  "©ART": "ARTIST",
  "aART": "ALBUMARTIST",
  "©alb": "ALBUM",
  "©day": "DATE",
  "©gen": "GENRE",
  "©wrt": "COMPOSER",
  "©com": "COMPOSER",
  "©cmt": "COMMENT",
  "©des": "DESCRIPTION",
  "desc": "DESCRIPTION",
  "ldes": "SYNOPSIS",
  "©lyr": "LYRICS",
  "©grp": "GROUPING",
  "©wrk": "WORK",
  "©mvn": "MOVEMENTNAME",
  "©pub": "PUBLISHER",
  "©xyz": "LOCATION",
  "©cpy": "COPYRIGHT",
  "cprt": "COPYRIGHT",
  "©enc": "ENCODED-BY",
  "©too": "ENCODER",
  "©swr": "ENCODER",
  "sonm": "TITLESORT",
  "soar": "ARTISTSORT",
  "soaa": "ALBUMARTISTSORT",
  "soal": "ALBUMSORT",
  "soco": "COMPOSERSORT",
  "©mvi": "MOVEMENT",
  "©mvc": "MOVEMENTTOTAL",
  "tmpo": "BPM",
  "cpil": "COMPILATION",
  "trkn": "TRACKNUMBER",
  "disk": "DISCNUMBER",
  "gnre": "GENRE",
};

/** The types of a `data` box. */
const IMPLICIT = 0, UTF_8 = 1, UTF_16 = 2, SIGNED = 21, UNSIGNED = 22, FLOAT = 23;
const IMAGES: Record<number, string> = { 12: "gif", 13: "jpeg", 14: "png", 27: "bmp" };
const FRONT_COVER = 3;

export function mp4Tags(moov: Uint8Array, trak: Uint8Array): ContainerTags {
  const found: ContainerTags = { tags: [], pictures: [], unread: [] };
  for (const meta of [...boxesIn(moov, "udta/meta"), ...boxesIn(moov, "meta")]) {
    // QuickTime's has no version and flags before its boxes.
    const boxes = uintAt(meta, 0) === 0 ? meta.subarray(4) : meta;
    const keys = childrenOf(boxesIn(boxes, "keys")[0]?.subarray(8));
    for (const [type, item] of boxesIn(boxes, "ilst").flatMap(childrenOf)) {
      // An item's type is its name, the number of a key, or a sign that a box in it has the name.
      const [own] = type === "----" ? boxesIn(item, "name") : [];
      const named = own?.subarray(4) ?? keys[uintAt(toLatin1(type), 0) - 1]?.[1];
      const key = named ? new TextDecoder().decode(named) : type;
      for (const data of boxesIn(item, "data")) addValue(found, key, data);
    }
  }
  // QuickTime's older texts are a length, a language and the text. Writers repeat the items there.
  const names = new Set(found.tags.map(([name]) => name.toUpperCase()));
  for (const [type, body] of boxesIn(moov, "udta").flatMap(childrenOf)) {
    if (type[0] !== "©" || names.has(nameOf(type).toUpperCase())) continue;
    const bytes = body.subarray(4, 4 + uintAt(body, 0, 2)), name = nameOf(type);
    try {
      if (bytes.length) {
        found.tags.push([name, decodeLegacyText(bytes, { what: name, isApple: true })]);
      }
    } catch {
      found.unread.push(name);
    }
  }
  addLabels(found, trak);
  return found;
}

/** A language below this is a Macintosh's number for one, and 0 if the writer was not told. */
const FIRST_ISO_LANGUAGE = 0x400;

/** Adds a track's name, and its language, which is three letters of five bits each. */
function addLabels(found: ContainerTags, trak: Uint8Array): void {
  const name = new TextDecoder().decode(boxesIn(trak, "udta/name")[0]).replace(/\0+$/, "");
  const [mdhd] = boxesIn(trak, "mdia/mdhd"), packed = uintAt(mdhd, 8 + 3 * timeWidth(mdhd), 2);
  const code = String.fromCharCode(...[10, 5, 0].map((shift) => 0x60 + (packed >> shift & 31)));
  const language = /^[a-z]{3}$/.test(code) ? code : undefined;
  if (packed > 0 && packed < FIRST_ISO_LANGUAGE) found.unread.push("LANGUAGE");
  found.tags.push(...labelsOf({ name, language }, found.tags));
}

function nameOf(key: string): string {
  return Object.hasOwn(ATOMS, key) ? ATOMS[key] : key.replace(/^(©|com\.apple\.quicktime\.)/, "");
}

/** A `data` box is a type, a locale and the value. */
function addValue(found: ContainerTags, key: string, data: Uint8Array): void {
  const type = uintAt(data, 1, 3), value = data.subarray(8), name = nameOf(key);
  if (type in IMAGES || key === "covr") {
    const mediaType = IMAGES[type] && `image/${IMAGES[type]}`;
    return void found.pictures.push({ data: value.slice(), pictureType: FRONT_COVER, mediaType });
  }
  const text = textOf(key, { type, value });
  if (text === undefined) found.unread.push(name);
  else if (text) found.tags.push([name, text]);
}

/** A value as text, which is empty for a number that is not set. */
function textOf(key: string, { type, value }: { type: number; value: Uint8Array }): string | void {
  if (type === UTF_8) return new TextDecoder().decode(value);
  if (type === UTF_16) {
    const unitAt = (_: unknown, i: number): string => String.fromCharCode(uintAt(value, 2 * i, 2));
    return Array.from({ length: value.length >> 1 }, unitAt).join("");
  }
  if (key === "trkn" || key === "disk") {
    const number = uintAt(value, 2, 2), total = uintAt(value, 4, 2);
    return total ? `${number}/${total}` : `${number || ""}`;
  }
  if (type === FLOAT && value.length === 4) return `${viewOf(value).getFloat32(0)}`;
  if (![IMPLICIT, SIGNED, UNSIGNED].includes(type) || value.length > 8) return;
  const number = uintAt(value, 0, value.length);
  return number === 0 ? "" : key === "gnre" ? genresOf(`${number - 1}`)[0] : `${number}`;
}
