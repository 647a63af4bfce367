/**
 * `flacstream-cram` against xz, as whole commands, and its peak memory for 100 MB and for 1 GB. It
 * needs Linux, xz, and the packages that docs/performance.md names. `deno task bench:cram [sizes|memory]`
 */
import { basename } from "node:path";
import { ROOT, run, tempDir } from "../tests/support/tools.ts";
import { loadCorpus, wavHeader } from "./corpora.ts";

const [only] = Deno.args;
using dir = tempDir();
const cd = loadCorpus("cd", dir.path), archive = dir.file("a.cram");
const sizeOf = (...paths: string[]): number =>
  paths.reduce((sum, path) => sum + Deno.statSync(path).size, 0);
const percent = (part: number, whole: number): string => `${(100 * part / whole).toFixed(1)}%`;

/** Runs the command, and gives its peak resident megabytes. */
function cram(...args: string[]): number {
  const script = `await import(${JSON.stringify(`${ROOT}/src/cli/cram.ts`)});
    console.log(/VmHWM:\\s+(\\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1]);`;
  Deno.writeTextFileSync(dir.file("measured.js"), script);
  const output = run(Deno.execPath(), ["run", "-A", dir.file("measured.js"), ...args]);
  return Math.round(Number(new TextDecoder().decode(output)) * 1024 / 1e6);
}

function roundTrip(paths: string[]): number[] {
  const peaks = [
    cram("pack", "-f", archive, ...paths),
    cram("unpack", archive, "-C", dir.file("out")),
  ];
  for (const path of paths) run("cmp", [path, dir.file(`out/${basename(path)}`)]);
  Deno.removeSync(dir.file("out"), { recursive: true });
  return peaks;
}

if (only !== "memory") {
  const banks = ["TimGM6mb", "FluidR3_GS"].map((name) => [`/usr/share/sounds/sf2/${name}.sf2`]);
  console.log("| Input | MB | flacstream-cram | xz |\n| --- | --: | --: | --: |");
  for (const paths of [...banks, [cd.path, loadCorpus("hires", dir.path).path]]) {
    roundTrip(paths);
    const size = sizeOf(...paths), xz = run("xz", ["-c", ...paths]).length;
    const name = paths.map((path) => basename(path)).join(", ");
    console.log(
      `| ${name} | ${(size / 1e6).toFixed(1)} | ${percent(sizeOf(archive), size)} | ${
        percent(xz, size)
      } |`,
    );
  }
}

if (only !== "sizes") {
  console.log("\n| WAV of | Peak MB to pack | To unpack |\n| --: | --: | --: |");
  for (const bytes of [1e8, 1e9]) {
    const path = dir.file("long.wav"), copies = Math.ceil(bytes / cd.pcm.length);
    Deno.writeFileSync(path, wavHeader(cd.format, copies * cd.pcm.length));
    for (let i = 0; i < copies; i++) Deno.writeFileSync(path, cd.pcm, { append: true });
    console.log(`| ${Math.round(sizeOf(path) / 1e6)} MB | ${roundTrip([path]).join(" | ")} |`);
  }
}
