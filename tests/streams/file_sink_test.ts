import assert from "node:assert/strict";
import { open } from "node:fs/promises";
import { pump } from "../../src/streams/pump.ts";
import { copyWork } from "../support/sinks.ts";
import { chunked } from "../support/streams.ts";
import { tempDir } from "../support/tools.ts";

const INPUT = Uint8Array.from({ length: 100 }, (_, i) => i + 1);
const PATCHED = [1, 201, 202, ...INPUT.subarray(3)];
const start = copyWork;
const nines = (length: number) => new Array<number>(length).fill(9);

const OPENERS = {
  "Deno.FsFile": (path: string, mode: "r+" | "a") =>
    Deno.open(path, mode === "a" ? { append: true } : { read: true, write: true }),
  "FileHandle": (path: string, mode: "r+" | "a") => open(path, mode),
};

for (const [kind, openFile] of Object.entries(OPENERS)) {
  /** Pumps into a file that held `old`, after `prefix` is written, and then writes `suffix`. */
  const attempt = async (mode: "r+" | "a", old: number[], prefix: number[], suffix: number[]) => {
    using dir = tempDir();
    await Deno.writeFile(dir.file("out"), Uint8Array.from(old));
    const file = await openFile(dir.file("out"), mode);
    const write = (bytes: number[]) => (file as Deno.FsFile).write(Uint8Array.from(bytes));
    if (prefix.length > 0) await write(prefix);
    const patched = await pump(chunked(INPUT, 30), file, { start });
    if (suffix.length > 0) await write(suffix);
    await file.close();
    return [patched, [...await Deno.readFile(dir.file("out"))]];
  };

  Deno.test(`A new ${kind} is patched, and left open at the end of the output`, async () => {
    assert.deepEqual(await attempt("r+", [], [], [7]), [true, [...PATCHED, 7]]);
  });

  Deno.test(`A ${kind} is patched relative to where the output began`, async () => {
    assert.deepEqual(await attempt("r+", [], [5, 6], [7]), [true, [5, 6, ...PATCHED, 7]]);
  });

  Deno.test(`A ${kind} is patched when the output overwrites older bytes`, async () => {
    for (const length of [50, 102, 300]) {
      const expected = [5, 6, ...PATCHED, ...nines(Math.max(0, length - 102))];
      assert.deepEqual(await attempt("r+", nines(length), [5, 6], []), [true, expected]);
    }
  });

  Deno.test(`A ${kind} that is open for appending gets the output and no patch`, async () => {
    for (const old of [[], nines(3)]) {
      assert.deepEqual(await attempt("a", old, [], []), [false, [...old, ...INPUT]]);
    }
  });
}

Deno.test("A file that takes three bytes a write gets them all", async () => {
  using dir = tempDir();
  using deno = await Deno.create(dir.file("deno"));
  await pump(chunked(INPUT, 30), {
    write: (bytes: Uint8Array) => deno.write(bytes.subarray(0, 3)),
    seek: (offset: number, whence: number) => deno.seek(offset, whence),
    stat: () => deno.stat(),
  }, { start });
  assert.deepEqual([...await Deno.readFile(dir.file("deno"))], PATCHED);

  const node = await open(dir.file("node"), "w");
  await pump(chunked(INPUT, 30), {
    write: (bytes: Uint8Array, at: number, _: number, to: number | null) =>
      node.write(bytes, at, 1, to),
    read: node.read.bind(node),
    stat: () => node.stat(),
  }, { start });
  await node.close();
  assert.deepEqual([...await Deno.readFile(dir.file("node"))], PATCHED);
});

Deno.test("A file that is a pipe is never asked to seek", async () => {
  const written: number[] = [];
  const pipe = {
    write: (bytes: Uint8Array) => Promise.resolve(written.push(...bytes) && bytes.length),
    seek: () => Promise.reject(new Error("Illegal seek")),
    stat: () => Promise.resolve({ size: 0, isFile: false }),
  };
  let patchable;
  const watch = (ends: { patchable: boolean }) => (patchable = ends.patchable, copyWork());
  assert.equal(await pump(INPUT, pipe, { start: watch }), false);
  assert.deepEqual([patchable, written], [false, [...INPUT]]);
});

Deno.test("A file that takes no bytes is an error rather than an endless loop", async () => {
  const full = {
    write: () => Promise.resolve(0),
    seek: () => Promise.resolve(0),
    stat: () => Promise.resolve({ size: 0, isFile: true }),
  };
  await assert.rejects(pump(INPUT, full, { start }), /takes no more bytes/);
});
