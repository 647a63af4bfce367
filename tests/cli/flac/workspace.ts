/** A folder of files for the command to work on. */
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { decode, encode } from "../../../mod.ts";
import { main } from "../../../src/cli/flac/main.ts";
import { runInProcess } from "../../support/command.ts";
import { wav } from "../../support/containers.ts";
import { CD, music } from "../../support/signals.ts";
import { md5 } from "../../support/streams.ts";
import { tempDir } from "../../support/tools.ts";

export const PCM = music(CD, 20000);
export const cdWav = (pcm: Uint8Array) => wav(pcm, { channels: 2, rate: 44100 });
export const WAV = cdWav(PCM);
export const FLAC = encode(WAV, { level: 0, tags: { TITLE: "Song" } });

/** `deepEqual`, with bytes compared by their MD5: to list how two files differ takes minutes. */
export function assertSame(actual: unknown, expected: unknown, message?: string) {
  const brief = (value: unknown): unknown =>
    value instanceof Uint8Array ? md5(value) : Array.isArray(value) ? value.map(brief) : value;
  assert.deepEqual(brief(actual), brief(expected), message);
}

export function workspace(files: Record<string, Uint8Array | string> = { "a.wav": WAV }) {
  const folder = tempDir();
  for (const [name, data] of Object.entries(files)) {
    mkdirSync(dirname(folder.file(name)), { recursive: true });
    writeFileSync(folder.file(name), data);
  }
  const read = (name: string) => new Uint8Array(readFileSync(folder.file(name)));
  /** An @ in `line` stands for the folder, in messages too. */
  const run = async (line: string | string[], input?: Uint8Array) => {
    const words = typeof line === "string" ? line.split(" ") : line;
    const args = words.map((word) => word.replace(/(?<=^|=)@/, `${folder.path}/`));
    const result = await runInProcess(main, args, { input });
    return { ...result, stderr: result.stderr.replaceAll(`${folder.path}/`, "@") };
  };
  const names = () => readdirSync(folder.path).sort();
  return {
    ...folder,
    read,
    names,
    run,
    pcm: (name: string) => decode(read(name), { output: "raw" }),
    async succeeds(line: string | string[], input?: Uint8Array) {
      const result = await run(line, input);
      assert.equal(result.code, 0, result.stderr);
      return result;
    },
    /** Asserts one line of error, and that no file is made or changed. */
    async refuses(line: string, message: RegExp) {
      const contents = () => names().map((name) => [name, read(name)]);
      const before = contents();
      const { code, stderr } = await run(`-s ${line}`);
      assert.equal(code, 1, line);
      assert.match(stderr.trimEnd().split("\n").at(-1)!, message);
      assertSame(contents(), before);
    },
  };
}
