/** Our command beside `flac`: the one in FLAC_BIN, or else on the PATH. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fs from "node:fs";
import { join } from "node:path";
import { main } from "../../src/cli/flac/main.ts";
import { FLAC_TABLE } from "../../src/cli/flac/flags/table.ts";
import { flagsOf } from "../../src/cli/shared/flags.ts";
import { runInProcess } from "../support/command.ts";
import { md5 } from "../support/streams.ts";
import { attempt, ROOT, run, tempDir, testbenchFiles } from "../support/tools.ts";
import { CASES, CASES_SINCE_1_5 } from "./flac_cases.ts";
import { FLAC, IS_OLD, makeFixtures } from "./flac_fixtures.ts";

const fixtures = makeFixtures();
const MODIFIED = 1e9;

/** What depends on how well frames are compressed, or on the length of the vendor's name. */
const OWN_TO_EACH =
  /^ +(m..imum framesize|vendor string):.*\n|stream_offset=\d+|(?<=COMMENT\)\n.*\n).*/gm;

/** Of FLAC, its metadata and audio; of anything else, its bytes. */
function contentOf(bytes: Uint8Array, line: string) {
  const marker = Buffer.from(bytes.subarray(0, 4)).toString();
  if (marker !== "fLaC" && marker !== "OggS") return md5(bytes);
  using folder = tempDir();
  const path = folder.file(marker === "OggS" ? "a.oga" : "a.flac");
  fs.writeFileSync(path, bytes);
  const metadata = Buffer.from(run("metaflac", ["--list", path])).toString();
  const serial = line.includes("--serial-number") ? bytes.subarray(14, 18).join() : "";
  const audio = md5(run(FLAC, ["-sdc", path]));
  return `${metadata.replace(OWN_TO_EACH, "")}${serial}\n${audio}`;
}

/** `flac` may recompress a file to the very same bytes. */
function isRecompressed(line: string) {
  return /(^| )-f /.test(line);
}

/** Runs both programs on copies of the files that `line` names. */
async function outcomes(line: string) {
  using folder = tempDir();
  const words = line.split(" ");
  const input = fixtures[words.find((word) => word.startsWith("<"))?.slice(1) ?? ""];
  const args = words.filter((word) => !word.startsWith("<"))
    .map((word) => word.replace("@", `${folder.path}/`));
  const ours = () => runInProcess(main, args, { input });
  const theirs = () => attempt(FLAC, args, { input });

  const results = [];
  for (const program of [ours, theirs]) {
    for (const [, name] of line.matchAll(/@([\w.]+)/g)) {
      if (!fixtures[name]) continue;
      fs.writeFileSync(folder.file(name), fixtures[name], { mode: 0o640 });
      fs.utimesSync(folder.file(name), MODIFIED, MODIFIED);
    }
    const { code, stdout, stderr } = await program();
    const files: Record<string, unknown> = {};
    for (const name of fs.readdirSync(folder.path)) {
      const { mode, mtimeMs } = fs.statSync(folder.file(name));
      const bytes = fs.readFileSync(folder.file(name));
      const isAsGiven = line.includes(`@${name}`) && fixtures[name] && bytes.equals(fixtures[name]);
      const content = isAsGiven && !isRecompressed(line) ? "as given" : contentOf(bytes, line);
      files[name] = { content, mode, isOld: mtimeMs === 1000 * MODIFIED };
      fs.rmSync(folder.file(name));
    }
    results.push({ code, stdout: contentOf(stdout, line), files, stderr });
  }
  return results;
}

for (const line of IS_OLD ? CASES : [...CASES, ...CASES_SINCE_1_5]) {
  Deno.test(`flacstream agrees with flac: ${line}`, async () => {
    const [ours, theirs] = await outcomes(line.replace(/^! /, ""));
    assert.equal(theirs.code, line.startsWith("! ") ? 1 : 0, "The case does not test what it says");
    assert.equal(ours.code, theirs.code, ours.stderr);
    // After a mistake in its flags, `flac` writes advice there.
    if (ours.code === 0) assert.equal(ours.stdout, theirs.stdout);
    assert.deepEqual(ours.files, theirs.files);
    if (line.includes("--totally-silent")) assert.equal(ours.stderr, "");
    else if (ours.code !== 0) assert.match(ours.stderr, /^flacstream: /m);
  });
}

Deno.test("the cases use every flag that flac 1.5 also has", () => {
  const used = new Set([...CASES, ...CASES_SINCE_1_5].join(" ").match(/(?<=--)[\w-]+/g));
  const unused = flagsOf(FLAC_TABLE).map(({ name }) => name).filter((name) => !used.has(name));
  const ours = `compression-level-9 float-to-bits text-encoding json valid-bits to-sample-rate
    to-channels to-bps no-dither split-bytes split-seconds split-cue join tags-from-input
    recursive allow-lossy to-gain split-at-silence measure replay-gain-version
    copy-other-files dry-run hidden-track keep-smaller output-template`.split(/\s+/);
  const dropped = ["explain", "sector-align", "no-sector-align"];
  assert.deepEqual(unused.sort(), [...ours, ...dropped, "help", "version"].sort());
});

Deno.test("-v and -h succeed in both, and write to standard output only", async () => {
  for (const flag of ["-v", "--version", "-h", "--help"]) {
    const [ours, theirs] = [await runInProcess(main, [flag]), attempt(FLAC, [flag])];
    for (const { code, stdout, stderr } of [ours, theirs]) {
      assert.deepEqual([code, stdout.length > 0, stderr], [0, true, ""]);
    }
  }
});

Deno.test("-a gives flac's text for every testbench file of the subset", async () => {
  const paths = testbenchFiles(["subset", "rfc9639"]);
  assert.ok(paths.length > 30);
  for (const path of paths) {
    const { stdout } = await runInProcess(main, ["-sac", path]);
    assert.ok(Buffer.from(stdout).equals(run(FLAC, ["-sac", path])), path);
  }
});

Deno.test("--residual-gnuplot writes flac's scripts", () => {
  const command = [Deno.execPath(), "run", "-A", join(ROOT, "src/cli/flac.ts")];
  const [ours, theirs] = [command, [FLAC]].map(([program, ...args]) => {
    using folder = tempDir();
    fs.writeFileSync(folder.file("it's.flac"), fixtures["mixed.flac"]);
    run(program, [...args, "-a", "--residual-gnuplot", "it's.flac"], { cwd: folder.path });
    const read = (name: string) => [name, fs.readFileSync(folder.file(name), "latin1")];
    // Before 1.5, a subframe without residuals got a script of NaNs.
    const isVoid = ([, text]: string[]) => IS_OLD && program === FLAC && text.includes("nan ");
    return Object.fromEntries(fs.readdirSync(folder.path).map(read).filter((f) => !isVoid(f)));
  });
  assert.ok("all" in theirs && "f000004.s1.gp" in theirs);
  assert.deepEqual(ours, theirs);
});

/** The RMS difference that each kind of dither may leave between the two programs, in steps. */
const TOLERANCES = { "": 2, "=0tn1": 2, "=3aLn2": 4, "=-3ln3": 16 };

for (const [spec, tolerance] of Object.entries(TOLERANCES)) {
  Deno.test(`ReplayGain${spec} is within ${tolerance} steps RMS of flac's`, async () => {
    const args = ["-sdc", `--apply-replaygain-which-is-not-lossless${spec}`, "-"];
    const input = fixtures["gain.flac"];
    const [ours, theirs] = [
      (await runInProcess(main, args, { input })).stdout,
      run(FLAC, args, { input }),
    ]
      .map((bytes) => new Int16Array(bytes.slice(44).buffer));
    assert.deepEqual([ours.length, theirs.length], [176400, 176400]);
    const energy = ours.reduce((sum, sample, i) => sum + (sample - theirs[i]) ** 2, 0);
    const rms = Math.sqrt(energy / ours.length);
    assert.ok(rms <= tolerance, `${rms}`);
  });
}
