/** The manual stays short, current and free of broken links. */
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import denoJson from "../../deno.json" with { type: "json" };
import { currentPage, SECTIONS } from "../../tools/docs/sections.ts";
import { blocksOf, PAGES, RUN_ELSEWHERE, textOf } from "../support/samples.ts";
import { ROOT } from "../support/tools.ts";

const MOST_WORDS = 22_000;
const GENERATED = /<!-- (?!end)(.+?) -->[^]*?<!-- end -->/g;

const withoutCode = (page: string) => textOf(page).replaceAll(/^```[^]*?^```$/gm, "");

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page: string) {
  const names = [...withoutCode(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading.toLowerCase().replaceAll(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-")
  );
  return names.map((name, index) => {
    const earlier = names.slice(0, index).filter((other) => other === name).length;
    return earlier === 0 ? name : `${name}-${earlier}`;
  });
}

/** Where each link and image of a page leads, unless that is another site. */
function linksOf(page: string) {
  const prose = withoutCode(page).replaceAll(/`[^`]*`/g, "");
  return [...prose.matchAll(/(?:\]\(|src=")(?!https:)([^#)"]*)#?([^)"]*)/g)]
    .map(([, path, anchor]) => ({ page, file: path ? join(dirname(page), path) : page, anchor }));
}

// As `wc -w` counts: code and the bars of tables are words too.
Deno.test(`The pages hold under ${MOST_WORDS} words that are not generated`, () => {
  const words = PAGES.flatMap((page) => textOf(page).replaceAll(GENERATED, "").match(/\S+/g));
  assert.ok(words.length < MOST_WORDS, `They hold ${words.length}`);
});

Deno.test("Only what a tool or a benchmark writes stands between markers", () => {
  const benchmarks = readdirSync(join(ROOT, "bench")).filter((name) => name.endsWith(".ts"))
    .map((name) => textOf(join("bench", name))).join("\n");
  const isGenerated = (page: string, name: string) =>
    SECTIONS.some((section) => section.page === page && section.name === name) ||
    ["README.md", "docs/performance.md"].includes(page) && benchmarks.includes(name);
  const strays = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(GENERATED)].filter(([, name]) => !isGenerated(page, name))
      .map(([, name]) => `${page}: ${name}`)
  );
  assert.deepEqual(strays, []);
});

for (const section of SECTIONS) {
  Deno.test(`The generated part of ${section.page} is current`, async () => {
    const isCurrent = textOf(section.page) === await currentPage(section, ROOT);
    assert.ok(isCurrent, "Run `deno task build:docs`");
  });
}

Deno.test("Every link leads to a file, and to a heading if it names one", () => {
  const links = PAGES.flatMap(linksOf);
  assert.ok(links.some(({ file, anchor }) => file === "README.md" && anchor === "install"));
  const anchors = new Map(PAGES.map((page) => [page, anchorsOf(page)]));
  const broken = links.filter(({ file, anchor }) =>
    !existsSync(join(ROOT, file)) || anchor && !anchors.get(file)?.includes(anchor)
  );
  assert.deepEqual(broken, []);
});

Deno.test("Another page links to each page", () => {
  const linked = PAGES.flatMap(linksOf).filter(({ page, file }) => page !== file);
  assert.deepEqual(PAGES.filter((page) => !linked.some(({ file }) => file === page)), []);
});

Deno.test("Every task that a page names exists", () => {
  const named = PAGES.flatMap((page) => textOf(page).match(/(?<=deno\S* task )[\w:-]+/g) ?? []);
  assert.ok(named.includes("demo"));
  assert.deepEqual(named.filter((task) => !(task in denoJson.tasks)), []);
});

Deno.test("Every block of code is in a language that a test runs, or is marked as data", () => {
  for (const page of PAGES) {
    for (const { language, code } of blocksOf(page)) {
      assert.match(language, /^(ts|js|sh|json|text)$/, `${page} has a block of ${code}`);
      if (language === "json") JSON.parse(code);
    }
  }
  for (const [page, test] of Object.entries(RUN_ELSEWHERE)) {
    assert.ok(textOf(test).includes(page), `${test} does not read ${page}`);
  }
});
