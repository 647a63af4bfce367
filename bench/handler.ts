/** The handler on workerd, beside `flac` and a Worker that only moves the bytes. */
import assert from "node:assert/strict";
import { readMetadata } from "../mod.ts";
import type { Project } from "../tests/runtimes/support/project.ts";
import { startWorkerd } from "../tests/runtimes/support/workerd.ts";
import { md5 } from "../tests/support/streams.ts";
import { run } from "../tests/support/tools.ts";
import type { Corpus } from "./corpora.ts";
import { FLAC } from "./native_flac.ts";
import { milliseconds, speed, table } from "./tables.ts";
import { processTimer, timingOf } from "./timing.ts";
import { repeatCorpus, SONG_BYTES } from "./whole_commands.ts";

const ISOLATES = 5;
const WARM_REQUESTS = 3;

const HANDLER = `import { createFlacHandler } from "@flacstream/flacstream";
export default { fetch: createFlacHandler() };`;

/** It reads the upload as the handler does, and answers with as many bytes as it is asked for. */
const TRANSPORT = `export default {
  async fetch({ body, url }) {
    for (const reader = body.getReader(); !(await reader.read()).done;);
    return new Response(new Uint8Array(Number(new URL(url).search.slice(1))));
  },
};`;

/** Gives the table of a song's upload, from its first byte to the last of the answer. */
export async function timeHandler(corpus: Corpus, project: Project): Promise<string> {
  console.error("Timing the handler on workerd");
  Deno.writeTextFileSync(project.file("timed_handler.js"), HANDLER);
  Deno.writeTextFileSync(project.file("timed_transport.js"), TRANSPORT);
  const wav = repeatCorpus(corpus, SONG_BYTES), answer = `${wav}.answer`;
  const upload = (url: string): number | Promise<number> =>
    processTimer("curl", ["-sf", "-H", "Expect:", "-X", "POST", "-T", wav, "-o", answer, url])();
  const times: Record<"first" | "warm" | "transport" | "flac", number[]> = {
    first: [],
    warm: [],
    transport: [],
    flac: [],
  };
  for (let isolate = 0; isolate < ISOLATES; isolate++) {
    await using handler = await startWorkerd(project, "timed_handler.js");
    await using transport = await startWorkerd(project, "timed_transport.js");
    times.first.push(await upload(`${handler.url}/x`));
    const flac = Deno.readFileSync(answer), { streamInfo } = await readMetadata(flac);
    run(FLAC, ["-st", answer]);
    assert.equal(streamInfo.md5, md5(Deno.readFileSync(wav).subarray(-SONG_BYTES)));
    for (let request = 0; request < WARM_REQUESTS; request++) {
      times.warm.push(await upload(`${handler.url}/x`));
      times.transport.push(await upload(`${transport.url}/x?${flac.length}`));
      times.flac.push(await processTimer(FLAC, ["-sc", wav])());
    }
  }
  const rival = timingOf(times.flac);
  const row = (what: string, seconds: number[]): string[] => {
    const ours = timingOf(seconds);
    return [what, milliseconds(ours.fastest), milliseconds(rival.fastest), speed(rival, ours)];
  };
  return table(["Request", "Time", "`flac`", "Speed"], [
    row("The first in a new isolate", times.first),
    row("A later one", times.warm),
    row("The same bytes, with no encoding", times.transport),
  ]);
}
