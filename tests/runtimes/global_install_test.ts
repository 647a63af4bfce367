/** The command as people install it, and the lines that it prints for the optional packages. */
import assert from "node:assert/strict";
import config from "../../deno.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { PACKAGES } from "../../src/cli/flac/input/packages.ts";
import { attempt, run, tempDir } from "../support/tools.ts";
import { NPM_INSTALL } from "./support/npm_tools.ts";
import { tarball } from "./support/project.ts";

const FILES = {
  "a.m4a": "alac",
  "b.opus": "libopus",
  "c.mp3": "libmp3lame",
  "d.ogg": "libvorbis",
  "e.aac": "aac",
};

type Folder = ReturnType<typeof tempDir>;

/** Each installs the command as `bin/flacstream`, and gives the way to run a line that it prints. */
const INSTALLERS = {
  npm(folder: Folder) {
    const install = (...names: string[]) =>
      run("npm", [...NPM_INSTALL, "-g", `--prefix=${folder.path}`, ...names]);
    install(tarball());
    return { line: /run npm install (\S+) \(with -g/g, install };
  },
  deno(folder: Folder) {
    run("tar", ["-xzf", tarball(), "-C", folder.path]);
    const script = folder.file("package/dist/src/cli/flac.js");
    run(Deno.execPath(), ["install", "-gA", `--root=${folder.path}`, "-n", "flacstream", script]);
    const install = (...names: string[]) =>
      run(Deno.execPath(), ["add", ...names], { cwd: folder.file("bin/.flacstream") });
    return { line: /run deno add (\S+) \(in ~\/\.deno\/bin\/\.flacstream/g, install };
  },
};

for (const [name, installCommand] of Object.entries(INSTALLERS)) {
  Deno.test(`After ${name} install -g, the lines that the command prints give it every codec`, () => {
    using folder = tempDir();
    const outputs = Object.entries(FILES).flatMap(([file, codec]) => ["-c:a", codec, file]);
    run("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", "sine=d=0.5", ...outputs], {
      cwd: folder.path,
    });
    const { line, install } = installCommand(folder);
    const encode = () =>
      attempt(folder.file("bin/flacstream"), ["--allow-lossy", ...Object.keys(FILES)], {
        cwd: folder.path,
      });

    const missing = [...encode().stderr.matchAll(line)].map(([, name]) => name);
    assert.equal(missing.length, 5);
    install(...missing);
    const { code, stderr } = encode();
    assert.equal(code, 0, stderr);
    run("flac", ["-st", ...[..."abcde"].map((name) => folder.file(`${name}.flac`))]);
  });
}

Deno.test("After npm install -g, man finds a page for each command", () => {
  using folder = tempDir();
  INSTALLERS.npm(folder);
  for (const name of Object.keys(manifest.bin)) {
    const page = run("man", ["-M", folder.file("share/man"), name]);
    assert.match(new TextDecoder().decode(page), new RegExp(`SYNOPSIS\\s+${name} \\[options\\]`));
  }
});

Deno.test("The packages that the command names are those that the codecs are tested with", () => {
  const tested = Object.values(config.scopes["./"]);
  for (const named of Object.values(PACKAGES)) {
    assert.ok(tested.some((specifier) => `${specifier}@`.startsWith(`npm:${named}@`)), named);
  }
});
