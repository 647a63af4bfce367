import assert from "node:assert/strict";
import { getTags, readMetadata } from "../../../mod.ts";
import { workspace } from "../../cli/flac/workspace.ts";
import { block, element, pcmMatroska, simpleTag, tagSection } from "../../support/built_media.ts";

const level = (value: number) => element(0x68ca, [value]);
const onTrack = (uid: number) => element(0x63c5, [uid]);

/** The tags that the command gives to a track that is named "Untitled", and its warnings. */
async function read(...after: Uint8Array[]) {
  const inTrack = [element(0x536e, "Untitled")];
  using folder = workspace({ "a.mka": pcmMatroska([block(0, "abcd")], { inTrack, after }) });
  const { stderr } = await folder.succeeds("-s @a.mka");
  return { tags: getTags((await readMetadata(folder.read("a.flac"))).metadata), stderr };
}

Deno.test("An album's level and a song's each give their own tags, and repeats are kept", async () => {
  for (const target of [[], [onTrack(77)]]) {
    const { tags } = await read(
      tagSection([level(60), ...target], "TITLE=Box", "TOTAL_PARTS=3"),
      tagSection([level(50), ...target], "TITLE=Album", "ARTIST=Band", "TOTAL_PARTS=9"),
      tagSection([level(30), ...target], "TITLE=Song", "ARTIST=A", "ARTIST=B", "PART_NUMBER=2"),
    );
    assert.deepEqual(tags, {
      VOLUME_TITLE: ["Box"],
      DISCTOTAL: ["3"],
      ALBUM: ["Album"],
      ALBUMARTIST: ["Band"],
      TRACKTOTAL: ["9"],
      TITLE: ["Song"],
      ARTIST: ["A", "B"],
      TRACKNUMBER: ["2"],
      TRACK_NAME: ["Untitled"],
    });
  }
});

Deno.test("A title at the album's level is the song's only if nothing says that it is not", async () => {
  const titles = async (...sections: Uint8Array[]) => (await read(...sections)).tags;
  const album = tagSection([level(50)], "TITLE=A");
  assert.deepEqual(await titles(album), { TITLE: ["A"], TRACK_NAME: ["Untitled"] });
  assert.deepEqual(await titles(album, tagSection([onTrack(77)], "TITLE=B")), {
    ALBUM: ["A"],
    TITLE: ["B"],
    TRACK_NAME: ["Untitled"],
  });
  assert.deepEqual(await titles(tagSection([level(50), element(0x63ca, "ALBUM")], "TITLE=A")), {
    TITLE: ["Untitled"],
    ALBUM: ["A"],
  });
});

Deno.test("The track's tags outrank the file's, and others' tags and statistics are left out", async () => {
  const { tags, stderr } = await read(
    tagSection([], "GENRE=Pop", "MOOD=Calm", "ENCODER=A", "\xc3\x89=No name in FLAC"),
    tagSection([onTrack(77)], "GENRE=Jazz", "ENCODER=B", "BPS=700000", "_STATISTICS_TAGS=BPS"),
    tagSection([onTrack(78)], "TITLE=Another track"),
    tagSection([element(0x63c4, [5])], "TITLE=A chapter"),
  );
  const expected = { TITLE: ["Untitled"], ALBUM_GENRE: ["Pop"], MOOD: ["Calm"], GENRE: ["Jazz"] };
  assert.deepEqual(tags, expected);
  assert.match(stderr, /no tag named "É"/);
});

Deno.test("Nested tags are named for their parents, and a binary one is warned of", async () => {
  const singer = simpleTag("LEAD_PERFORMER=Ann", simpleTag("URL=https://example.com"));
  const { tags, stderr } = await read(tagSection(
    [level(30)],
    simpleTag("ARTIST=The Band", simpleTag("SORT_WITH=Band, The"), singer),
    simpleTag("ORIGINAL", simpleTag("TITLE=Old")),
    simpleTag("MCDI", element(0x4485, [1, 2])),
  ));
  assert.deepEqual(tags, {
    "TITLE": ["Untitled"],
    "ARTIST": ["The Band"],
    "ARTISTSORT": ["Band, The"],
    "ARTIST/LEAD_PERFORMER": ["Ann"],
    "ARTIST/LEAD_PERFORMER/URL": ["https://example.com"],
    "ORIGINAL/TITLE": ["Old"],
  });
  assert.match(stderr, /"MCDI" is not kept/);
});
