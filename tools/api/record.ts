/**
 * `deno task record:api [CHECKOUT]` adds a release's API to the record. It removes nothing. Another
 * checkout must lie inside this one, as in .runtimes/, since deno.json maps packages only there.
 */
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { describeApi, RECORD } from "./describe.ts";
import { formatSurface, parseSurface } from "./surface.ts";

const HEADER = `\
# All that a release has made public, which tests/project/exports_test.ts keeps in place.
# \`deno task record:api\` adds to it at each release. Never remove a name.
#
# exports, values   An entry's names: all of them, and those that exist at run time
# members, literals A type's members, inherited ones too, and the strings in its union
# options, query    What a call or the handler accepts at run time
# flags, exits      A command's flags (= takes a value), and its exit code for each outcome
# f(0) is the first parameter of f, and f() is its result.

`;

const RELEASES = "# The releases in this record: ";

const checkout = Deno.args[0] ?? ".";
const record = existsSync(RECORD) ? Deno.readTextFileSync(RECORD) : "";
const earlier = record.startsWith(RELEASES)
  ? record.slice(RELEASES.length, record.indexOf("\n")).split(" ")
  : [];
const commit = execFileSync("git", ["rev-parse", "HEAD"], { cwd: checkout, encoding: "utf8" });
const releases = [...new Set([...earlier, commit.slice(0, 7)])].join(" ");

const { brief } = await describeApi(checkout);
const names = formatSurface(parseSurface(record).merge(brief));
Deno.writeTextFileSync(RECORD, `${RELEASES}${releases}\n#\n${HEADER}${names}`);
