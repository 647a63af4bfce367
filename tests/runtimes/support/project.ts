/** A user's project, outside the checkout, with the package installed. */
import { cpSync, existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run, tempDir } from "../../support/tools.ts";
import { NPM_INSTALL, toolPath, TOOLS } from "./npm_tools.ts";

/** What the package is built from. */
const SOURCES = ["mod.ts", "src", "tools", "deno.json", "package.json", "LICENSE", "README.md"];

/** Runs a program that must succeed. Unlike `run`, it gives a child Deno no permission unasked. */
export function output(program: string, args: string[], cwd: string) {
  const child = new Deno.Command(program, { args, cwd, env: { NO_COLOR: "1" } }).outputSync();
  const [stdout, stderr] = [child.stdout, child.stderr].map((bytes) =>
    new TextDecoder().decode(bytes)
  );
  if (!child.success) throw new Error(`${program} ${args.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** A repository whose one commit is the working tree as it is now. */
export function snapshot() {
  const dir = tempDir();
  const files = output("git", ["ls-files", "-zco", "--exclude-standard"], ROOT).split("\0");
  for (const file of files) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), dir.file(file));
  }
  const git = (...args: string[]) => output("git", args, dir.path);
  git("init");
  git("add", ".");
  git("-c", "user.name=Test", "-c", "user.email=test@localhost", "commit", "-m", "Snapshot");
  return { ...dir, sources: git("ls-tree", "HEAD", ...SOURCES) };
}

/** What `deno task pack` makes. It is built again whenever its sources have changed. */
export function tarball() {
  using repository = snapshot();
  const [path, stamp] = ["package.tgz", "package.sources"].map((name) => join(TOOLS, name));
  if (existsSync(stamp) && Deno.readTextFileSync(stamp) === repository.sources) return path;
  rmSync(stamp, { force: true });
  const name = output(Deno.execPath(), ["task", "pack"], repository.path).trim().split("\n").at(-1);
  cpSync(repository.file(name!), path);
  Deno.writeTextFileSync(stamp, repository.sources);
  return path;
}

/** Installs from `source`, beside copies of the examples and of the guest scripts. */
export function installProject(source = tarball()) {
  const dir = tempDir();
  Deno.writeTextFileSync(dir.file("package.json"), '{ "private": true, "type": "module" }');
  run("npm", [...NPM_INSTALL, source], { cwd: dir.path });
  cpSync(join(ROOT, "examples"), dir.file("examples"), { recursive: true });
  cpSync(join(ROOT, "tests/runtimes/guests"), dir.path, { recursive: true });
  return {
    ...dir,
    installed: (path: string) => dir.file(`node_modules/@flacstream/flacstream/${path}`),
    /** Bundles `entry` as wrangler and the like do, and gives the bundle's path. */
    bundle(entry: string) {
      const outfile = dir.file(`bundles/${entry.replace(/\W/g, "_")}.js`);
      const flags = ["--bundle", "--minify", "--format=esm", "--loader:.wasm=copy"];
      output(toolPath(".bin/esbuild"), [entry, ...flags, `--outfile=${outfile}`], dir.path);
      return outfile;
    },
  };
}

export type Project = ReturnType<typeof installProject>;

/** A project that lasts as long as the test file. */
export function sharedProject() {
  const project = installProject();
  addEventListener("unload", project[Symbol.dispose]);
  return project;
}
