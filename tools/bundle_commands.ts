/**
 * Makes one file of each command in package.json's `bin`, since Node spends longer on loading two
 * hundred modules than on encoding a song. `dist/bin/NAME.cjs` comes from `src/cli/NAME.ts`.
 */
import { build, type Plugin, stop } from "esbuild";
import { basename, dirname, join } from "node:path";
import manifest from "../package.json" with { type: "json" };

/** An import of a `node:` module reads each of its exports, and so loads all that they need. */
const builtinsOnDemand: Plugin = {
  name: "builtins-on-demand",
  setup(bundler): void {
    bundler.onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: "builtin" }));
    bundler.onLoad({ filter: /^/, namespace: "builtin" }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule(${JSON.stringify(path)});`,
    }));
  },
};

/** The command's code, with no static import or export. Packages stay outside, for `import()`. */
async function bundle(root: string, name: string): Promise<string> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [`src/cli/${name}.ts`],
    bundle: true,
    packages: "external",
    format: "esm",
    target: "node20",
    minify: true,
    lineLimit: 200,
    define: { "import.meta.url": "ENTRY_URL" },
    plugins: [builtinsOnDemand],
    metafile: true,
    write: false,
  });
  const imports = Object.values(metafile.outputs).flatMap((output) => output.imports);
  const eager = imports.find(({ kind }) => kind !== "dynamic-import");
  if (eager) throw new Error(`The command ${name} must load ${eager.path} with import()`);
  return outputFiles[0].text;
}

/** launcher.ts, for one bundle. */
async function launcher(root: string, name: string): Promise<string> {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: ["tools/launcher.ts"],
    bundle: true,
    format: "cjs",
    target: "node20",
    banner: { js: "#!/usr/bin/env node" },
    define: { COMMAND: JSON.stringify(name) },
    write: false,
  });
  return outputFiles[0].text;
}

/** Writes each command twice: as a script, which Node starts sooner, and as the exported module. */
export async function bundleCommands(root: string): Promise<void> {
  const write = (path: string, text: string, mode?: number): void => {
    Deno.mkdirSync(dirname(join(root, path)), { recursive: true });
    Deno.writeTextFileSync(join(root, path), text, { mode });
  };
  for (const path of Object.values(manifest.bin)) {
    if (!path.endsWith(".cjs")) throw new Error(`${path} must be named as dist/bin/NAME.cjs is`);
    const name = basename(path, ".cjs"), code = await bundle(root, name);
    // The parentheses have V8 compile the function at once, and not scan it first.
    const script = `"use strict";\nmodule.exports = (async function (ENTRY_URL) {\n${code}});\n`;
    write(path.replace(/cjs$/, "bundle.cjs"), script);
    write(path, await launcher(root, name), 0o755);
    const module = `#!/usr/bin/env node\nconst ENTRY_URL = import.meta.url;\n${code}`;
    write(`dist/src/cli/${name}.js`, module, 0o755);
  }
  await stop();
}
