/** Editing and seeking in the Ogg FLAC of other programs, judged by mutagen, ogginfo and ffmpeg. */
import assert from "node:assert/strict";
import { openFlac } from "../../mod.ts";
import { main as metaflac } from "../../src/cli/metaflac/main.ts";
import { assertSame, cdWav, workspace } from "../cli/flac/workspace.ts";
import { rangeServer } from "../seek/range_server.ts";
import { runInProcess } from "../support/command.ts";
import { ffmpegHashes } from "../support/judges.ts";
import { CD, music } from "../support/signals.ts";
import { collect, md5 } from "../support/streams.ts";
import { attempt, run } from "../support/tools.ts";

/** mutagen's OggFLAC has no list of pictures, so its pages and its Picture class read them. */
const READ_WITH_MUTAGEN = `
import hashlib, json, sys
from mutagen import File
from mutagen.flac import Picture
from mutagen.ogg import OggPage

audio, pages = File(sys.argv[1]), []
with open(sys.argv[1], "rb") as file:
    while (page := OggPage(file)).position <= 0:
        pages += [page] if page.serial == audio.info.serial else []
pictures = [Picture(p[4:]) for p in OggPage.to_packets(pages) if p[0] & 127 == 6]
print(json.dumps({
    "tags": {name: values for name, values in audio.tags.items() if name != "encoder"},
    "pictures": [[p.mime, p.width, hashlib.md5(p.data).hexdigest()] for p in pictures],
}))`;

function python(script: string, path: string) {
  // Debian's own, which sees the package python3-mutagen.
  return new TextDecoder().decode(run("/usr/bin/python3", ["-c", script, path]));
}

/** ffmpeg's encoder ends its stream with an empty packet, which draws one before any edit. */
function complaints(path: string) {
  const { stdout, stderr } = attempt("ogginfo", [path]);
  const report = new TextDecoder().decode(stdout) + stderr;
  assert.match(report, /Logical stream \d ended/);
  return report.split("\n").filter((line) => /warning|error|hole|negative/i.test(line));
}

async function edit(...args: string[]) {
  const { code, stderr, text } = await runInProcess(metaflac, args);
  assert.equal(code, 0, stderr);
  return text;
}

const MAKERS = {
  ffmpeg: "ffmpeg -v error -i a.wav -metadata title=Old -c:a flac a.oga",
  "ffmpeg -c copy": "ffmpeg -v error -i a.flac -metadata title=Old -c copy a.oga",
  flac: "flac -s --ogg -T title=Old a.wav",
};

for (const [maker, line] of Object.entries(MAKERS)) {
  const make = (folder: { path: string }) =>
    run("sh", ["-c", `flac -s0 a.wav && ${line}`], { cwd: folder.path });

  Deno.test(`mutagen reads a 100 kB tag and a picture that we set in ${maker}'s Ogg`, async () => {
    const lyrics = "Là là ".repeat(12500);
    using folder = workspace({ "a.wav": cdWav(music(CD, 200000)), "lyrics.txt": lyrics });
    make(folder);
    const [path, cover] = [folder.file("a.oga"), folder.file("cover.png")];
    const noise = "color=s=200x200,noise=alls=100";
    run("ffmpeg", ["-f", "lavfi", "-i", noise, "-frames:v", "1", cover]);
    const before = complaints(path);
    assert.deepEqual(
      before,
      maker === "ffmpeg" ? before.filter((line) => /zero size/.test(line)) : [],
    );
    const assertHolds = (tags: object, pictures: unknown[]) => {
      assert.deepEqual(JSON.parse(python(READ_WITH_MUTAGEN, path)), { tags, pictures });
      assert.deepEqual(complaints(path), before);
      run("flac", ["-st", path]);
      assert.equal(...ffmpegHashes([path, folder.file("a.wav")]) as [string, string]);
    };

    const fromFile = `--set-tag-from-file=LYRICS=${folder.file("lyrics.txt")}`;
    await edit(fromFile, `--import-picture-from=${cover}`, path);
    const picture = ["image/png", 200, md5(folder.read("cover.png"))];
    assertHolds({ title: ["Old"], lyrics: [lyrics] }, [picture]);
    await edit("--remove-tag=LYRICS", path);
    assertHolds({ title: ["Old"] }, [picture]);

    python(
      `import mutagen, sys; a = mutagen.File(sys.argv[1]); a["by"] = "m" * 9000; a.save()`,
      path,
    );
    assert.equal(await edit("--show-tag=BY", path), `by=${"m".repeat(9000)}\n`);
    await edit("--remove-all", "--dont-use-padding", path);
    assertHolds({}, []);
  });

  Deno.test(`One second of ${maker}'s Ogg costs under 2 MB of Range requests`, async () => {
    const pcm = music(CD, 150 * 44100);
    using folder = workspace({ "a.wav": cdWav(pcm) });
    make(folder);
    await using server = rangeServer(folder.read("a.oga"));
    assert.ok(server.state.bytes.length > 12e6);
    for (const second of [0, 3, 41, 77, 149]) {
      server.state.sent = 0;
      const start = 44100 * second, end = start + 44100;
      const audio = (await openFlac(server.url)).read({ start, end, output: "raw" });
      assertSame(await collect(audio), pcm.subarray(4 * start, 4 * end));
      assert.ok(server.state.sent < 2e6, `${server.state.sent} bytes at ${second} s`);
    }
  });
}

Deno.test("Audio beside Theora video is edited, and the video is unchanged", async () => {
  using folder = workspace({ "a.wav": cdWav(music(CD, 100000)) });
  const path = folder.file("a.ogv");
  const ffmpeg = (line: string) =>
    run("ffmpeg", ["-v", "error", ...line.split(" ")], { cwd: folder.path });
  ffmpeg("-f lavfi -i testsrc=s=64x64:d=2 -i a.wav -c:v libtheora -c:a flac a.ogv");
  const hashes = () => ffmpeg("-i a.ogv -map 0 -f streamhash -"),
    before = [hashes(), complaints(path)];
  await edit(`--set-tag=A=${"x".repeat(100000)}`, path);
  assert.deepEqual([hashes(), complaints(path)], before);
  assert.equal((await edit("--show-tag=A", path)).length, 100003);
});
