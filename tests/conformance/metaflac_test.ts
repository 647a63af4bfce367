/** Our command beside `metaflac`: the one in METAFLAC_BIN, or else on the PATH. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { main } from "../../src/cli/metaflac/main.ts";
import { METAFLAC_TABLE } from "../../src/cli/metaflac/table.ts";
import { flagsOf } from "../../src/cli/shared/flags.ts";
import { runInProcess } from "../support/command.ts";
import { attempt, run, tempDir, testbenchFiles } from "../support/tools.ts";
import { CASES, CASES_SINCE_1_5, makeFixtures, METAFLAC } from "./metaflac_cases.ts";

const isOld = /^metaflac 1\.[0-4]\./.test(Buffer.from(run(METAFLAC, ["--version"])).toString());
const fixtures = makeFixtures();

function latin1(bytes: Uint8Array) {
  return Buffer.from(bytes).toString("latin1");
}

/** Runs both programs on copies of the files that `line` names with an @. `<name` is the input. */
async function outcomes(line: string) {
  using folder = tempDir();
  const words = line.split(" ");
  const input = fixtures[words.find((word) => word.startsWith("<"))?.slice(1) ?? ""];
  const args = words.filter((word) => !word.startsWith("<"))
    .map((word) => word.replace("@", `${folder.path}/`));
  const outcomeOf = async (program: typeof ours | typeof theirs) => {
    for (const [, name] of line.matchAll(/@([\w.]+)/g)) {
      if (fixtures[name]) writeFileSync(folder.file(name), fixtures[name]);
    }
    const { code, stdout } = await program();
    const files: Record<string, string> = {};
    for (const name of readdirSync(folder.path)) {
      files[name] = latin1(readFileSync(folder.file(name)));
      rmSync(folder.file(name));
    }
    return { code, stdout: latin1(stdout), files };
  };
  const ours = () => runInProcess(main, args, { input });
  const theirs = () => attempt(METAFLAC, args, { input: input ?? new Uint8Array(0) });
  return [await outcomeOf(ours), await outcomeOf(theirs)];
}

for (const line of isOld ? CASES : [...CASES, ...CASES_SINCE_1_5]) {
  Deno.test(`flacstream-meta agrees with metaflac: ${line}`, async () => {
    const [ours, theirs] = await outcomes(line.replace(/^! /, ""));
    assert.equal(theirs.code, line.startsWith("! ") ? 1 : 0, "The case does not test what it says");
    assert.equal(ours.code, theirs.code);
    assert.equal(ours.stdout, theirs.stdout);
    assert.deepEqual(Object.keys(ours.files).sort(), Object.keys(theirs.files).sort());
    for (const name in ours.files) assert.ok(ours.files[name] === theirs.files[name], name);
  });
}

Deno.test("the cases use every flag that metaflac also has", () => {
  const used = new Set([...CASES, ...CASES_SINCE_1_5].join(" ").match(/(?<=--)[\w-]+/g));
  const unused = flagsOf(METAFLAC_TABLE).map(({ name }) => name).filter((name) => !used.has(name));
  const ours = [
    "recursive",
    "text-encoding",
    "remove-foreign-tags",
    "finalize",
    "recover",
    "replay-gain-version",
    "json",
    "from-file",
  ];
  assert.deepEqual(unused, ["help", "version", ...ours]);
});

Deno.test("a new tag block differs from metaflac's only in its vendor", async () => {
  const [ours, theirs] = await outcomes("--set-tag=A=1 --dont-use-padding @bare.flac");
  const vendor = /\x84.{7}(flacstream|reference libFLAC \S+ \d{8})/s;
  assert.match(ours.files["bare.flac"], vendor);
  assert.ok(
    ours.files["bare.flac"].replace(vendor, "") === theirs.files["bare.flac"].replace(vendor, ""),
  );
});

Deno.test("--list matches metaflac on every testbench file", async () => {
  const paths = testbenchFiles();
  assert.ok(paths.length > 40);
  for (const path of paths) {
    const [ours, theirs] = [
      await runInProcess(main, ["--list", path]),
      attempt(METAFLAC, ["--list", path]),
    ];
    assert.equal(ours.code, theirs.code, path);
    assert.ok(Buffer.from(ours.stdout).equals(theirs.stdout), path);
  }
});

Deno.test("--finalize gives a piped file the STREAMINFO and seek table that flac would have", async () => {
  using folder = tempDir();
  const [piped, whole] = [folder.file("piped.flac"), folder.file("whole.flac")];
  writeFileSync(piped, fixtures["piped.flac"]);
  writeFileSync(whole, fixtures["a.flac"]);
  assert.equal((await runInProcess(main, ["--finalize", piped])).code, 0);
  const list = (path: string) => latin1(run(METAFLAC, ["--list", "--block-number=0,1", path]));
  assert.match(list(piped), /total samples: 88200\n/);
  assert.equal(list(piped), list(whole));
  run("flac", ["-stw", piped]);
});
