/** The fields of package.json that follow from the `exports` of deno.json. */
import denoJson from "../deno.json" with { type: "json" };

/** A subpath of the package. */
export interface Entry {
  /** As in `exports`: "./fs". */
  subpath: string;
  /** Its file under dist/ and dist/cjs/, with no extension: "src/fs/mod". */
  stem: string;
  /** True if loading it runs a command. */
  isCommand: boolean;
}

export const ENTRIES: Entry[] = Object.entries(denoJson.exports).map(([subpath, file]) => ({
  subpath,
  stem: file.slice("./".length, -".ts".length),
  isCommand: file.startsWith("./src/cli/"),
}));

/**
 * Whatever can `require` an ES module gets that, so that a program which both imports and requires
 * the package has one copy of it: bundlers by `module`, Bun, and Node and Deno by `module-sync`.
 * Jest can meet that last condition too, but under jsdom, where it meets `browser`, it needs dist/cjs.
 */
function conditionsOf({ subpath, stem, isCommand }: Entry): object {
  const module = `./dist/${stem}.js`, require = `./dist/cjs/${stem}.js`;
  // A command awaits at its top level, so its module cannot be required. And the coders must register
  // with the mediabunny that the program has, which is another one for `require` than for `import`.
  if (isCommand || subpath === "./mediabunny") return { require, default: module };
  const shared = { module, bun: module, browser: { require }, "module-sync": module };
  return { ...shared, require, default: module };
}

/** The kernel's modules, which are shipped as files too, for hosts that forbid compiling. */
export const WASM_FILES: readonly string[] = ["kernel.wasm", "measure.wasm"];

export function entryFields(): object {
  const subpaths = ENTRIES.filter(({ subpath }) => subpath !== ".");
  return {
    exports: {
      ...Object.fromEntries(ENTRIES.map((entry) => [entry.subpath, conditionsOf(entry)])),
      ...Object.fromEntries(WASM_FILES.map((file) => [`./${file}`, {
        types: { require: `./dist/cjs/${file}.d.ts`, default: `./dist/${file}.d.ts` },
        default: `./dist/${file}`,
      }])),
      "./package.json": "./package.json",
    },
    // TypeScript's `node10` resolution does not read `exports`.
    typesVersions: {
      "*": Object.fromEntries(
        [...subpaths, ...WASM_FILES.map((file) => ({ subpath: `./${file}`, stem: file }))]
          .map(({ subpath, stem }) => [subpath.slice("./".length), [`./dist/cjs/${stem}.d.ts`]]),
      ),
    },
    sideEffects: [
      "./dist/bin/*",
      ...ENTRIES.filter(({ isCommand }) => isCommand)
        .flatMap(({ stem }) => [`./dist/${stem}.js`, `./dist/cjs/${stem}.js`]),
    ],
  };
}
