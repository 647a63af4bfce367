import assert from "node:assert/strict";
import syncFs, { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import fs from "node:fs/promises";
import { getTags } from "../../mod.ts";
import { editFileMetadata, readFileMetadata } from "../../src/fs/mod.ts";
import { bytesOf } from "../support/containers.ts";
import { block, comments, ID3V2, metadata, padding, STREAMINFO } from "../support/metadata.ts";
import { tempDir } from "../support/tools.ts";

/** More than one piece of a copy. */
const FRAMES = Uint8Array.from({ length: 2_500_000 }, (_, i) => i % 251);
/** With padding that the tag leaves out of its size. */
const LEADER = bytesOf(ID3V2, [0, 0, 0]);
const fileOf = (...blocks: Uint8Array[]) =>
  bytesOf(LEADER, metadata(STREAMINFO, ...blocks), FRAMES);
const tagged = (...tags: string[]) => block(4, comments("v", ...tags));

const LONG = "x".repeat(100);
const ORIGINAL = fileOf(padding(50), tagged());
const EDITS = {
  "in place": { tags: { A: "1" }, expected: fileOf(tagged("A=1"), padding(43)) },
  "rewrite": { tags: { A: LONG }, expected: fileOf(tagged(`A=${LONG}`), padding(50)) },
};

function original() {
  const folder = tempDir();
  const path = folder.file("a.flac");
  writeFileSync(path, ORIGINAL);
  return { ...folder, folder: folder.path, path };
}

for (const [kind, { tags, expected }] of Object.entries(EDITS)) {
  Deno.test(`an edit keeps mode, link and, if asked, time: ${kind}`, async () => {
    using file = original();
    syncFs.chmodSync(file.path, 0o640);
    syncFs.utimesSync(file.path, 1e9, 1e9 + 0.5);
    syncFs.symlinkSync("a.flac", file.file("link"));
    const { ino } = statSync(file.path);
    await editFileMetadata(file.file("link"), { tags, preserveModtime: true });

    const after = statSync(file.path);
    assert.ok(readFileSync(file.path).equals(expected));
    assert.deepEqual([after.mode & 0o777, after.mtimeMs], [0o640, 1e12 + 500]);
    assert.equal(after.ino === ino, kind === "in place");
    assert.equal(syncFs.readlinkSync(file.file("link")), "a.flac");
    assert.deepEqual(readdirSync(file.folder).sort(), ["a.flac", "link"]);
  });

  Deno.test(`a failure at any step leaves the original byte for byte: ${kind}`, async () => {
    const fatal = new Set<string>();
    for (let step = 0;; step++) {
      using file = original();
      const { failed, error } = await failingAt(
        step,
        () => editFileMetadata(file.path, { tags, preserveModtime: true }),
      );
      // Some steps, such as syncing the folder, may fail without harm.
      assert.ok(readFileSync(file.path).equals(error ? ORIGINAL : expected), `${step}: ${failed}`);
      assert.deepEqual(readdirSync(file.folder), ["a.flac"]);
      if (!failed) break;
      if (error) fatal.add(failed);
      if (error) assert.equal((error as Error).message, `injected in ${failed}`);
    }
    const writes = kind === "rewrite" ? ["chmod", "close", "rename", "writeFile"] : ["writeSync"];
    assert.deepEqual(
      fatal,
      new Set(["lstat", "open", "read", "stat", "sync", "utimes", ...writes]),
    );
  });

  Deno.test(`an edit is dropped if another program changes the file meanwhile: ${kind}`, async () => {
    using file = original();
    const editing = editFileMetadata(file.path, {
      tags,
      edit(blocks) {
        syncFs.appendFileSync(file.path, "more");
        return blocks;
      },
    });
    await assert.rejects(editing, { code: "source_changed" });
    assert.ok(readFileSync(file.path).equals(bytesOf(ORIGINAL, "more")));
  });

  Deno.test(`edits that are begun at once all take effect, by any link: ${kind}`, async () => {
    using file = original();
    syncFs.symlinkSync("a.flac", file.file("link"));
    const edits = [..."ABCD"].map((name, index) =>
      editFileMetadata(index % 2 ? file.path : file.file("link"), { tags: { [name]: tags.A } })
    );
    await Promise.all(edits);
    const names = Object.keys(getTags((await readFileMetadata(file.path)).metadata));
    assert.deepEqual([names.sort(), readdirSync(file.folder).length], [[..."ABCD"], 2]);
  });

  Deno.test(`with output, an edit leaves the original: ${kind}`, async () => {
    using file = original();
    await editFileMetadata(file.path, { tags, outputPath: file.file("b.flac") });
    assert.ok(readFileSync(file.path).equals(ORIGINAL));
    assert.ok(readFileSync(file.file("b.flac")).equals(expected));
  });
}

Deno.test("a block that is too large is refused before anything is written", async () => {
  using file = original();
  const tags = { A: "x".repeat(2 ** 24) };
  await assert.rejects(editFileMetadata(file.path, { tags }), { code: "too_large" });
  assert.ok(readFileSync(file.path).equals(ORIGINAL));
});

/**
 * Runs `work` with the file system call numbered `step` failing. Writes are short, so that a failure
 * can come in the middle of the data.
 */
async function failingAt(step: number, work: () => Promise<void>) {
  type Methods = Record<string, (...args: unknown[]) => unknown>;
  const undo: (() => void)[] = [];
  let calls = 0;
  let failed: string | undefined;
  const watch = (target: object, names: string[]) => {
    const methods = target as Methods;
    for (const name of names) {
      const real = methods[name];
      undo.push(() => methods[name] = real);
      methods[name] = (...args) => {
        const fault = calls++ === step && new Error(`injected in ${failed = name}`);
        if (name === "writeSync") {
          if (fault) throw fault;
          return real.apply(target, args.with(3, Math.min(args[3] as number, 20)));
        }
        return (async () => {
          if (fault && name !== "close") throw fault;
          const result = await real.apply(target, args);
          if (fault) throw fault;
          if (name === "open") {
            watch(result!, [
              "read",
              "writeFile",
              "stat",
              "sync",
              "chmod",
              "chown",
              "utimes",
              "close",
            ]);
          }
          return result;
        })();
      };
    }
  };
  watch(fs, ["open", "stat", "lstat", "rename"]);
  watch(syncFs, ["writeSync"]);
  const error = await work().catch((error: unknown) => error);
  for (const restore of undo) restore();
  return { failed, error };
}
