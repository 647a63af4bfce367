/**
 * Windows is played here: the command is told that it runs there, and a named pipe has the name by
 * which Windows opens its null device.
 */
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { encode } from "../../mod.ts";
import { attempt, ROOT, run } from "../support/tools.ts";
import { cdWav, PCM, workspace } from "./flac/workspace.ts";

/** Small enough that every output fits in the pipe. */
const WAV = cdWav(PCM.subarray(0, 4000));
const FLAC = encode(WAV, { tags: { TITLE: "Song" } });
const DEVICE = "\\\\.\\NUL";

function commandOn(os: string, line: string, cwd: string) {
  const [name, ...args] = line.split(" "), entry = pathToFileURL(`${ROOT}src/cli/${name}.ts`);
  const script = `await import("node:fs/promises");
    Object.defineProperty(Deno, "build", { value: { ...Deno.build, os: "${os}" } });
    await import(${JSON.stringify(entry)});`;
  const flags = ["run", "-A", `--config=${ROOT}deno.json`, "-"];
  const input = new TextEncoder().encode(script);
  return attempt(Deno.execPath(), [...flags, ...args], { cwd, input });
}

const OUTPUTS = {
  "flac -s --delete-input-file a.wav -o NUL": "fLaC",
  "flac -sd b.flac -o nul": "RIFF",
  "flac -sd b.flac -o //./Nul": "RIFF",
  "metaflac --export-tags-to=nUl: b.flac": "TITL",
  "metaflac --set-tag=A=1 -o NUL b.flac": "fLaC",
  "cram -s pack NUL a.wav": "\x89fsC",
};

for (const [line, start] of Object.entries(OUTPUTS)) {
  Deno.test(`on Windows, this writes to the device, and makes and deletes no file: ${line}`, () => {
    using files = workspace({ "a.wav": WAV, "b.flac": FLAC });
    run("mkfifo", [files.file(DEVICE)]);
    // Open for writing too, so that neither end waits for the other.
    using device = Deno.openSync(files.file(DEVICE), { read: true, write: true });
    const before = files.names(), { code, stderr } = commandOn("windows", line, files.path);
    assert.equal(code, 0, stderr);
    assert.deepEqual(files.names(), before);
    const first = new Uint8Array(4);
    device.writeSync(first);
    device.readSync(first);
    assert.equal(String.fromCharCode(...first), start);
  });
}

for (const [os, name] of [["linux", "NUL"], ["windows", "null"], ["windows", "annul"]]) {
  Deno.test(`on ${os}, ${name} is a file`, () => {
    using files = workspace({ "b.flac": FLAC });
    commandOn(os, `metaflac --export-tags-to=${name} b.flac`, files.path);
    assert.equal(Deno.readTextFileSync(files.file(name)), "TITLE=Song\n");
  });
}
