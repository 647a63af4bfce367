/** Makes dist/cjs from dist: the package for what cannot `require` an ES module, such as Jest. */
import { transform } from "esbuild";
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join, posix, sep } from "node:path";
import { ENTRIES } from "./package_entries.ts";

/** The web's globals that jsdom lacks. The build reads them through cjs_platform.ts. */
const BORROWED = [
  "CompressionStream",
  "DecompressionStream",
  "MessageChannel",
  "ReadableStream",
  "Request",
  "Response",
  "TextDecoder",
  "TextEncoder",
  "TransformStream",
  "WritableStream",
  "fetch",
  "structuredClone",
];

const PEER_REQUIRE = /\brequire\(("(?!\.|node:)[^"]+")\)/g;

/** The specifier by which the file `from` imports `to`. Both are under dist. */
function specifier(from: string, to: string): string {
  return JSON.stringify(`./${posix.relative(posix.dirname(from), to)}`);
}

async function toCommonJs(code: string, file: string): Promise<string> {
  const define = Object.fromEntries(BORROWED.map((name) => [name, `$platform.globals.${name}`]));
  const { code: converted } = await transform(code, {
    format: "cjs",
    target: "node20",
    // Jest's `import()` needs a flag of Node's.
    supported: { "dynamic-import": false },
    define,
  });
  const isCodec = /^src\/codecs\/\w+\.js$/.test(file) && converted.search(PEER_REQUIRE) >= 0;
  const loader = isCodec ? "requireDecoder" : "requirePeer";
  // The call itself stays, for bundlers to find.
  const body = converted.replace(PEER_REQUIRE, `$platform.${loader}($1, () => $&)`) +
    (isCodec ? "module.exports = $platform.withNodeArrays(module.exports);\n" : "");
  const platform = `const $platform = require(${specifier(file, "platform.js")});\n`;
  return `"use strict";\n${body.includes("$platform.") ? platform : ""}${body}`;
}

export async function buildCjs(dist: string): Promise<void> {
  const files = readdirSync(dist, { recursive: true, encoding: "utf8" })
    .map((file) => file.replaceAll(sep, "/"));
  const place = (file: string): string => {
    mkdirSync(dirname(join(dist, file)), { recursive: true });
    return join(dist, file);
  };
  const write = (file: string, text: string): void => writeFileSync(place(file), text);

  for (const file of files) {
    if (file.endsWith(".d.ts")) renameSync(join(dist, file), place(`cjs/${file}`));
    else if (file.endsWith(".js") && !file.startsWith("src/cli/")) {
      write(`cjs/${file}`, await toCommonJs(readFileSync(join(dist, file), "utf8"), file));
    }
  }
  const platform = readFileSync(new URL("cjs_platform.ts", import.meta.url), "utf8");
  write("cjs/platform.js", (await transform(platform, { loader: "ts", format: "cjs" })).code);
  write("cjs/package.json", '{ "type": "commonjs" }\n');

  for (const { stem, isCommand } of ENTRIES) {
    // One set of types serves both kinds of module, so that a class is the same type in each.
    write(`${stem}.d.ts`, `export * from ${specifier(stem, `cjs/${stem}.js`)};\n`);
    if (!isCommand) continue;
    const launcher = specifier(`cjs/${stem}`, `bin/${basename(stem)}.cjs`);
    write(`cjs/${stem}.js`, `require(${launcher});\n`);
    write(`cjs/${stem}.d.ts`, "/** Loading this module runs the command. */\nexport {};\n");
  }
}
