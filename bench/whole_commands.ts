/** Our commands, from the installed package, beside `flac` and `metaflac`: from exec to exit. */
import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, rmSync } from "node:fs";
import manifest from "../package.json" with { type: "json" };
import { concat } from "../src/streams/bytes.ts";
import type { Project } from "../tests/runtimes/support/project.ts";
import { ROOT, run } from "../tests/support/tools.ts";
import { type Corpus, wavHeader } from "./corpora.ts";
import { FLAC, METAFLAC } from "./native_flac.ts";
import { node24 } from "./tables.ts";
import { inTurns, processTimer, type Timer, type Timing } from "./timing.ts";

export const SONG_BYTES = 32_000_000;
const ALBUM_SONGS = 10;
const CLIPS = 2000, CLIP_SECONDS = 5;
const RUNS = { song: 15, album: 5, replayGain: 3 };

export type Runtime = "node" | "deno";

/** The times for one piece of work. */
export interface CommandTimes extends Record<Runtime | "rival", Timing> {
  work: string;
  /** The rival's command, without its files. */
  against: string;
  isHeadline?: boolean;
}

interface Case extends Pick<CommandTimes, "work" | "isHeadline"> {
  command: "flac" | "metaflac";
  flags: string[];
  /** The rival's program and flags, if they are not the same as ours. */
  rival?: string[];
  inputs: string[];
  /** The extension of the files that it makes. */
  makes?: string;
  /** What a judge reads from the results, which must be as after the rival. */
  judge?(outputs: string[]): Uint8Array;
  runs: number;
}

/** Saves the corpus, over and over, as a WAV of `bytes` of audio. Gives the path. */
export function repeatCorpus(corpus: Corpus, bytes: number): string {
  const path = `${corpus.path}.${bytes}.wav`;
  Deno.writeFileSync(path, wavHeader(corpus.format, bytes));
  for (let left = bytes; left > 0; left -= corpus.pcm.length) {
    Deno.writeFileSync(path, corpus.pcm.subarray(0, left), { append: true });
  }
  return path;
}

/** The program and arguments that start one of the installed commands. */
export function installedCommand(
  project: Project,
  { runtime, command }: { runtime: Runtime; command: Case["command"] },
): string[] {
  if (runtime === "deno") {
    return [
      Deno.execPath(),
      "run",
      "-A",
      project.installed(manifest.exports[`./${command}`].default),
    ];
  }
  return [
    node24(),
    project.file(`node_modules/.bin/flacstream${command === "flac" ? "" : "-meta"}`),
  ];
}

/** Cuts the corpus, over and over, into short WAV files. */
function saveClips({ format, pcm, path, seconds }: Corpus): string[] {
  const bytes = Math.round(CLIP_SECONDS * pcm.length / seconds),
    count = Math.floor(pcm.length / bytes);
  mkdirSync(`${path}.clips`);
  return Array.from({ length: CLIPS }, (_, index) => {
    const clip = `${path}.clips/${index}.wav`, start = index % count * bytes;
    Deno.writeFileSync(
      clip,
      concat([wavHeader(format, bytes), pcm.subarray(start, start + bytes)]),
    );
    return clip;
  });
}

function casesFor(corpus: Corpus, speech: Corpus): Case[] {
  const clips = saveClips(speech), prefix = `${speech.path}.coded/`;
  mkdirSync(prefix);
  run(FLAC, ["-s", `--output-prefix=${prefix}`, ...clips]);
  const codedClips = clips.map((_, index) => `${prefix}${index}.flac`);
  const wav = repeatCorpus(corpus, SONG_BYTES),
    longWav = repeatCorpus(corpus, ALBUM_SONGS * SONG_BYTES);
  const [flac, longFlac] = [wav, longWav].map((path) => {
    run(FLAC, ["-s", path, "-o", `${path}.coded.flac`]);
    return `${path}.coded.flac`;
  });
  const album = (song: string): string[] =>
    Array.from({ length: ALBUM_SONGS }, (_, track) => {
      const path = song.replace(/\w+$/, `${track}.$&`);
      copyFileSync(song, path);
      return path;
    });
  const wavs = album(wav), flacs = album(flac);
  // Or else the first sync to be timed would wait for all of these.
  run("sync", []);

  const audioMd5s = (outputs: string[]): Uint8Array => {
    run(FLAC, ["-st", ...outputs]);
    return run(METAFLAC, ["--show-md5sum", ...outputs]);
  };
  const gains = (): Uint8Array => {
    const tags = run(METAFLAC, ["--export-tags-to=-", ...flacs]);
    run(METAFLAC, ["--remove-replay-gain", ...flacs]);
    return tags;
  };
  const encoding = {
    command: "flac",
    flags: [] as string[],
    makes: "flac",
    judge: audioMd5s,
  } as const;
  const testing = { command: "flac", flags: ["-t"] as string[], runs: RUNS.album } as const;
  const onTwoThreads = { ...encoding, rival: [FLAC, "-j2"], runs: RUNS.album };
  return [
    {
      work: "`--list` a song",
      command: "metaflac",
      flags: ["--list"],
      rival: [node24(), "-e", ""],
      inputs: [flac],
      runs: RUNS.song,
    },
    { work: "Encode a song", ...encoding, inputs: [wav], runs: RUNS.song, isHeadline: true },
    { work: "Encode a song at `-8`", ...encoding, flags: ["-8"], inputs: [wav], runs: RUNS.song },
    {
      work: "Decode a song",
      command: "flac",
      flags: ["-d"],
      inputs: [flac],
      makes: "wav",
      judge: (outputs) => run("cksum", outputs),
      runs: RUNS.song,
      isHeadline: true,
    },
    { work: "Test a song", ...testing, inputs: [flac], runs: RUNS.song },
    { work: "Encode 2,000 clips", ...encoding, inputs: clips, runs: RUNS.album, isHeadline: true },
    { work: "Test 2,000 clips", ...testing, inputs: codedClips },
    { work: "Encode an album", ...onTwoThreads, inputs: wavs, isHeadline: true },
    { work: "Encode one long file", ...onTwoThreads, inputs: [longWav] },
    { work: "Test an album", ...testing, inputs: flacs, isHeadline: true },
    { work: "Test one long file", ...testing, inputs: [longFlac] },
    {
      work: "Add ReplayGain to an album",
      command: "metaflac",
      flags: ["--add-replay-gain"],
      inputs: flacs,
      judge: gains,
      runs: RUNS.replayGain,
      isHeadline: true,
    },
  ];
}

export async function compareCommands(
  { cd, speech }: Record<"cd" | "speech", Corpus>,
  project: Project,
): Promise<CommandTimes[]> {
  const results = [];
  for (const each of casesFor(cd, speech)) {
    const { work, command, flags, inputs, makes, judge, runs, isHeadline } = each;
    console.error(`Timing: ${work}`);
    const outputs = makes ? inputs.map((path) => path.replace(/\w+$/, makes)) : [];
    let expected: Uint8Array | undefined;
    const timerOf = ([program, ...args]: string[]): Timer => {
      const time = processTimer(program, [...args, ...inputs]);
      let isJudged = false;
      return async () => {
        const seconds = await time();
        if (judge && !isJudged) {
          const found = judge(outputs);
          assert.deepEqual(found, expected ??= found, `${work}: ${program} gives other results`);
          isJudged = true;
        }
        for (const path of outputs) rmSync(path);
        // Or else the next side's syncs would wait for this side's writes.
        if (makes) run("sync", []);
        return seconds;
      };
    };
    const rivalCommand = each.rival ?? [command === "flac" ? FLAC : METAFLAC, ...flags];
    const ours = (["node", "deno"] as const)
      .map((runtime) => [...installedCommand(project, { runtime, command }), ...flags]);
    const [rival, node, deno] = await inTurns([rivalCommand, ...ours].map(timerOf), runs);
    const against = rivalCommand.map((word) => word.split("/").at(-1) || '""').join(" ");
    results.push({ work, against, isHeadline, rival, node, deno });
  }
  return results;
}

/** The times for one way to start the command. */
export interface StartTimes {
  way: string;
  /** For the runtime to start and end, with nothing to do. */
  bare: Timing;
  song: Timing;
  flac: Timing;
}

/** Encodes a song after each kind of start. */
export async function compareStarts(corpus: Corpus, project: Project): Promise<StartTimes[]> {
  console.error("Timing each way to start");
  const wav = repeatCorpus(corpus, SONG_BYTES), output = `${wav}.flac`;
  const [onNode, onDeno] = (["node", "deno"] as const)
    .map((runtime) => installedCommand(project, { runtime, command: "flac" }));
  const empty = project.file("empty.js");
  Deno.writeTextFileSync(empty, "");
  const deno = [Deno.execPath(), "run", empty];
  const older = new TextDecoder().decode(run("node", ["-p", "parseInt(process.versions.node)"]))
    .trim();
  const ways: Record<string, { bare: string[]; command: string[] }> = {
    "Node 24": { bare: [node24(), "-e", ""], command: onNode },
    [`Node ${older}`]: { bare: ["node", "-e", ""], command: ["node", ...onNode.slice(1)] },
    "Deno": { bare: deno, command: onDeno },
    "Deno, from the clone's source": {
      bare: deno,
      command: [Deno.execPath(), "run", "-A", `${ROOT}/src/cli/flac.ts`],
    },
  };
  const afresh = ([program, ...args]: string[]): Timer => () => {
    rmSync(output, { force: true });
    return processTimer(program, args)();
  };
  const timers = Object.values(ways).flatMap(({ bare, command }) =>
    [bare, [...command, wav, "-o", output]].map(afresh)
  );
  const [flac, ...times] = await inTurns([afresh([FLAC, wav, "-o", output]), ...timers], RUNS.song);
  return Object.keys(ways).map((way, i) => ({
    way,
    bare: times[2 * i],
    song: times[2 * i + 1],
    flac,
  }));
}
