/** `serveAudio` on each host, judged by flac, ffmpeg and Chromium. On workerd it is the example. */
import assert from "node:assert/strict";
import { decode } from "../../mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { flipped } from "../decode/fixtures.ts";
import { assertRanges } from "../edge/serve/serving.ts";
import { rangeServer } from "../seek/range_server.ts";
import { wav } from "../support/containers.ts";
import { CD, music, pcmOf } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { run } from "../support/tools.ts";
import { openUrl } from "./support/chromium.ts";
import { HOSTS } from "./support/hosts.ts";
import { judge } from "./support/judge.ts";
import { installPeers } from "./support/peers.ts";
import { sharedProject } from "./support/project.ts";
import { startWorkerd, TOKEN } from "./support/workerd.ts";

const project = sharedProject();
installPeers(project);

const RATE = CD.sampleRate, TONE_HZ = 3000;
/** A minute and a half of music, with a tone in place of seconds 70 to 80. */
const MUSIC = [1, 2, 3, 4, 5, 6, 7].map((seed) => music(CD, 10 * RATE, seed));
const TONE = pcmOf(CD, 10 * RATE, (i) => 9000 * Math.sin(2 * Math.PI * TONE_HZ * i / RATE));
const PCM = concat([...MUSIC, TONE, MUSIC[0]]), WAV = wav(PCM, { rate: RATE, channels: 2 });
Deno.writeFileSync(project.file("in.wav"), WAV);
run("flac", ["-s", "-T", "TITLE=Take 1", project.file("in.wav")]);
const STORED = Deno.readFileSync(project.file("in.flac"));
const seconds = (from: number, to: number) => PCM.subarray(4 * RATE * from, 4 * RATE * to);

const CONVERSION = "toSampleRate=16000&toBitsPerSample=12";
const CONVERTED = decode(STORED, { to: { sampleRate: 16000, bitsPerSample: 12 } });

/** Serves `STORED` at `url`: on workerd from R2, and elsewhere from a server of ranges. */
async function serving(host: keyof typeof HOSTS) {
  await using stack = new AsyncDisposableStack();
  let server, origin;
  if (host === "workerd") {
    server = stack.use(await startWorkerd(project, "examples/worker/worker.ts"));
    await put(`${server.url}/a.flac`, STORED);
  } else {
    origin = stack.use(rangeServer(STORED));
    const guest = Deno.readTextFileSync(project.file("serve_url.js"));
    const filled = guest.replace("`ORIGIN", `\`${new URL(origin.url).origin}`);
    Deno.writeTextFileSync(project.file("serve_origin.js"), filled);
    server = stack.use(await HOSTS[host](project, "serve_origin.js"));
  }
  const started = stack.move();
  return {
    url: `${server.url}/a.flac`,
    origin,
    [Symbol.asyncDispose]: () => started.disposeAsync(),
  };
}

async function put(url: string, body: Uint8Array) {
  const headers = { authorization: `Bearer ${TOKEN}` };
  const response = await fetch(url, { method: "PUT", body, headers });
  assert.equal(response.status, 201, await response.text());
}

/** Not `run`, which would keep this process from serving the origin meanwhile. */
async function ffmpeg(args: string[]) {
  const { success, stdout, stderr } = await new Deno.Command("ffmpeg", { args }).output();
  const log = new TextDecoder().decode(stderr);
  assert(success, log);
  return { stdout, log };
}

const RANGES = { Deno: 200, workerd: 200, Node: 16, Bun: 16 };
for (const [host, count] of Object.entries(RANGES)) {
  Deno.test(`On ${host}, ${count} ranges of a WAV, plain and resampled, are those of the whole`, async () => {
    await using served = await serving(host);
    const { url, origin } = served;
    const get = async (query: string) => (await fetch(`${url}?${query}`)).bytes();
    const plain = await get("output=wav"), converted = await get(`output=wav&${CONVERSION}`);
    assert.equal(md5(plain.subarray(44)), md5(judge(await get("")).pcm));
    assert.deepEqual([md5(plain), md5(converted)], [md5(WAV), md5(CONVERTED)]);

    for (const [query, all] of [["output=wav", plain], [`output=wav&${CONVERSION}`, converted]]) {
      // Bun sends a stream in chunks, whatever its headers say.
      const expecting = { count, statesLength: host !== "Bun" };
      await assertRanges(
        (range) => fetch(`${url}?${query}`, { headers: { range } }),
        all,
        expecting,
      );
      const { headers } = await fetch(`${url}?${query}`, { method: "HEAD" });
      assert.equal(headers.get("content-length"), String(all.length));
      const held = { "if-none-match": headers.get("etag")! };
      assert.equal((await fetch(`${url}?${query}`, { headers: held })).status, 304);
    }

    const { pcm, listing } = judge(await get("t=10,40"));
    assert.equal(md5(pcm), md5(seconds(10, 40)));
    assert.match(listing, new RegExp(`total samples: ${30 * RATE}\n.*${md5(pcm)}[^]*TITLE=Take 1`));

    // The origin's copy is damaged, and R2's is replaced while a long response is under way.
    if (origin) origin.state.bytes = flipped(STORED, STORED.length >> 1);
    const response = await fetch(`${url}?output=wav&toSampleRate=192000&toBitsPerSample=32`);
    assert.equal(response.status, 200);
    if (!origin) await put(url, wav(MUSIC[1]));
    await assert.rejects(response.body!.pipeTo(new WritableStream()));
  });
}

for (const host of ["Deno", "workerd"] as const) {
  Deno.test(`ffmpeg and Chromium seek in a WAV from ${host}`, async () => {
    await using served = await serving(host);
    const url = `${served.url}?output=wav`;
    const { stdout, log } = await ffmpeg(`-v verbose -ss 61 -t 2 -i ${url} -f s16le -`.split(" "));
    assert.equal(md5(stdout), md5(seconds(61, 63)));
    assert(Number(/(\d+) bytes read/.exec(log)![1]) < PCM.length / 4, log);

    // Any answer of that origin will do as a page, from which the audio can be listened to.
    await using browser = await openUrl(`${served.url}?t=none`);
    const heard = await browser.page.evaluate(async (url: string) => {
      const audio = new Audio(url), context = new AudioContext();
      const analyser = new AnalyserNode(context, { smoothingTimeConstant: 0 });
      const once = (name: string) =>
        new Promise((resolve, reject) => {
          audio.addEventListener(name, resolve, { once: true });
          audio.onerror = () => reject(new Error(audio.error!.message));
        });
      context.createMediaElementSource(audio).connect(analyser).connect(context.destination);
      await audio.play();
      while (audio.currentTime < 0.2) await once("timeupdate");
      audio.currentTime = 71;
      await once("seeked");
      while (audio.currentTime < 71.5) await once("timeupdate");
      const bins = new Float32Array(analyser.frequencyBinCount);
      analyser.getFloatFrequencyData(bins);
      const hertz = bins.indexOf(Math.max(...bins)) * context.sampleRate / analyser.fftSize;
      return { duration: audio.duration, played: audio.played.length, hertz };
    }, url);
    assert.deepEqual([heard.duration, heard.played], [90, 2]);
    assert(Math.abs(heard.hertz - TONE_HZ) < 30, `It plays ${heard.hertz} Hz`);
  });
}
