/** The Worker example, on workerd with Miniflare's R2. */
import assert from "node:assert/strict";
import { encode, measureAudio } from "../../mod.ts";
import { assertSameFigures } from "../measure/signals.ts";
import { made } from "../support/codecs.ts";
import { wav } from "../support/containers.ts";
import { MONO, music, pcmOf, random } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { judge } from "./support/judge.ts";
import { installPeers } from "./support/peers.ts";
import { sharedProject } from "./support/project.ts";
import { startWorkerd, TOKEN } from "./support/workerd.ts";

/** The last compatibility date at which workerd refuses to compile WebAssembly from bytes. */
const STRICT_DATE = "2025-05-31";

const project = sharedProject();
installPeers(project);
const SHORT = wav(music(MONO, 200000));
const next = random(1);
/** Noise, so that it fills three parts. */
const NOISE = pcmOf(MONO, 6e6, () => 65536 * next());
const LONG = wav(NOISE);

const WAYS = [
  ["compiles the kernel itself", "examples/worker/worker.ts", undefined],
  ["is given the kernel precompiled", "examples/worker/precompiled.js", STRICT_DATE],
] as const;
for (const [way, entry, date] of WAYS) {
  Deno.test(`The Worker converts, and stores a finalized file in R2, when it ${way}`, async () => {
    await using workerd = await startWorkerd(project, entry, { date });
    const flac = await (await fetch(workerd.url, { method: "POST", body: SHORT })).bytes();
    assert.deepEqual(flac, encode(SHORT));

    const put = (key: string, body: BodyInit, token = TOKEN) =>
      fetch(`${workerd.url}/${key}`, {
        method: "PUT",
        body,
        headers: { authorization: `Bearer ${token}` },
      });
    const answer = await (await put("long.flac", LONG)).json();
    const stored = await (await fetch(`${workerd.bucketUrl}/long.flac`)).bytes();
    assert.deepEqual(answer, { key: "long.flac", size: stored.length, md5: md5(NOISE) });
    assert(stored.length > 2 * (5 << 20));
    const { pcm, listing } = judge(stored);
    assert.equal(md5(pcm), md5(NOISE));
    assert.match(listing, new RegExp(`MD5 signature: ${md5(NOISE)}`));
    assert.equal(listing.match(/point \d+: sample_number=\d+/g)!.length, 6e6 / 8000 / 10);
    assertSameFigures(
      await (await fetch(`${workerd.bucketUrl}/long.flac.json`)).json(),
      await measureAudio(stored, { waveform: { points: 1000 } }),
    );

    for (
      const [status, body, token] of [[400, LONG.slice(0, -1000), TOKEN], [
        403,
        "",
        "wrong",
      ]] as const
    ) {
      const response = await put("bad.flac", body, token);
      assert.equal(response.status, status, await response.text());
      for (const key of ["bad.flac", "bad.flac.json"]) {
        const missing = await fetch(`${workerd.bucketUrl}/${key}`);
        assert.equal(missing.status, 404, await missing.text());
      }
    }
  });
}

Deno.test("The Worker takes a form with any of its codecs", async () => {
  await using workerd = await startWorkerd(project, "examples/worker/worker.ts");
  for (const how of ["webm", "mp3", "-c:a libvorbis ogg", "m4a", "-c:a alac m4a"]) {
    const body = new FormData();
    body.append("toSampleRate", "16000");
    body.append("file", new Blob([made(how)]));
    const flac = await (await fetch(workerd.url, { method: "POST", body })).bytes();
    assert.match(judge(flac).listing, /sample_rate: 16000/, how);
  }
});

Deno.test("Where compiling is forbidden, the error says what to do", async () => {
  await using workerd = await startWorkerd(project, "examples/worker/worker.ts", {
    date: STRICT_DATE,
  });
  const response = await fetch(workerd.url, {
    method: "POST",
    body: SHORT.slice(0, 44).fill(0, 40),
  });
  const { code, message } = await response.json();
  assert.deepEqual([response.status, code], [500, "kernel_unavailable"]);
  assert.match(message, /kernel\.wasm.*useKernelModule/);
});
