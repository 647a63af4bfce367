/** The pages of the manual, the samples in them and in the JSDoc, and the files that those read. */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { encode } from "../../mod.ts";
import { wav } from "./containers.ts";
import { music } from "./signals.ts";
import { ROOT } from "./tools.ts";

const under = (folder: string) =>
  readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file)).sort();

export const PAGES = ["README.md", "CONTRIBUTING.md", ...under("docs")]
  .filter((file) => file.endsWith(".md"));

export const textOf = (file: string) => readFileSync(join(ROOT, file), "utf8");

/** The fenced blocks of a page, or of a source file's comments. */
export function blocksOf(file: string) {
  const text = file.endsWith(".ts") ? textOf(file).replaceAll(/^ *\* ?/gm, "") : textOf(file);
  return [...text.matchAll(/^```(.*)\n([^]*?)^```$/gm)]
    .map(([, language, code]) => ({ language, code }));
}

/** The `js` samples of these pages need Jest or a microphone, so each has a test of its own. */
export const RUN_ELSEWHERE: Record<string, string> = {
  "docs/install.md": "tests/runtimes/require_test.ts",
  "docs/recording.md": "tests/runtimes/recorder_test.ts",
};

/** In the JSDoc, `js` marks the recorder's samples, which recorder_test.ts runs. */
const runsJs = (file: string) => PAGES.includes(file) && !RUN_ELSEWHERE[file];

/** All other samples, each with a name for its file. */
export function findSamples() {
  const sources = ["mod.ts", ...under("src")].filter((file) => file.endsWith(".ts"));
  return [...PAGES, ...sources].flatMap((file) =>
    blocksOf(file)
      .filter(({ language }) => language === "ts" || language === "js" && runsJs(file))
      .map(({ code }, index) => ({ file: `${file.replaceAll(/\W/g, "_")}_${index + 1}.ts`, code }))
  );
}

const STEREO = { sampleRate: 12000, channels: 2, bitsPerSample: 16 };
const WAV = wav(music(STEREO, 3 * STEREO.sampleRate), { rate: STEREO.sampleRate, channels: 2 });
const FLAC = encode(WAV, { tags: { TITLE: "Song" } });
const ONE_PIXEL =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==";

/** What the samples find in their folder, and at https://example.com/. */
export const SAMPLE_FILES: Record<string, Uint8Array> = {
  "take.wav": WAV,
  "talk.wav": WAV,
  "song.flac": FLAC,
  "album/01.flac": FLAC,
  "album/02.flac": FLAC,
  "cover.png": Uint8Array.fromBase64(ONE_PIXEL),
};

export function writeSampleFiles(folder: string, files = SAMPLE_FILES) {
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
}

/** JavaScript for any runtime: a `fetch` that serves those files, and reaches no network. */
export const FAKE_FETCH = `async (url) => {
  const files = ${JSON.stringify({ "take.wav": WAV.toBase64(), "song.flac": FLAC.toBase64() })};
  const file = files[String(url).split("/").at(-1)];
  if (!file) return new Response("Not found", { status: 404 });
  return new Response(Uint8Array.from(atob(file), (byte) => byte.charCodeAt(0)));
}`;
