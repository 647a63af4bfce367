import assert from "node:assert/strict";
import { encode } from "../../../mod.ts";
import { Display } from "../../../src/cli/flac/display/display.ts";
import { wav } from "../../support/containers.ts";
import { MONO, music } from "../../support/signals.ts";
import { WAV, workspace } from "../flac/workspace.ts";

/** Three minutes. */
const SONG = wav(music(MONO, 180 * 8000));
const FLAC = encode(SONG, { level: 0 });

function displayOn(errorScreen?: { columns: number; hasColor: boolean }) {
  const written: string[] = [];
  const display = new Display({
    stdin: () => assert.fail(),
    write: () => assert.fail(),
    writeError: (text) => void written.push(text),
    signal: new AbortController().signal,
    errorScreen,
  }, { shows: "everything" });
  return { display, written };
}

for (const line of ["-0 @a.wav", "-d @b.flac", "-t @b.flac"]) {
  Deno.test(`without a screen, ${line} gives rising lines of progress, and none with -s`, async () => {
    using files = workspace({ "a.wav": SONG, "b.flac": FLAC });
    const lines = (await files.succeeds(line)).stderr.trimEnd().split("\n");
    assert.match(lines.pop()!, /^@\w\.\w+: (wrote|ok)/);
    const percents = lines.map((line) =>
      Number(/^@\w\.\w+: (\d\d?)% complete, ratio=0\.\d{3}$/.exec(line)![1])
    );
    assert.ok(percents.length >= 4 && percents.at(-1)! > 80, String(percents));
    assert.deepEqual(percents, [...new Set(percents)].sort((a, b) => a - b));
    assert.equal((await files.succeeds(`-sf ${line}`)).stderr, "");
  });
}

Deno.test("an error after progress has a line of its own", async () => {
  using files = workspace({ "b.flac": FLAC.subarray(0, -100) });
  assert.match(
    (await files.run("-t @b.flac")).stderr,
    /% complete.*\nflacstream: .*truncated.*\n$/,
  );
});

Deno.test("a short file gets only its summary", async () => {
  using files = workspace({ "a.wav": WAV });
  assert.match((await files.succeeds("@a.wav")).stderr, /^@a\.wav: wrote .*\n$/);
});

Deno.test("a line of progress needs ten more seconds, a new percentage and a known length", () => {
  const { display, written } = displayOn();
  const track = display.track("a\n.wav");
  const steps = [[0.2, 9], [0.25, 10], [0.5, 19], [0.255, 20], [undefined, 30], [0.75, 40], [
    1,
    50,
  ]];
  for (const [fraction, seconds] of steps) track({ fraction, seconds });
  assert.deepEqual(written, ["a\\x0a.wav: 25% complete\n", "a\\x0a.wav: 75% complete\n"]);
});

Deno.test("a screen gets no lines of progress", () => {
  const { display, written } = displayOn({ columns: 80, hasColor: false });
  display.track("a.wav")({ fraction: 0.5, seconds: 60 });
  assert.doesNotMatch(written.join(""), /complete/);
});
