/** The man pages, as `man` shows them. */
import assert from "node:assert/strict";
import manifest from "../../package.json" with { type: "json" };
import { CRAM_TABLE } from "../../src/cli/cram/table.ts";
import { FLAC_TABLE } from "../../src/cli/flac/flags/table.ts";
import { METAFLAC_TABLE } from "../../src/cli/metaflac/table.ts";
import { flagsOf } from "../../src/cli/shared/flags.ts";
import { describeFlag, longForm } from "../../src/cli/shared/help.ts";
import { formatManPage, manPages } from "../../tools/man_pages.ts";
import { attempt, tempDir } from "../support/tools.ts";

/** A line may break at other places than spaces, so text is compared without them. */
const squeezed = (text: string) => text.replace(/\s/g, "");

/** Asserts that roff has nothing to warn of. */
function rendered(page: string, width = 80) {
  using folder = tempDir();
  Deno.writeTextFileSync(folder.file("page.1"), page);
  const { code, stdout, stderr } = attempt("man", ["--warnings=w", "-l", folder.file("page.1")], {
    env: { MANWIDTH: String(width) },
  });
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  return squeezed(new TextDecoder().decode(stdout));
}

Deno.test("package.json lists the pages that are built, one for each command", () => {
  assert.deepEqual(manifest.man, Object.keys(manPages()));
  assert.deepEqual(manifest.man, Object.keys(manifest.bin).map((name) => `dist/man/${name}.1`));
});

for (const table of [FLAC_TABLE, METAFLAC_TABLE, CRAM_TABLE]) {
  Deno.test(`the page of ${table.name} shows every flag and its help, without a warning`, () => {
    for (const width of [60, 80, 200]) {
      const text = rendered(manPages()[`dist/man/${table.name}.1`], width);
      for (const flag of flagsOf(table)) {
        assert.ok(text.includes(squeezed(longForm(flag) + describeFlag(flag))), flag.name);
      }
    }
  });
}

Deno.test("text that looks like roff stays text", () => {
  const texts = [".SH Dot", "'br quote", 'a\n.bp\nb "c" \\fBd \\" e', "`~^ -é… \\n(.l"];
  for (const text of texts) {
    const flags = [{ name: "x", value: text, help: text, apply() {} }];
    const table = { name: "n", usage: text, summary: text, sections: [{ title: text, flags }] };
    const shown = rendered(formatManPage(table, { purpose: text, seeAlso: ["m"] }));
    assert.equal(shown.split(squeezed(text)).length - 1, 6, text);
  }
});
