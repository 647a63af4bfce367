import assert from "node:assert/strict";
import { decode } from "../../mod.ts";
import { workspace } from "../cli/flac/workspace.ts";
import { ffmpegHashes } from "../support/judges.ts";
import { md5 } from "../support/streams.ts";
import { openUrl } from "./support/chromium.ts";

/** Runs in the page. Its audio stops for half a second, while the recorder's clock goes on. */
async function record() {
  const wait = (milliseconds: number) => new Promise((done) => setTimeout(done, milliseconds));
  const context = new AudioContext(), destination = context.createMediaStreamDestination();
  const tone = new OscillatorNode(context);
  tone.connect(new GainNode(context, { gain: 0.5 })).connect(destination);
  tone.start();
  const recorder = new MediaRecorder(destination.stream, { mimeType: "audio/webm;codecs=pcm" });
  const parts: Blob[] = [];
  recorder.ondataavailable = ({ data }) => parts.push(data);
  const gather = async (bytes: number) => {
    for (const end = new Blob(parts).size + bytes; new Blob(parts).size < end;) await wait(20);
  };
  recorder.start(50);
  await gather(50000);
  await context.suspend();
  await wait(500);
  await context.resume();
  await gather(100000);
  await new Promise((done) => (recorder.onstop = done, recorder.stop()));
  return [...new Uint8Array(await new Blob(parts).arrayBuffer())];
}

Deno.test("PCM that Chromium recorded across a stall is read in full, with a warning", async () => {
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response("", { headers: { "content-type": "text/html" } }),
  );
  await using browser = await openUrl(`http://127.0.0.1:${server.addr.port}/`);
  using folder = workspace({ "a.webm": Uint8Array.from(await browser.page.evaluate(record)) });
  const { stderr } = await folder.succeeds("--float-to-bits=32 @a.webm");
  assert.match(stderr, /Warning: The track's clock jumps by/);
  const pcm = decode(folder.read("a.flac"), { output: "raw" });
  assert.deepEqual([md5(pcm)], ffmpegHashes([folder.file("a.webm")]));
});
