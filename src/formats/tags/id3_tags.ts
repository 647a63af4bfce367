/** What the frames of an ID3v2 tag mean in FLAC's terms. */
import { FlacError } from "../../format/error.ts";
import { decodeText } from "../../metadata/decode_text.ts";
import { createPicture, STANDARD_ICON } from "../../metadata/tags/create_picture.ts";
import { fromLatin1, spells } from "../../streams/bytes.ts";
import type { FoundTags } from "./found_tags.ts";
import { id3Frames } from "./id3_frames.ts";

/** Any other frame of text keeps its own name. */
const NAMES: Record<string, string | undefined> = {
  COMM: "COMMENT",
  TALB: "ALBUM",
  TBPM: "BPM",
  TCMP: "COMPILATION",
  TCOM: "COMPOSER",
  TCOP: "COPYRIGHT",
  TDOR: "ORIGINALDATE",
  TDRC: "DATE",
  TENC: "ENCODEDBY",
  TEXT: "LYRICIST",
  TIT1: "GROUPING",
  TIT2: "TITLE",
  TIT3: "SUBTITLE",
  TKEY: "KEY",
  TLAN: "LANGUAGE",
  TMED: "MEDIA",
  TMOO: "MOOD",
  TORY: "ORIGINALDATE",
  TPE1: "ARTIST",
  TPE2: "ALBUMARTIST",
  TPE3: "CONDUCTOR",
  TPE4: "REMIXER",
  TPUB: "LABEL",
  TSO2: "ALBUMARTISTSORT",
  TSOA: "ALBUMSORT",
  TSOC: "COMPOSERSORT",
  TSOP: "ARTISTSORT",
  TSOT: "TITLESORT",
  TSRC: "ISRC",
  TSSE: "SOFTWARE",
  TSST: "DISCSUBTITLE",
  USLT: "LYRICS",
  WOAR: "WEBSITE",
  WXXX: "URL",
};

/** The genres of ID3v1, by number, with Winamp's additions. */
const GENRES = "Blues,Classic Rock,Country,Dance,Disco,Funk,Grunge,Hip-Hop,Jazz,Metal,New Age," +
  "Oldies,Other,Pop,R&B,Rap,Reggae,Rock,Techno,Industrial,Alternative,Ska,Death Metal,Pranks," +
  "Soundtrack,Euro-Techno,Ambient,Trip-Hop,Vocal,Jazz+Funk,Fusion,Trance,Classical,Instrumental," +
  "Acid,House,Game,Sound Clip,Gospel,Noise,Alt. Rock,Bass,Soul,Punk,Space,Meditative," +
  "Instrumental Pop,Instrumental Rock,Ethnic,Gothic,Darkwave,Techno-Industrial,Electronic," +
  "Pop-Folk,Eurodance,Dream,Southern Rock,Comedy,Cult,Gangsta Rap,Top 40,Christian Rap,Pop/Funk," +
  "Jungle,Native American,Cabaret,New Wave,Psychedelic,Rave,Showtunes,Trailer,Lo-Fi,Tribal," +
  "Acid Punk,Acid Jazz,Polka,Retro,Musical,Rock & Roll,Hard Rock,Folk,Folk-Rock,National Folk," +
  "Swing,Fast-Fusion,Bebop,Latin,Revival,Celtic,Bluegrass,Avantgarde,Gothic Rock," +
  "Progressive Rock,Psychedelic Rock,Symphonic Rock,Slow Rock,Big Band,Chorus,Easy Listening," +
  "Acoustic,Humour,Speech,Chanson,Opera,Chamber Music,Sonata,Symphony,Booty Bass,Primus," +
  "Porn Groove,Satire,Slow Jam,Club,Tango,Samba,Folklore,Ballad,Power Ballad,Rhythmic Soul," +
  "Freestyle,Duet,Punk Rock,Drum Solo,A Cappella,Euro-House,Dance Hall," +
  "Goa,Drum & Bass,Club-House,Hardcore,Terror,Indie,BritPop,Afro-Punk,Polsk Punk,Beat," +
  "Christian Gangsta Rap,Heavy Metal,Black Metal,Crossover,Contemporary Christian," +
  "Christian Rock,Merengue,Salsa,Thrash Metal,Anime,JPop,Synthpop,Abstract,Art Rock,Baroque," +
  "Bhangra,Big Beat,Breakbeat,Chillout,Downtempo,Dub,EBM,Eclectic,Electro,Electroclash,Emo," +
  "Experimental,Garage,Global,IDM,Illbient,Industro-Goth,Jam Band,Krautrock,Leftfield,Lounge," +
  "Math Rock,New Romantic,Nu-Breakz,Post-Punk,Post-Rock,Psytrance,Shoegaze,Space Rock,Trop Rock," +
  "World Music,Neoclassical,Audiobook,Audio Theatre,Neue Deutsche Welle,Podcast,Indie Rock," +
  "G-Funk,Dubstep,Garage Rock,Psybient";

/** The owner of the UFID frame that identifies a recording. */
const MUSICBRAINZ = "http://musicbrainz.org\0";

/** The numbers by which a frame states its encoding. */
const LATIN_1 = 0, UTF_16 = 1, UTF_16_BE = 2;

/** Reads the fields of a frame from left to right. */
class Fields {
  readonly #id: string;
  readonly #found: FoundTags;
  readonly #encoding: number;
  /** Strings after the first may leave out the byte-order mark. */
  #form: string;
  rest: Uint8Array;

  constructor(id: string, body: Uint8Array, found: FoundTags) {
    this.#id = id;
    this.#found = found;
    this.#encoding = body[0];
    this.#form = body[0] === UTF_16_BE ? "utf-16be" : "utf-16le";
    this.rest = body.subarray(1);
  }

  take(count: number): Uint8Array {
    const taken = this.rest.subarray(0, count);
    this.rest = this.rest.subarray(count);
    return taken;
  }

  /** A string up to its zero, or to the end. */
  string(encoding: number = this.#encoding): string {
    const width = encoding === UTF_16 || encoding === UTF_16_BE ? 2 : 1, { rest } = this;
    let end = 0;
    while (end + width <= rest.length && rest[end] | rest[end + width - 1]) end += width;
    const bytes = this.take(end + width).subarray(0, end), name = NAMES[this.#id] ?? this.#id;
    if (width === 1) return this.#found.text(bytes, { name, isStated: encoding === LATIN_1 });
    if (bytes[0] + bytes[1] === 0xff + 0xfe) {
      this.#form = bytes[0] === 0xff ? "utf-16le" : "utf-16be";
    }
    return decodeText(bytes, { encoding: this.#form, what: name });
  }

  strings(): string[] {
    const strings = [];
    while (this.rest.length > 0) strings.push(this.string());
    return strings;
  }
}

/** Reads a whole ID3v2 tag. */
export function readId3(tag: Uint8Array, found: FoundTags): void {
  const frames = id3Frames(tag), date: Record<string, string> = {};
  let step;
  while (!(step = frames.next()).done) {
    const { id, body } = step.value, fields = body && new Fields(id, body, found);
    try {
      if (!fields) found.drop(`a compressed or encrypted ${id} frame`);
      else if (id === "TYER" || id === "TDAT") date[id] = fields.string();
      else if (/^UFI/.test(id) && spells(body, MUSICBRAINZ)) {
        found.add("MUSICBRAINZ_TRACKID", fromLatin1(body.subarray(MUSICBRAINZ.length)));
      } else if (/^W(?!XXX)/.test(id)) {
        // A link has no byte for its encoding.
        found.add(NAMES[id] ?? id, found.text(body, { name: id }));
      } else readFrame(id, fields, found);
    } catch (error) {
      if (!(error instanceof FlacError)) throw error;
      found.drop(`an unreadable ${id} frame`);
    }
  }
  if (!step.value) found.drop("a damaged part of an ID3v2 tag");
  const [, day, month] = /^(\d\d)(\d\d)$/.exec(date.TDAT) ?? [];
  if (date.TYER) found.add("DATE", day ? `${date.TYER}-${month}-${day}` : date.TYER);
}

function readFrame(id: string, fields: Fields, found: FoundTags): void {
  const addAll = (name: string): void => fields.strings().forEach((text) => found.add(name, text));
  if (id === "APIC" || id === "PIC") readPicture(id, fields, found);
  else if (id === "TRCK") found.addPosition("TRACK", fields.string());
  else if (id === "TPOS") found.addPosition("DISC", fields.string());
  else if (id === "TCON") fields.strings().flatMap(genresOf).forEach((g) => found.add("GENRE", g));
  else if (/TIPL|TMCL|IPL/.test(id)) readPeople(fields, found);
  else if (id === "TXXX") addAll(fields.string() || "COMMENT");
  else if (id === "WXXX") found.add(fields.string() || NAMES[id]!, fields.string(LATIN_1));
  else if (id === "COMM" || id === "USLT") {
    fields.take(3); // The language.
    // iTunes keeps numbers of its own in comments, which no listener wants to read as such.
    const description = fields.string();
    addAll(description.startsWith("iTun") ? description : NAMES[id]!);
  } else if (id.startsWith("T")) addAll(NAMES[id] ?? id);
  else found.drop(`ID3v2's ${id} frame`);
}

/** "17" and "(17)" are Rock, "(RX)" is Remix, and "(4)Eurodisco" is Disco and Eurodisco. */
export function genresOf(text: string): string[] {
  const [, codes, rest] = /^((?:\d+|RX|CR)$|(?:\((?:\d+|RX|CR)\))*)(.*)$/s.exec(text)!;
  const names = GENRES.split(",");
  const nameOf = (code: string): string =>
    names[+code] ?? { RX: "Remix", CR: "Cover" }[code] ?? code;
  // A text that starts with a bracket has it doubled.
  return [...(codes.match(/\w+/g) ?? []).map(nameOf), rest.replace(/^\(\(/, "(")];
}

/** Reads pairs of a role or an instrument, and a person. */
function readPeople(fields: Fields, found: FoundTags): void {
  while (fields.rest.length > 0) {
    const role = fields.string(), person = fields.string();
    const own = role.replace(/^(dj)?-?mix$/i, "$1mixer");
    if (/^(arranger|engineer|producer|(dj)?mixer)$/i.test(own)) found.add(own, person);
    else found.add("PERFORMER", role && person ? `${person} (${role})` : role + person);
  }
}

function readPicture(id: string, fields: Fields, found: FoundTags): void {
  const stated = id === "PIC" ? `image/${fromLatin1(fields.take(3))}` : fields.string(LATIN_1);
  const [type = 0] = fields.take(1), description = fields.string(), data = fields.rest.slice();
  // FLAC allows an icon only once and in one form, so icons become pictures of no special type.
  const options = { pictureType: type <= STANDARD_ICON + 1 ? 0 : type, description };
  try {
    // The image knows its type better than taggers do, who write "image/jpg" and "PNG".
    found.pictures.push(createPicture(data, options));
  } catch (error) {
    const isUnknown = error instanceof FlacError && error.option === "mediaType";
    if (!isUnknown || !/^[ -~]+$/.test(stated)) throw error;
    found.pictures.push(createPicture(data, { ...options, mediaType: stated.toLowerCase() }));
  }
}
