/** The API promise: anything may be added, and nothing in released_api.txt may be taken away. */
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { flagsIn } from "../../tools/api/commands.ts";
import { describeApi, entriesOf, RECORD } from "../../tools/api/describe.ts";
import { formatSurface, missingFrom, parseSurface } from "../../tools/api/surface.ts";
import { describeTypes } from "../../tools/api/types.ts";
import { ROOT, tempDir } from "../support/tools.ts";

const released = parseSurface(readFileSync(RECORD, "utf8"));
let described: ReturnType<typeof describeApi> | undefined;
const current = async () => (await (described ??= describeApi(ROOT))).all;

Deno.test("Every released export, member, option, flag and exit code still exists", async () => {
  assert.deepEqual(missingFrom(await current(), released), []);
});

Deno.test("docs/api.md names every export and code of every library entry", async () => {
  const api = await current();
  const page = readFileSync(join(ROOT, "docs/api.md"), "utf8");
  const names = Object.keys(entriesOf(ROOT).libraries).flatMap((e) => api.names(`exports ${e}`));
  const codes = names.filter((name) => name.endsWith("Code"))
    .flatMap((name) => api.names(`literals ${name}`));
  assert.ok(codes.includes("truncated") && codes.includes("clipped"));
  const written = [...names, ...codes.map((code) => `"${code}"`)];
  assert.deepEqual(written.filter((name) => !page.includes(`\`${name}\``)), []);
});

Deno.test("The record holds every kind of promise, and the loss of any name is reported", () => {
  const kinds = new Set([...released.keys()].map((heading) => heading.split(" ")[0]));
  assert.equal(
    [...kinds].sort().join(" "),
    "deno.json exits exports flags literals members options package.json query values",
  );
  const copy = parseSurface(formatSurface(released));
  for (const [heading, names] of copy) {
    const [name] = names;
    names.delete(name);
    assert.deepEqual(missingFrom(copy, released), [`${heading}: ${name}`]);
    names.add(name);
  }
});

Deno.test("Types may be widened, named or rearranged, but may lose nothing", () => {
  using dir = tempDir();
  const describe = (source: string) => {
    writeFileSync(dir.file("mod.ts"), source);
    return describeTypes({ ".": dir.file("mod.ts") });
  };
  const { brief } = describe(`
    interface Base { inherited: number }
    export interface Options extends Base { mode?: "a" | "b"; name: "x" }
    export class Vec { #own = 1; static from() {} push(options: { at: number }) {} }
    export type Gone = 1;`);
  const widened = describe(`
    export type Mode = "a" | "b" | "c";
    export interface Where { at?: number; more?: number }
    export type Options = Omit<{ mode?: Mode; name: string; z: 1 }, "z"> & { inherited: number };
    class Base { static from() {} push(options: Where | number) {} }
    export class Vec extends Base { pop() {} }
    export type Gone = 1 | 2;`);
  assert.deepEqual(missingFrom(widened.all, brief), []);
  const narrowed = describe(`
    export interface Options { mode?: "a"; name: "x" }
    export class Vec { private static from() {} push(options: { to: number }) {} }`);
  assert.deepEqual(missingFrom(narrowed.all, brief).sort(), [
    "exports .: Gone",
    "literals Options.mode: b",
    "members Options: inherited",
    "members Vec.push(0): at",
    "members typeof Vec: from",
  ]);
});

Deno.test("A flag counts where help defines it, and not where help mentions it", () => {
  const help = `Flags:
  -T, --tag=NAME=VALUE  Undoes --gone. Also
                        --old-tag.
  --gain[=SPEC]         The same as -x.`;
  assert.deepEqual(flagsIn(help), ["--tag=", "--old-tag=", "-T/--tag", "--gain", "--gain="]);
});
