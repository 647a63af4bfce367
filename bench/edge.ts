/** What matters on an edge runtime: the bundle's size, a cold start, and memory under load. */
import { gzipSync } from "node:zlib";
import { installProject, output } from "../tests/runtimes/support/project.ts";
import { loadCorpus } from "./corpora.ts";
import { concurrentStreams } from "./edge/concurrent_streams.ts";
import { medians } from "./timing.ts";

const FIRST_FRAME = new URL("edge/first_frame.js", import.meta.url);

let missed = false;

function report(what: string, figure: number, target: { most: number; unit: string }): void {
  const verdict = figure <= target.most ? "within" : "ABOVE";
  missed ||= figure > target.most;
  console.log(
    `${what}: ${+figure.toFixed(1)} ${target.unit}, ${verdict} the target of ${target.most}`,
  );
}

using project = installProject();
const entry = 'export { FlacEncoderStream } from "@flacstream/flacstream";';
Deno.writeTextFileSync(project.file("encoder.js"), entry);
const bundle = project.bundle("encoder.js");
const gzipped = gzipSync(Deno.readFileSync(bundle), { level: 9 }).length;
report("The encoder, minified and gzipped", gzipped, { most: 40_000, unit: "bytes" });

const script = project.file("first_frame.js");
Deno.copyFileSync(FIRST_FRAME, script);
const timer = (program: string, flags: string[], warm: string = "") => (): number =>
  Number(output(program, [...flags, script, bundle, warm], project.path));
const deno = ["run", "--allow-read"];
const [cold, uncached, inServer, onNode] = await medians([
  timer(Deno.execPath(), deno),
  timer(Deno.execPath(), [...deno, "--no-code-cache"]),
  timer(Deno.execPath(), deno, "streams"),
  timer("node", []),
], 21);
report("From import to first frame, in a new Deno", cold, { most: 15, unit: "ms" });
console.log(`  with no code cache, as on a first run: ${uncached.toFixed(1)} ms`);
console.log(`  with Deno's own streams loaded already, as in a server: ${inServer.toFixed(1)} ms`);
console.log(`  in a new Node: ${onNode.toFixed(1)} ms`);

const { peakBytes, seconds } = await concurrentStreams(loadCorpus("cd", project.path), 100);
console.log(
  `100 concurrent one-minute CD streams: all verified by flac, in ${seconds.toFixed(1)} s`,
);
report("The server's peak of live heap and buffers", peakBytes / 1e6, { most: 64, unit: "MB" });

if (missed) Deno.exitCode = 1;
