/** The outside programs and data that conformance tests need. A missing one is a failure. */
import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** The root of the project. */
export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A path under the test data: `FLAC_TEST_DATA`, or `../shared`. */
export function dataPath(...parts: string[]) {
  const path = resolve(ROOT, Deno.env.get("FLAC_TEST_DATA") ?? "../shared", ...parts);
  if (!existsSync(path)) throw new Error(`${path} is missing: set FLAC_TEST_DATA to the test data`);
  return path;
}

/** The FLAC files of the testbench, in all of its folders or in one. */
export function testbenchFiles(folders = ["subset", "uncommon", "rfc9639"]) {
  return folders.flatMap((folder) => {
    const path = dataPath("testbench", folder);
    const names = readdirSync(path).filter((name) => name.endsWith(".flac")).sort();
    return names.map((name) => join(path, name));
  });
}

type Finished = { code: number | null; stdout: Uint8Array; stderr: string };
type RunOptions = { input?: Uint8Array; cwd?: string; env?: Record<string, string> };

/** Runs a program to its end, whatever its exit code. */
export function attempt(program: string, args: string[], options: RunOptions = {}): Finished {
  if (options.input) {
    // Deno writes all input before it reads any output, which deadlocks; a shell feeds the pipe instead.
    using dir = tempDir();
    Deno.writeFileSync(dir.file("input"), options.input);
    const script = ["-c", 'cat "$0" | "$@"', dir.file("input"), program, ...args];
    return attempt("sh", script, { ...options, input: undefined });
  }
  const env = { ...Deno.env.toObject(), LC_ALL: "C.UTF-8", ...options.env };
  const child = spawnSync(program, args, { ...options, env, maxBuffer: 2 ** 30 });
  if ((child.error && child.status === null) || child.status === 127) {
    throw new Error(`Cannot run ${program}, which this test needs`, { cause: child.error });
  }
  return { code: child.status, stdout: new Uint8Array(child.stdout), stderr: String(child.stderr) };
}

/** Runs a program that must succeed, and returns its output. */
export function run(program: string, args: string[], options: RunOptions = {}) {
  const { code, stdout, stderr } = attempt(program, args, options);
  if (code !== 0) throw new Error(`${program} ${args.join(" ")} exited with ${code}:\n${stderr}`);
  return stdout;
}

/** A new folder that `using` removes. */
export function tempDir() {
  const path = Deno.makeTempDirSync({ prefix: "flacstream-" });
  return {
    path,
    file: (name: string) => join(path, name),
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}

/**
 * Shell commands after which no file may grow past `bytes`, a multiple of 512. Deno writes to its
 * caches until it ends, when the limit would kill it, so it is given none.
 */
export function limitingFiles(bytes: number) {
  return `export DENO_DIR=/dev/null/none; ulimit -f ${bytes / 512};`;
}
