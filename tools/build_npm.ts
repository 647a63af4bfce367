/**
 * Builds dist/, which is what package.json ships: JavaScript, types, the commands, their man pages
 * and the raw kernel. `npm pack` and an install from git both run this. With `--exports`, it only
 * brings the entries in package.json up to date with those in deno.json.
 */
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import manifest from "../package.json" with { type: "json" };
import { buildCjs } from "./build_cjs.ts";
import { bundleCommands } from "./bundle_commands.ts";
import { manPages } from "./man_pages.ts";
import { entryFields, WASM_FILES } from "./package_entries.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const DIST = join(ROOT, "dist");

/** Keeps quiet unless it fails: `deno pack` warns of each internal module that needs no types. */
function run(program: string, args: string[]): void {
  const { status, stderr, error } = spawnSync(program, args, { cwd: ROOT, encoding: "utf8" });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed:\n${stderr ?? error}`);
}

if (Deno.args.includes("--exports")) {
  const text = JSON.stringify({ ...manifest, ...entryFields() }, null, 2);
  Deno.writeTextFileSync(join(ROOT, "package.json"), `${text}\n`);
  Deno.exit();
}

Deno.mkdirSync(DIST, { recursive: true });
Deno.removeSync(DIST, { recursive: true });
Deno.mkdirSync(DIST);

const flags = ["--allow-dirty", "--no-source-maps"];
run(Deno.execPath(), ["pack", ...flags, "--output", "dist/pack.tgz"]);
run("tar", ["-xzf", "dist/pack.tgz", "-C", "dist", "--strip-components=1"]);
for (const { name } of [...Deno.readDirSync(DIST)]) {
  // A package.json in there would hide the real one, and its `sideEffects`, from bundlers.
  if (!/^(src|mod\..*)$/.test(name)) Deno.removeSync(join(DIST, name));
}

// Each command ships as one file, made below.
Deno.removeSync(join(DIST, "src/cli"), { recursive: true });
await buildCjs(DIST);

for (const file of WASM_FILES) {
  Deno.renameSync(join(DIST, "src/kernel/generated", file), join(DIST, file));
  const kernel = "/** A WebAssembly.Module. */\ndeclare const kernel: object;\n";
  Deno.writeTextFileSync(join(DIST, `${file}.d.ts`), `${kernel}export default kernel;\n`);
  Deno.writeTextFileSync(join(DIST, `cjs/${file}.d.ts`), `${kernel}export = kernel;\n`);
}

await bundleCommands(ROOT);

Deno.mkdirSync(join(DIST, "man"));
for (const [path, page] of Object.entries(manPages())) {
  Deno.writeTextFileSync(join(ROOT, path), page);
}
