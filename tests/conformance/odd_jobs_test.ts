/** Runs each job of the test data's `odd-jobs` in a copy of its folder, as its `case.json` says. */
import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { md5 } from "../support/streams.ts";
import { attempt, dataPath, ROOT, run, tempDir } from "../support/tools.ts";

const COMMANDS: Record<string, string> = {
  "flacstream": join(ROOT, "src/cli/flac.ts"),
  "flacstream-meta": join(ROOT, "src/cli/metaflac.ts"),
};

type Expectation = Record<string, unknown>;
type Checks<Subject> = Record<string, (subject: Subject, expected: never) => void>;

/** Holds `subject` to every field of `expectation`. A field that has no check is a failure. */
function expect<Subject>(subject: Subject, expectation: Expectation, checks: Checks<Subject>) {
  for (const [field, expected] of Object.entries(expectation)) {
    if (field !== "anyOf") {
      assert(checks[field], `There is no check for ${field}`);
      checks[field](subject, expected as never);
      continue;
    }
    const choices = expected as Expectation[], failures = [];
    for (const choice of choices) {
      try {
        expect(subject, choice, checks);
      } catch (error) {
        failures.push(error);
      }
    }
    assert(failures.length < choices.length, failures.join("\n"));
  }
}

const shown = (path: string, ...flags: string[]) =>
  new TextDecoder().decode(run("metaflac", [...flags, path])).split("\n").filter(Boolean);
const shows = (flag: string) => (path: string, value: number) =>
  assert.deepEqual(shown(path, flag), [String(value)], `${flag} ${path}`);
const valuesOf = (path: string, name: string) =>
  shown(path, `--show-tag=${name}`).map((line) => line.slice(name.length + 1));

/** What the reference programs must make of a FLAC file. */
const FILE_CHECKS: Checks<string> = {
  sampleRate: shows("--show-sample-rate"),
  channels: shows("--show-channels"),
  bitsPerSample: shows("--show-bps"),
  totalSamples: shows("--show-total-samples"),
  md5(path, expected: string) {
    const raw = ["--force-raw-format", "--endian=little", "--sign=signed"];
    assert.equal(md5(run("flac", ["-sdc", ...raw, path])), expected, path);
    assert.deepEqual(shown(path, "--show-md5sum"), [expected]);
  },
  tags(path, tags: Record<string, string[]>) {
    const found = Object.keys(tags).map((name) => [name, valuesOf(path, name)]);
    assert.deepEqual(Object.fromEntries(found), tags);
  },
  tagsPresent: (path, names: string[]) =>
    assert.deepEqual(names.filter((name) => valuesOf(path, name).length === 0), []),
  tagsAbsent: (path, names: string[]) =>
    assert.deepEqual(names.filter((name) => valuesOf(path, name).length > 0), []),
  channelMask: (path, mask: string) =>
    assert.deepEqual(valuesOf(path, "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"), [mask]),
  pictures(path, count: number) {
    const lines = shown(path, "--list", "--block-type=PICTURE");
    assert.equal(lines.filter((line) => line.startsWith("METADATA block")).length, count);
  },
  leastPeak(path, least: number) {
    const { buffer } = run("ffmpeg", ["-v", "error", "-i", path, "-f", "f32le", "-"]);
    assert(new Float32Array(buffer).some((sample) => Math.abs(sample) >= least));
  },
};

/** The files that a name, or one with a `*` in its last part, stands for. */
function matches(pattern: string) {
  const folder = dirname(pattern), [start, end] = basename(pattern).split("*");
  const fits = (name: string) =>
    end === undefined ? name === start : name.startsWith(start) && name.endsWith(end);
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter(fits).sort().map((name) => join(folder, name));
}

const JOB_CHECKS: Checks<{ folder: string; code: number | null; stderr: string }> = {
  exitCode: ({ code, stderr }, expected: number) => assert.equal(code, expected, stderr),
  stderrHolds: ({ stderr }, words: string) => assert(stderr.includes(words), stderr),
  stillExist: ({ folder }, names: string[]) =>
    assert.deepEqual(names.filter((name) => !existsSync(join(folder, name))), []),
  files({ folder }, files: Record<string, Expectation[]>) {
    for (const [pattern, expectations] of Object.entries(files)) {
      const paths = matches(join(folder, pattern));
      assert.equal(paths.length, expectations.length, `${pattern} is ${paths}`);
      for (const [index, path] of paths.entries()) {
        run("flac", ["-st", path]);
        expect(path, expectations[index], FILE_CHECKS);
      }
    }
  },
};

for (const name of readdirSync(dataPath("odd-jobs"))) {
  const job = JSON.parse(readFileSync(dataPath("odd-jobs", name, "case.json"), "utf8"));
  Deno.test(`${name}: ${job.what}`, () => {
    using dir = tempDir();
    cpSync(dataPath("odd-jobs", name), dir.path, { recursive: true });
    run("chmod", ["-R", "u+w", dir.path]);
    const results = (job.run as string[][]).map(([command, ...args]) =>
      attempt(Deno.execPath(), ["run", "-qA", COMMANDS[command], ...args], { cwd: dir.path })
    );
    expect({ folder: dir.path, ...results.at(-1)! }, job.expect, JOB_CHECKS);
  });
}
