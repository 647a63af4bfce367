/** The handler over real connections, on each runtime that serves fetch handlers. */
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { encode } from "../../mod.ts";
import { bytesOf, wav } from "../support/containers.ts";
import { startServer } from "../support/server.ts";
import { CD, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { openPage } from "./support/chromium.ts";
import { judge } from "./support/judge.ts";
import { toolPath } from "./support/npm_tools.ts";
import { sharedProject } from "./support/project.ts";
import { startWorkerd } from "./support/workerd.ts";

const project = sharedProject();
/** More than the sockets between client and server can hold. */
const PCM = music(CD, 180 * 44100);
const WAV = wav(PCM, { rate: 44100, channels: 2 });
const FLAC = encode(WAV);
Deno.writeFileSync(project.file("long.wav"), WAV);

const SCRIPT = "handler_server.js";
const SERVERS = {
  Deno: () => startServer(Deno.execPath(), ["run", "--allow-net=127.0.0.1", SCRIPT], project.path),
  Bun: () => startServer(toolPath(".bin/bun"), [SCRIPT], project.path),
  workerd: () => startWorkerd(project, SCRIPT),
};

function post(url: string, body: Uint8Array) {
  return fetch(url, { method: "POST", body: body.slice(), signal: AbortSignal.timeout(60_000) });
}

async function untilWorking(url: string, count: number) {
  for (let tries = 0; await (await fetch(url)).json() !== count; tries++) {
    assert(tries < 500, `the requests in progress never came to ${count}`);
    await sleep(20);
  }
}

for (const [runtime, start] of Object.entries(SERVERS)) {
  Deno.test(`On ${runtime}, the handler streams both ways`, async () => {
    await using server = await start();
    const url = `${server.url}?finalize=false`;
    const flac = await (await post(url, WAV)).bytes();
    assert.equal(md5(judge(flac).pcm), md5(PCM));
    assert.equal(md5(await (await post(url, flac)).bytes()), md5(WAV));
  });

  Deno.test(`On ${runtime}, a short clip comes back finalized`, async () => {
    await using server = await start();
    for (const samples of [1, 100, 8000]) {
      const clip = wav(PCM.subarray(0, 4 * samples), { rate: 44100, channels: 2 });
      const response = await post(server.url, clip);
      assert.deepEqual([response.status, await response.bytes()], [200, encode(clip)]);
    }
  });

  Deno.test(`On ${runtime}, late damage breaks the connection, and never looks like an end`, async () => {
    await using server = await start();
    for (const output of ["wav", "flac"]) {
      const url = `${server.url}?finalize=false&output=${output}`;
      const response = await post(url, FLAC.subarray(0, 4e6));
      assert.equal(response.status, 200);
      await assert.rejects(response.bytes(), TypeError, output);
    }
  });

  Deno.test(`On ${runtime}, a browser gets a finalized file, or the reason for a refusal`, async () => {
    await using server = await start();
    await using browser = await openPage(project);
    await browser.page.setContent("<input type=file>");
    await browser.page.setInputFiles("input", project.file("long.wav"));
    const report = await browser.page.evaluate(`(async () => {
      const [file] = document.querySelector("input").files;
      const post = (body) => fetch("${server.url}", { method: "POST", body, signal: AbortSignal.timeout(60000) });
      const flac = await (await post(file.slice())).arrayBuffer();
      const refusal = await post(file.slice(44));
      const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", flac));
      return [[...digest], refusal.status, (await refusal.json()).code];
    })()`);
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", FLAC));
    assert.deepEqual(report, [[...digest], 415, "unknown_format"]);
  });

  // workerd drops a request's whole context at a disconnect, so nothing is left there to count.
  if (runtime === "workerd") continue;
  Deno.test(`On ${runtime}, a disconnect stops the work`, async () => {
    await using server = await start();
    for (const query of ["", "?finalize"]) {
      const client = await Deno.connect({ hostname: "127.0.0.1", port: +new URL(server.url).port });
      const head = `POST /${query} HTTP/1.1\r\nhost: localhost\r\nwatched: 1\r\n` +
        `content-length: ${WAV.length}\r\n\r\n`;
      await client.writable.getWriter().write(bytesOf(head, WAV.subarray(0, 400000)));
      await untilWorking(server.url, 1);
      client.close();
      await untilWorking(server.url, 0);
    }
  });
}
