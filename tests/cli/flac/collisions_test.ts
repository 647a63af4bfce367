/**
 * Random commands over names that collide, as real processes, with failed writes and signals. For a
 * long run set COLLISION_ROUNDS, and COLLISION_SEED for the first round's seed. COLLISION_COMMAND
 * starts another build or runtime: `node /path/to/dist/bin/flac.cjs`.
 */
import assert from "node:assert/strict";
import { linkSync, mkdirSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { decode, encode } from "../../../mod.ts";
import { JOURNAL_NAME } from "../../../src/cli/flac/plan/journal.ts";
import { CD, music, random } from "../../support/signals.ts";
import { md5 } from "../../support/streams.ts";
import { ROOT } from "../../support/tools.ts";
import { start } from "./mishap_cases.ts";
import { workspace } from "./workspace.ts";

const ROUNDS = Number(Deno.env.get("COLLISION_ROUNDS") ?? 25);
const FIRST_SEED = Number(Deno.env.get("COLLISION_SEED") ?? 1);
const COMMAND = Deno.env.get("COLLISION_COMMAND")?.split(" ") ??
  [Deno.execPath(), "run", "-A", join(ROOT, "src/cli/flac.ts")];

const NAMES = ["a.flac", "a.wav", "a.aiff", "a.oga", "a-001.flac", "a-002.flac", "a-001.wav"]
  .concat(["b.flac", "b.wav", "x/a.flac", "x/a.wav", "x/t/a.flac"]).map((name) => `t/${name}`);
const MUSIC = music(CD, 700_000);

/** A file of the kind that `name` says, with audio that no other `index` has. */
function fileFor(name: string, { index, samples }: { index: number; samples: number }) {
  const output = name.endsWith(".oga") ? "ogg" : "flac";
  const flac = encode(MUSIC.subarray(400 * index, 400 * index + 4 * samples), {
    format: CD,
    level: 0,
    output,
  });
  if (/\.(flac|oga)$/.test(name)) return flac;
  return decode(flac, { output: name.endsWith(".aiff") ? "aiff" : "wav" });
}

/** What stands for the audio of a file. It throws unless the file is whole. */
const audioOf = (bytes: Uint8Array) => md5(decode(encode(bytes, { level: 0 }), { output: "raw" }));

async function playRound(seed: number) {
  const next = random(seed);
  const chance = (share: number) => next() < share;
  const pick = <Item>(items: readonly Item[]) => items[Math.floor(next() * items.length)];

  // Enough for threads, now and then.
  const isLong = chance(0.1), names = NAMES.filter(() => chance(0.6));
  const contents = (names.length > 0 ? names : [NAMES[0]]).map((name, index) => {
    const samples = isLong ? 600_000 : pick([3000, 9000, 20_000]);
    return [name, fileFor(name, { index, samples })] as const;
  });
  using files = workspace(Object.fromEntries(contents));
  mkdirSync(files.file("t/x/t"), { recursive: true });
  const audio = new Map(contents.map(([name, bytes]) => [name, audioOf(bytes)]));
  for (const name of NAMES.filter((name) => !audio.has(name) && chance(0.25))) {
    const [target] = pick(contents), isDangling = chance(0.2);
    const link = isDangling || chance(0.6) ? symlinkSync : linkSync;
    link(files.file(isDangling ? "t/new.flac" : target), files.file(name));
    if (!isDangling) audio.set(name, audio.get(target)!);
  }

  const work = pick(["encode", "encode", "decode", "split", "join", "join and split"]);
  const isForced = chance(0.8), isTree = chance(0.35);
  const named = Array.from({ length: pick([1, 2, 2, 3, 4, 6]) }, () => pick([...audio.keys()]));
  const args = isTree ? ["--recursive", "t"] : named;
  const inputs = !isTree ? [...named] : [...audio.keys()]
    .filter((name) => work !== "decode" || /\.(flac|oga)$/.test(name));
  const isSingle = !isTree && named.length === 1;
  if (isForced) args.push("-f");
  if (work === "decode") args.push("-d");
  else if (chance(0.15)) args.push("--ogg");
  if (work.includes("join")) args.push("--join");
  if (work.includes("split")) args.push(`--split-seconds=${isLong ? 3 : 0.1}`);
  if (/code/.test(work) && chance(0.7)) args.push("--delete-input-file");
  if (chance(0.15)) args.push(pick(["--skip=9", "--to-channels=1", "--until=999"]));
  if (work === "join" || isSingle && !work.includes("split") && chance(0.5)) {
    args.push("-o", pick(NAMES));
  } else if (chance(0.3)) {
    const prefix = pick(["t/", "t/x/", "out/"]);
    args.push(`--output-prefix=${prefix}`);
    // A walk stays out of the folder of its outputs.
    if (isTree && prefix === "t/x/") {
      inputs.splice(
        0,
        99,
        ...inputs.filter((n) => !n.includes("x/")),
      );
    }
  }

  const limit = chance(0.25) ? 512 * pick([1, 20, 40, 90]) : undefined;
  const signal = chance(0.35) && pick(["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"] as const);
  let eventsLeft = 1 + Math.floor(next() ** 2 * 30);
  const watcher = Deno.watchFs(files.path);
  const { child, ended } = start([...COMMAND, ...args], { cwd: files.path, limit });
  // A command that hangs dies of a signal that no round expects.
  const timer = setTimeout(() => child.kill("SIGUSR2"), 60_000);
  const outcome = ended.finally(() => (clearTimeout(timer), watcher.close()));
  for await (const { kind } of watcher) {
    if (!signal || kind === "access" || --eventsLeft !== 0) continue;
    try {
      child.kill(signal);
    } catch {
      // It has ended by itself.
    }
  }
  const { code, signal: death, stderr } = await outcome;
  const story = `Seed ${seed}: ${args.join(" ")}, limit ${limit}, ${death}\n${stderr}`;
  assert.ok(death ? death === signal : code <= 1, story);

  const found = new Set<string>();
  for (const name of readdirSync(files.path, { recursive: true }) as string[]) {
    // The journal is there for the run that follows an interrupted one.
    if (name.endsWith(JOURNAL_NAME)) assert.ok(death, `${name} is left. ${story}`);
    else if (name.includes(".flacstream-")) {
      assert.equal(death, "SIGKILL", `${name} is left. ${story}`);
    } else if (statSync(files.file(name), { throwIfNoEntry: false })?.isFile()) {
      assert.doesNotThrow(() => found.add(audioOf(files.read(name))), `${name}: ${story}`);
    }
  }
  // Only -f lets any file be written over, and then none that is an input.
  for (const name of isForced ? inputs : audio.keys()) {
    assert.ok(found.has(audio.get(name)!), `The audio of ${name} is lost. ${story}`);
  }
  return death ? "killed" : code === 0 ? "done" : /larger/.test(stderr) ? "full" : "refused";
}

Deno.test("whatever collides, fails or is stopped, every input's audio is still in some file", async () => {
  const tally = { done: 0, refused: 0, full: 0, killed: 0 };
  for (let seed = FIRST_SEED; seed < FIRST_SEED + ROUNDS; seed++) tally[await playRound(seed)]++;
  console.log(tally);
  // Commands that all failed at their flags would lose nothing either.
  if (ROUNDS >= 25) assert.ok(tally.done > 0 && tally.refused > 0 && tally.full > 0);
});
