import assert from "node:assert/strict";
import { fillTemplate, parseTemplate } from "../../../../src/cli/flac/plan/template.ts";
import { random } from "../../../support/signals.ts";
import { filesBelow, flacOf, sectors, sheet, tagsOf } from "../albums.ts";
import { assertSame, cdWav, workspace } from "../workspace.ts";

const fill = (template: string, tags: Record<string, string | string[]>) =>
  fillTemplate(parseTemplate(template), {
    tags: Object.fromEntries(Object.entries(tags).map(([name, value]) => [name, [value].flat()])),
    ending: ".flac",
  });

Deno.test("A template pads track numbers, joins values, and takes the first tag that is there", () => {
  for (
    const [template, tags, path] of [
      ["%TrackNumber%", { TRACKNUMBER: "3" }, "03"],
      ["%tracknumber%", { TRACKNUMBER: "003/120" }, "003"],
      ["%tracknumber%", { TRACKNUMBER: "0", TRACKTOTAL: "100" }, "000"],
      ["%discnumber%-%tracknumber%", { DISCNUMBER: "1/2", TRACKNUMBER: "A1" }, "1-A1"],
      ["../%albumartist|artist%/100%%", { ALBUMARTIST: " ", ARTIST: ["A", "B"] }, "../A, B/100%"],
      ["%a%/%b%", { A: "AC/DC", B: "%a%" }, "AC_DC/%a%"],
      ["%a%/%a%%a%/%b%/%c%", { A: ".", B: "nul.txt", C: "-rf " }, "_/_/nul_.txt/_rf"],
      ["%a% %b% %a%", { A: "01", B: "é".repeat(999) }, `01 ${"é".repeat(122)} 01`],
    ] as const
  ) assert.equal(fill(template, tags), path);
  for (const [text, fault] of [["50%", /no partner/], ["%a%/", /name of a file/], ["%é%", /tag/]]) {
    assert.throws(() => parseTemplate(text), fault);
  }
});

Deno.test("Whatever tags hold, they make one portable name in each place of a template", () => {
  const next = random(27), bits = [...'/\\:*?"<>|. -\0\n\u202e\ud800é😀x', "..", "CON", "lpt1"];
  const text = () =>
    Array.from({ length: 1 + next() ** 4 * 300 }, () => bits[Math.floor(next() * bits.length)])
      .join("");
  for (let round = 0; round < 500; round++) {
    const tags = { A: text(), B: text() };
    if (!tags.A.trim() || !tags.B.trim()) continue;
    const names = `${fill("%a%/%b%%a%", tags)}.flac`.split("/");
    assert.equal(names.length, 2);
    for (const name of names) {
      assert.ok(name.isWellFormed() && new TextEncoder().encode(name).length <= 255, name);
      assert.doesNotMatch(name, /^$|^[. -]|[. ]$|[\p{Cc}\\:*?"<>|]|^(con|lpt1) *(\.|$)/iu);
    }
  }
});

const TEMPLATE = "--output-template=%albumartist%/%album%/%tracknumber%_%title%";
const song = (TITLE, TRACKNUMBER, more = {}) =>
  flacOf(sectors(TRACKNUMBER, 9), { TITLE, TRACKNUMBER, ALBUM: "B", ALBUMARTIST: "A", ...more });

Deno.test("A template names the tracks of a sheet, with the tags that flags add", async () => {
  using dir = workspace({ "a.cue": sheet("a.wav", 2, 10), "a.wav": cdWav(sectors(0, 30)) });
  await dir.succeeds(`${TEMPLATE}.flac --hidden-track -T ALBUM=New --output-prefix=@out @a.cue`);
  const names = ["00_Hidden Track", "01_Song 1", "02_Song 2"].map((n) => `Band/New/${n}.flac`);
  assert.deepEqual(filesBelow(dir.file("out")), names);
  assertSame(dir.pcm(`out/${names[2]}`), sectors(10, 30));
  await dir.succeeds("-d --output-template=@wav/%title% @a.cue");
  assert.deepEqual(filesBelow(dir.file("wav")), ["Song 1.wav", "Song 2.wav"]);
});

Deno.test("A template sorts a tree, and a second run leaves it so, though it lies inside", async () => {
  using dir = workspace({ "t/x.flac": song("One", 1), "t/y/z.flac": song("Two", 2) });
  for (const converted of [2, 0]) {
    const { stderr } = await dir.succeeds(`--recursive ${TEMPLATE} --output-prefix=@t @t`);
    assert.match(stderr, RegExp(`${converted} converted`));
    const names = ["A/B/01_One.flac", "A/B/02_Two.flac", "x.flac", "y/z.flac"];
    assert.deepEqual(filesBelow(dir.file("t")), names);
  }
  assert.deepEqual(tagsOf(dir.read("t/A/B/02_Two.flac")).TITLE, ["Two"]);
  await dir.succeeds("--split-seconds=0.1 --output-template=@p/%title% @t/x.flac");
  assert.deepEqual(filesBelow(dir.file("p")), ["One-001.flac", "One-002.flac"]);
});

Deno.test("A missing tag or a shared name stops the run before anything is written", async () => {
  using dir = workspace({
    "1.flac": song("One", 1),
    "2.flac": song("ONE", 1),
    "3.flac": song("Three", 3, { ALBUMARTIST: [] }),
    "a.cue": sheet("1.flac", 0, 5),
  });
  for (
    const [line, message] of [
      [`${TEMPLATE} @1.flac @3.flac`, /3.flac: There is no ALBUMARTIST tag/],
      [`${TEMPLATE} @1.flac @2.flac`, /2.flac: Its output would be that of @1.flac/],
      ["--output-template=%album% @3.flac @a.cue", /Two of its tracks would be @Album.flac/],
      ["--output-template=%date% @a.cue", /no DATE tag/],
    ]
  ) {
    await dir.refuses(`--output-prefix=@ ${line}`, /Nothing was written/);
    assert.match((await dir.run(`--output-prefix=@ ${line}`)).stderr, message);
  }
  await dir.refuses("--output-template=@%title% -", /needs a file or a URL/);
});
