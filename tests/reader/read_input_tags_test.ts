import assert from "node:assert/strict";
import { encode, encodeTo, getTags, readInputTags } from "../../mod.ts";
import { be, bytesOf, chunk, comm, fmt, form, le, riff, ssnd } from "../support/containers.ts";
import { metadataOf } from "../support/encoding.ts";
import { utf8 } from "../support/metadata.ts";
import { chunked } from "../support/streams.ts";
import { warningLog } from "../support/warnings.ts";

const DATA = chunk("data", new Uint8Array(400));
const GIF = bytesOf("GIF89a", [2, 0, 3, 0, 0x80, 0xff, 0xe0, 0xff, 0]);
const wavWith = (...chunks) => riff([fmt(), DATA, ...chunks]);
const info = (...fields) => chunk("LIST", bytesOf("INFO", ...fields));
const syncsafe = (size: number) => [21, 14, 7, 0].map((shift) => size >> shift & 127);
const utf16 = (text: string) =>
  bytesOf([0xff, 0xfe], ...text.split("").map((c) => le(c.charCodeAt(0), 2)));

function id3(version: number, frames, { flags = 0, sizeOf = version === 4 ? syncsafe : be } = {}) {
  let body = bytesOf(
    ...frames.map(([id, parts, frameFlags = 0]) => {
      const bytes = bytesOf(...parts), { length } = bytes;
      return bytesOf(id, version === 2 ? be(length, 3) : [...sizeOf(length), 0, frameFlags], bytes);
    }),
    [0, 0, 0],
  );
  if (flags & 0x80) body = [...body].flatMap((byte) => byte === 0xff ? [byte, 0] : byte);
  return bytesOf("ID3", [version, 0, flags], syncsafe(body.length), body);
}

async function read(file: Uint8Array, options = {}) {
  const { onWarning, warnings } = warningLog();
  const blocks = await readInputTags(file, { onWarning, ...options });
  const tags = Object.entries(getTags(blocks)).map(([name, values]) => [name, values.join("|")]);
  const pictures = blocks.filter(({ type }) => type === "picture");
  return {
    tags: Object.fromEntries(tags),
    pictures,
    warned: warnings.map((w) => w.message).join(),
  };
}

Deno.test("LIST/INFO gives tags, whatever its padding", async () => {
  const file = wavWith(info(
    chunk("INAM", utf8("Süß ♪\0")),
    chunk("IART", "Odd", { pad: [] }),
    chunk("ITRK", "3/12\0\0\0\0"),
    chunk("ICMT", " \0"),
    chunk("IXYZ", bytesOf(utf16("Wide"), [0, 0])),
  ));
  assert.deepEqual(await read(file), {
    tags: { TITLE: "Süß ♪", ARTIST: "Odd", TRACKNUMBER: "3", TRACKTOTAL: "12", IXYZ: "Wide" },
    pictures: [],
    warned: "",
  });
});

Deno.test("Text in a code page is read as named, as Western with a warning, or not at all", async () => {
  const titled = (text: string, options?) => read(wavWith(info(chunk("INAM", text))), options);
  const western = await titled("Caf\xe9 \x80 \x96 it\x92s\0");
  assert.equal(western.tags.TITLE, "Café € – it’s");
  assert.match(western.warned, /as windows-1252/);
  const cut = await titled(utf8("宇多田光").subarray(0, -1));
  assert.equal(cut.tags.TITLE, "宇多田\ufffd");
  assert.match(cut.warned, /as UTF-8, though some bytes are not/);
  const japanese = "\x83\x65\x83\x58\x83\x67\0";
  assert.equal((await titled(japanese, { textEncoding: "shift_jis" })).tags.TITLE, "テスト");
  const unknown = await titled(japanese);
  assert.deepEqual(unknown.tags, {});
  assert.match(unknown.warned, /TITLE is encoded: set textEncoding/);
});

Deno.test("ID3v2's Latin-1 is never lost, and its lossy copy in INFO gives no warning", async () => {
  const tagged = (...parts) => chunk("id3 ", id3(3, [["TIT2", parts]]));
  const umlauts = await read(wavWith(tagged([0], "\xc4\xd6\xdc\xdf")));
  assert.equal(umlauts.tags.TITLE, "ÄÖÜß");
  assert.match(umlauts.warned, /as windows-1252/);
  const both = wavWith(info(chunk("INAM", "\xca\xe8\xed\xee\0")), tagged([1], utf16("Кино")));
  assert.deepEqual(await read(both), { tags: { TITLE: "Кино" }, pictures: [], warned: "" });
});

Deno.test("The date of bext gets hyphens", async () => {
  const { tags } = await read(wavWith(chunk("bext", bytesOf(new Uint8Array(320), "2020:01:02"))));
  assert.deepEqual(tags, { ORIGINATION_DATE: "2020:01:02", DATE: "2020-01-02" });
});

Deno.test("Each version of ID3v2 gives text in each encoding, and pictures", async () => {
  const frames = [
    ["TIT2", [[1], utf16("Ünï 🎵"), [0, 0]]],
    ["TPE1", [[0], "Bj\xf6rk"]],
    ["TYER", [[0], "1999"]],
    ["TDAT", [[0], "3112"]],
    ["TCON", [[0], "(17)Garage"]],
    ["TPOS", [[0], "1/2"]],
    ["COMM", [[1], "eng", utf16(""), [0, 0], utf16("x".repeat(90))]],
    ["TXXX", [[0], "a=b\0c"]],
    ["APIC", [[0], "image/jpg\0", [3], "Cover\0", GIF]],
  ];
  const tags = {
    TITLE: "Ünï 🎵",
    ARTIST: "Björk",
    DATE: "1999-12-31",
    GENRE: "Rock|Garage",
    DISCNUMBER: "1",
    DISCTOTAL: "2",
    COMMENT: "x".repeat(90),
    A_B: "c",
  };
  const old = "TT2 TP1 TYE TDA TCO TPA COM TXX".split(" ").map((id, i) => [id, frames[i][1]]);
  const forms = [
    id3(2, [...old, ["PIC", [[0], "GIF", [3], "Cover\0", GIF]]]),
    id3(3, frames),
    id3(3, frames, { flags: 0x80 }),
    id3(4, frames),
    // As iTunes wrote it.
    id3(4, frames, { sizeOf: be }),
  ];
  for (const tag of forms) {
    for (
      const file of [wavWith(chunk("id3 ", tag)), bytesOf(tag, wavWith()), bytesOf(wavWith(), tag)]
    ) {
      const { pictures: [{ mediaType, description, height, data }], ...rest } = await read(file);
      assert.deepEqual(rest, { tags, warned: "" });
      assert.deepEqual([mediaType, description, height, data], ["image/gif", "Cover", 3, GIF]);
    }
  }
  const newest = id3(4, [
    ["TPE1", [[3], utf8("Á\0B\0")]],
    ["TALB", [[2, 4, 0x1a]]],
    ["TIT2", [syncsafe(3), [0, 0xff, 0, 0x73]], 3],
  ]);
  assert.deepEqual((await read(wavWith(chunk("ID3 ", newest)))).tags, {
    ARTIST: "Á|B",
    ALBUM: "К",
    TITLE: "ÿs",
  });
});

const tagsOfFrames = (version: number, frames) =>
  read(wavWith(chunk("id3 ", id3(version, frames))));

Deno.test("Each code of a genre gives its name", async () => {
  const genres = {
    "(137)": "Heavy Metal",
    "191\x00CR": "Psybient|Cover",
    "(RX)(17)((live)": "Remix|Rock|(live)",
    "(192)": "192",
    "CRUNK": "CRUNK",
  };
  for (const [text, GENRE] of Object.entries(genres)) {
    assert.deepEqual((await tagsOfFrames(4, [["TCON", [[0], text]]])).tags, { GENRE });
  }
});

Deno.test("Credits pair each role with its person, in every version", async () => {
  const [crew, band] = ["producer\0P\0mix\0M\0DJ-mix\0D\0", "guitar\0G\0guitar\0H\0\0X"];
  const forms = [
    [4, [["TIPL", [[3], crew]], ["TMCL", [[3], band]]]],
    [3, [["IPLS", [[0], crew, band]]]],
    [2, [["IPL", [[0], crew, band]]]],
  ];
  const tags = { PRODUCER: "P", MIXER: "M", DJMIXER: "D", PERFORMER: "G (guitar)|H (guitar)|X" };
  for (const [version, frames] of forms) {
    assert.deepEqual(await tagsOfFrames(version, frames), { tags, pictures: [], warned: "" });
  }
});

Deno.test("MusicBrainz ids get the names that Picard gives them in FLAC", async () => {
  const names = {
    "MusicBrainz Album Id": "MUSICBRAINZ_ALBUMID",
    "MusicBrainz Album Artist Id": "MUSICBRAINZ_ALBUMARTISTID",
    "MusicBrainz Release Track Id": "MUSICBRAINZ_RELEASETRACKID",
    "MusicBrainz Album Type": "RELEASETYPE",
    "MusicBrainz Album Release Country": "RELEASECOUNTRY",
    "Acoustid Id": "ACOUSTID_ID",
    "My Own Id": "MY OWN ID",
  };
  const { tags, warned } = await tagsOfFrames(4, [
    ...Object.keys(names).map((name) => ["TXXX", [[0], `${name}\0x`]]),
    ["UFID", ["http://musicbrainz.org\0x"]],
    ["UFID", ["http://example.com\0y"]],
  ]);
  const expected = [...Object.values(names), "MUSICBRAINZ_TRACKID"].map((name) => [name, "x"]);
  assert.deepEqual(Object.entries(tags), expected);
  assert.match(warned, /UFID/);
});

Deno.test("What cannot be carried is named, and the rest is kept", async () => {
  const tag = id3(3, [
    ["PRIV", ["x\0y"]],
    ["TALB", ["packed"], 0x80],
    ["APIC", [[0], "\0", [3, 0]]],
    ["TIT2", [[0], "Kept"]],
    ["TPE1", [[0], "Cut short"]],
  ]);
  const { tags, warned } = await read(wavWith(chunk("id3 ", tag.subarray(0, -8))));
  assert.deepEqual(tags, { TITLE: "Kept" });
  assert.match(warned, /PRIV.*compressed or encrypted TALB.*unreadable APIC.*damaged part/);
  const limits = { maxMetadataBytes: 10 };
  await assert.rejects(read(wavWith(chunk("id3 ", tag)), { limits }), { code: "limit_exceeded" });
});

Deno.test("ID3v2 overrules INFO, and INFO overrules bext", async () => {
  const bext = bytesOf(
    "Scene 1".padEnd(256, "\0"),
    "Recorder".padEnd(64, "\0"),
    "2020-01-0210:11:12",
    le(48000, 8),
    new Uint8Array(256),
    "A=PCM\r\n",
  );
  const file = wavWith(
    chunk("bext", bext),
    info(chunk("INAM", "Info\0"), chunk("ICRD", "2021\0")),
    chunk("id3 ", id3(3, [["TIT2", [[0], "Id3"]]])),
  );
  assert.deepEqual((await read(file)).tags, {
    TITLE: "Id3",
    DATE: "2021",
    DESCRIPTION: "Scene 1",
    ORIGINATOR: "Recorder",
    ORIGINATION_DATE: "2020-01-02",
    ORIGINATION_TIME: "10:11:12",
    CODING_HISTORY: "A=PCM",
    TIME_REFERENCE: "48000",
  });
});

Deno.test("AIFF's text chunks give tags, in Mac OS Roman too", async () => {
  const big = (id, body) => chunk(id, body, { big: true });
  const comments = bytesOf(be(1, 2), be(0), be(0, 2), be(3, 2), "Two\0");
  const chunks = [big("NAME", "Caf\x8e"), big("AUTH", utf8("É")), big("ANNO", "One")];
  const file = form("AIFF", [comm(2), ...chunks, ssnd([0, 0, 0, 0]), big("COMT", comments)]);
  assert.deepEqual((await read(file)).tags, { TITLE: "Café", ARTIST: "É", COMMENT: "One|Two" });
});

Deno.test("tagsFromInput takes all of a file's tags, and a stream's early ones with a warning", async () => {
  const late = chunk("id3 ", id3(3, [["TALB", [[0], "Late"]]]));
  const file = riff([fmt(), info(chunk("INAM", "Early\0"), chunk("IART", "Old\0")), DATA, late]);
  const options = { tagsFromInput: true, tags: { ARTIST: "New" } };
  const early = { TITLE: ["Early"], ARTIST: ["New"] }, all = { ...early, ALBUM: ["Late"] };
  assert.deepEqual(getTags(metadataOf(encode(file, options)).metadata), all);
  assert.deepEqual(getTags(metadataOf(encode(file)).metadata), {});
  const cases = [[file, all], [new Blob([file]), all], [chunked(file), early], [
    chunked(file, 1),
    early,
  ]];
  for (const [source, tags] of cases) {
    const { onWarning, codes } = warningLog();
    const { metadata } = await encodeTo(source, new WritableStream(), { ...options, onWarning });
    assert.deepEqual([getTags(metadata), codes()], [
      tags,
      tags === all ? [] : ["metadata_dropped"],
    ]);
  }
  assert.deepEqual(await readInputTags(encode(file, options)), []);
});

Deno.test("Tags after RF64's audio are found by ds64, whatever size the data chunk states", async () => {
  for (const size of [0, 0xffffff, 0xffffffff]) {
    const rest = bytesOf(
      fmt(),
      chunk("data", new Uint8Array(400), { size }),
      info(chunk("INAM", "Take")),
    );
    const ds64 = chunk("ds64", bytesOf(le(40 + rest.length, 8), le(400, 8), le(0, 12)));
    const { tags } = await read(bytesOf("RF64", le(0xffffffff), "WAVE", ds64, rest));
    assert.deepEqual(tags, { TITLE: "Take" });
  }
});
