/** Any recording goes into the media page's edge function in a form, and FLAC comes out, on every host. */
import assert from "node:assert/strict";
import { assertClose, assertSame, byFfmpeg, made } from "../support/codecs.ts";
import { blocksOf } from "../support/samples.ts";
import { openUrl } from "./support/chromium.ts";
import { HOSTS } from "./support/hosts.ts";
import { judge } from "./support/judge.ts";
import { installPeers } from "./support/peers.ts";
import { sharedProject } from "./support/project.ts";
import { post } from "./support/uploads.ts";

const project = sharedProject();
installPeers(project);
const WORKER = "worker.js";
Deno.writeTextFileSync(project.file(WORKER), blocksOf("docs/media.md")[0].code);

/** Runs in the page, and gives about a second of what MediaRecorder makes of a tone. */
async function record(mimeType: string) {
  const context = new AudioContext(), destination = context.createMediaStreamDestination();
  const tone = new OscillatorNode(context), parts: Blob[] = [];
  tone.connect(new GainNode(context, { gain: 0.5 })).connect(destination);
  tone.start();
  const recorder = new MediaRecorder(destination.stream, { mimeType });
  recorder.ondataavailable = ({ data }) => parts.push(data);
  recorder.start(200);
  while (context.currentTime < 1) await new Promise((done) => setTimeout(done, 20));
  await new Promise((done) => (recorder.onstop = done, recorder.stop()));
  return [...new Uint8Array(await new Blob(parts).arrayBuffer())];
}

async function byChromium(types: string[]) {
  await using browser = await openUrl("about:blank");
  const files = [];
  for (const type of types) files.push(Uint8Array.from(await browser.page.evaluate(record, type)));
  return files;
}

const [WEBM, MP4] = await byChromium(["audio/webm", "audio/mp4"]);

/** A lossy one has the most that it may differ from ffmpeg's decoding, and the length of a packet. */
const RECORDINGS: [string, Uint8Array, { dB: number; packet: number }?][] = [
  ["Chromium's WebM", WEBM, { dB: -40, packet: 2880 }],
  ["Chromium's MP4", MP4, { dB: -40, packet: 2880 }],
  ["MP3", made("mp3"), { dB: -60, packet: 1152 }],
  ["Ogg Opus", made("opus"), { dB: -40, packet: 960 }],
  ["Ogg Vorbis", made("-c:a libvorbis ogg"), { dB: -60, packet: 1024 }],
  ["M4A with AAC", made("-c:a aac -aac_pns 0 m4a"), { dB: -60, packet: 1024 }],
  ["M4A with ALAC", made("-c:a alac m4a")],
  ["CAF", made("caf")],
  ["AU", made("au")],
];
const CASES = RECORDINGS.map(([name, file, loss]) => ({
  name,
  file,
  loss,
  theirs: byFfmpeg(file),
}));

async function send(url: string, file: Uint8Array, fields: Record<string, string> = {}) {
  const form = new FormData();
  for (const entry of Object.entries(fields)) form.append(...entry);
  form.append("file", new Blob([file.slice()]));
  const response = await post(url, form), flac = await response.bytes();
  assert.equal(response.status, 200, new TextDecoder().decode(flac.subarray(0, 300)));
  assert.equal(response.headers.get("flac-warnings"), null);
  const { pcm, listing } = judge(flac);
  const stated = (name: string) => Number(new RegExp(`${name}: (\\d+)`).exec(listing)![1]);
  const width = stated("bits-per-sample") / 8, samples = new Int32Array(pcm.length / width);
  pcm.forEach((byte, at) => samples[at / width | 0] |= byte << 8 * (4 - width + at % width));
  return { samples, rate: stated("sample_rate"), channels: stated("channels") };
}

for (const [host, start] of Object.entries(HOSTS)) {
  Deno.test(`Recordings come back as FLAC on ${host}`, async ({ step }) => {
    await using server = await start(project, WORKER);
    for (const { name, file, loss, theirs } of CASES) {
      await step(name, async () => {
        const { samples, rate, channels } = await send(server.url, file);
        if (loss) {
          assertClose(samples, theirs, loss.dB);
          assert.ok(Math.abs(samples.length - theirs.length) <= channels * loss.packet);
        } else assertSame(samples, theirs);

        const speech = await send(server.url, file, { toSampleRate: "16000", toChannels: "1" });
        assert.deepEqual([speech.rate, speech.channels], [16000, 1]);
        assert.ok(Math.abs(speech.samples.length - samples.length / channels * 16000 / rate) <= 1);
      });
    }
  });
}
