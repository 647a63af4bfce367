import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../support/tools.ts";

/** Each folder of src may import from itself and from earlier rows, but not from its own row. */
const LAYERS = [
  ["format"],
  ["streams"],
  ["bits", "ogg", "pcm"],
  ["metadata", "kernel"],
  ["decode"],
  ["formats"],
  ["convert", "codecs", "seek"],
  ["reader"],
  ["measure"],
  ["encode", "output"],
  ["inspect", "replaygain", "split"],
  ["cram", "edge", "fs", "ranges", "recorder", "mediabunny"],
  ["cli"],
];

const sources = readdirSync(join(ROOT, "src"), { recursive: true }).filter((file) =>
  file.endsWith(".ts")
);
const modules = new Map(["mod.ts", ...sources.map((file) => join("src", file))].map((file) => {
  const code = readFileSync(join(ROOT, file), "utf8").replaceAll(/\/\*\*[^]*?\*\/|^ *\/\/.*/gm, "");
  const specifiers = [
    ...code.matchAll(/(?:^(?:import|export|\})[^"\n]* from |\bimport\()"([^"]+)"/gm),
  ].map((match) => match[1]);
  const imports = specifiers.map((name) => name.startsWith(".") ? join(dirname(file), name) : name);
  return [file, { code, imports }];
}));

/** Everything that `file` imports, types included. Throws at a cycle. */
function reach(file: string, seen = new Set<string>(), path: string[] = []) {
  assert.ok(!path.includes(file), `A cycle: ${[...path, file].join(" → ")}`);
  if (seen.has(file)) return seen;
  seen.add(file);
  for (const next of modules.get(file)?.imports ?? []) reach(next, seen, [...path, file]);
  return seen;
}

Deno.test("Imports have no cycles, and every module is reached from an entry point", () => {
  const { exports } = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8"));
  const seen = new Set<string>();
  const kernels = ["src/kernel/assembly/mod.ts", "src/kernel/assembly/measure/mod.ts"];
  for (const entry of [...Object.values(exports), ...kernels]) {
    reach(join(entry), seen);
  }
  assert.deepEqual([...modules.keys()].filter((file) => !seen.has(file)), []);
});

Deno.test("Imports run one way between folders", () => {
  const layerOf = (file: string) =>
    LAYERS.findIndex((row) => row.some((folder) => file.startsWith(`src/${folder}/`)));
  const wrong = [...modules].filter(([file]) => file !== "mod.ts").flatMap(
    ([file, { imports }]) => {
      assert.ok(layerOf(file) >= 0, `${file} is in no layer`);
      return imports.filter((next) => next.split("/")[1] !== file.split("/")[1])
        .filter((next) => layerOf(next) >= layerOf(file)).map((next) => `${file} → ${next}`);
    },
  );
  assert.deepEqual(wrong, []);
});

Deno.test("mod.ts reaches no module of a runtime, no package, and no use of Deno", () => {
  const reached = [...reach("mod.ts")];
  assert.ok(reached.includes("src/kernel/load.ts"));
  assert.deepEqual(
    reached.filter((file) => !modules.has(file) || /^src\/(fs|cli)\//.test(file)),
    [],
  );
  assert.deepEqual(
    reached.filter((file) => /\bDeno\./.test(modules.get(file).code.replaceAll(/"[^"\n]*"/g, ""))),
    [],
  );
});

Deno.test("./metadata and ./bits load no WebAssembly", () => {
  for (const entry of ["src/metadata/mod.ts", "src/bits/mod.ts"]) {
    assert.deepEqual([...reach(entry)].filter((file) => file.startsWith("src/kernel/")), []);
  }
});

Deno.test("To encode, decode or list a file imports none of Node's modules", () => {
  const actions = ["encode", "decode", "test"].map((name) => `src/cli/flac/actions/${name}.ts`);
  const loaded = new Set(["src/cli/flac.ts", "src/cli/metaflac.ts", ...actions]), slow = [];
  for (const file of loaded) {
    for (const [, name] of modules.get(file).code.matchAll(/^import (?!type )[^"]*"([^"]+)"/gm)) {
      if (name.startsWith(".")) loaded.add(join(dirname(file), name));
      else slow.push(`${file} must take ${name} from fs/builtins.ts, which loads it on demand`);
    }
  }
  assert.ok(loaded.has("src/fs/with_output_file.ts"));
  assert.deepEqual(slow, []);
});

Deno.test("No folder of src holds more than about fifteen entries", () => {
  const folders = new Set(sources.map((file) => join(ROOT, "src", dirname(file))));
  assert.deepEqual([...folders].filter((folder) => readdirSync(folder).length > 17), []);
});
