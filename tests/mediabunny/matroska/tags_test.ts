import assert from "node:assert/strict";
import { getTags } from "../../../mod.ts";
import { matroskaTags } from "../../../src/mediabunny/matroska/tags.ts";
import { withTags } from "../../../src/mediabunny/track_tags.ts";
import { be, bytesOf, type Part } from "../../support/containers.ts";
import { warningLog } from "../../support/warnings.ts";

function element(id: number, ...parts: Part[]) {
  const body = bytesOf(...parts);
  return bytesOf(be(id, id > 0xff ? 2 : 1), be(0x4000 | body.length, 2), body);
}

/** A Tag of `NAME=value` texts. `targets` are elements of its Targets. */
function tag(targets: Uint8Array[], ...texts: string[]) {
  const simple = texts.map((text) => text.split("="))
    .map(([name, value]) => element(0x67c8, element(0x45a3, name), element(0x4487, value)));
  return element(0x7373, element(0x63c0, ...targets), ...simple);
}

const level = (value: number) => element(0x68ca, [value]);
const onTrack = (uid: number) => element(0x63c5, [uid]);

function read(...tags: Uint8Array[]) {
  const track = bytesOf(element(0xd7, [1]), element(0x73c5, [77]), element(0x536e, "Untitled"));
  const file = { tags: [bytesOf(...tags)], attachments: [] }, { onWarning, codes } = warningLog();
  return { tags: getTags(withTags([], matroskaTags(file, track), onWarning)), warnings: codes() };
}

Deno.test("An album's level and a song's each give their own tags, and repeats are kept", () => {
  const { tags } = read(
    tag([level(50)], "TITLE=Album", "ARTIST=Band", "TOTAL_PARTS=9"),
    tag([level(30)], "TITLE=Song", "ARTIST=A", "ARTIST=B", "PART_NUMBER=2"),
  );
  assert.deepEqual(tags, {
    ALBUM: ["Album"],
    ALBUMARTIST: ["Band"],
    TRACKTOTAL: ["9"],
    TITLE: ["Song"],
    ARTIST: ["A", "B"],
    TRACKNUMBER: ["2"],
  });
});

Deno.test("The track's tags outrank the file's, and others' tags and statistics are left out", () => {
  const { tags, warnings } = read(
    tag([], "GENRE=Pop", "MOOD=Calm", "\xc3\x89=No name in FLAC"),
    tag([onTrack(77)], "GENRE=Jazz", "BPS=700000", "_STATISTICS_TAGS=BPS"),
    tag([onTrack(78)], "TITLE=Another track"),
    tag([element(0x63c4, [5])], "TITLE=A chapter"),
  );
  assert.deepEqual(tags, {
    TITLE: ["Untitled"],
    ALBUM_GENRE: ["Pop"],
    MOOD: ["Calm"],
    GENRE: ["Jazz"],
  });
  assert.deepEqual(warnings, ["metadata_dropped"]);
});
