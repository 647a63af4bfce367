/** `openFlac` on each runtime's own `fetch`, against servers that compress. */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { gzipSync } from "node:zlib";
import * as library from "../../mod.ts";
import { CD, music, pcmOf, random } from "../support/signals.ts";
import { readUrls } from "./guests/read_urls.js";
import { openPage } from "./support/chromium.ts";
import { toolPath } from "./support/npm_tools.ts";
import { sharedProject } from "./support/project.ts";

const project = sharedProject();
const next = random(1), clip = { start: 190_000, end: 191_000 };
const [shrinks, grows] = [
  library.encode(music(CD, 200_000), { format: CD, padding: 20_000 }),
  library.encode(pcmOf(CD, 200_000, () => 65536 * next()), { format: CD, padding: 0 }),
].map((flac) => ({ flac, gzip: gzipSync(flac) }));
assert.ok(shrinks.gzip.length < shrinks.flac.length && grows.gzip.length > grows.flac.length);

/**
 * A server for each path, whose words are its habits. It compresses for any client that accepts
 * gzip, and then takes a range of the compressed bytes. It exposes no header across origins.
 */
const SEEKABLE = ["plain", "own-fetch", "grows", "no-head", "no-head/grows", "spares-ranges"];
/** These give the right samples, but maybe by reading all that comes before them. */
const OTHERS = ["no-ranges", "no-length", "caps", "caps/grows"];
/** These compress unasked. Chromium takes no such answer to a range, and fails the request. */
const UNASKED = ["always", "always/no-ranges", "always/no-ranges/grows"];

async function startCompressingServer() {
  const starts: Record<string, number[]> = {};
  const server = createServer(({ url, method, headers }, response) => {
    const has = (habit: string) => url!.split("/").includes(habit);
    if (method === "HEAD" && has("no-head")) return response.writeHead(403).end();
    const { flac, gzip } = has("grows") ? grows : shrinks;
    const range = has("no-ranges") ? null : /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? "");
    const isWelcome = /gzip/.test(headers["accept-encoding"] ?? "");
    const compresses = has("always") || isWelcome && !(range && has("spares-ranges"));
    const whole = compresses ? gzip : flac, start = Number(range?.[1] ?? 0);
    if (start >= whole.length) return response.writeHead(416).end();
    const cap = range && has("caps") ? start + 100_000 : Infinity;
    const body = whole.subarray(start, Math.min(cap, Number(range?.[2] || Infinity) + 1));
    if (body.length > 1) (starts[url!.slice(1)] ??= []).push(start);
    response.writeHead(range ? 206 : 200, {
      "access-control-allow-origin": "*",
      ...!has("no-length") && { "content-length": body.length },
      etag: compresses ? '"1-gzip"' : '"1"',
      vary: "accept-encoding",
      ...compresses && { "content-encoding": "gzip" },
      ...range && { "content-range": `bytes ${start}-${start + body.length - 1}/${whole.length}` },
    }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    starts,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    [Symbol.asyncDispose]: () => (server.close().closeAllConnections(), once(server, "close")),
  };
}

type Job = { urls: string[]; clip: typeof clip };

function testOn(runtime: string, read: (job: Job) => Promise<Record<string, string>>) {
  const name = `On ${runtime}, openFlac reads the right samples from a server that compresses`;
  Deno.test(name, async () => {
    await using server = await startCompressingServer();
    const urls = [...SEEKABLE, ...OTHERS, ...UNASKED].map((path) => server.url + path);
    const hash = (bytes: Uint8Array) => createHash("sha1").update(bytes).digest().join();
    const expected = urls.map((url) => {
      if (/Chromium/.test(runtime) && /always/.test(url)) {
        return [url, "TypeError: Failed to fetch"];
      }
      const { flac } = url.endsWith("grows") ? grows : shrinks;
      return [url, `${hash(library.decode(flac, clip))} ${hash(library.decode(flac))}`];
    });
    assert.deepEqual(await read({ urls, clip }), Object.fromEntries(expected));
    const seeks = (path: string) => server.starts[path].some((at) => at > shrinks.flac.length / 2);
    assert.deepEqual(SEEKABLE.filter(seeks), SEEKABLE);
  });
}

const IMPORTS = `import * as library from "@flacstream/flacstream";
  import { readUrls } from "./read_urls.js";`;

testOn("Deno", (job) => readUrls(library, job));

for (const [runtime, program] of [["Node", "node"], ["Bun", toolPath(".bin/bun")]]) {
  testOn(runtime, async (job) => {
    const script = `console.log(JSON.stringify(await readUrls(library, ${JSON.stringify(job)})));`;
    Deno.writeTextFileSync(project.file("read.js"), IMPORTS + script);
    const options = { args: ["read.js"], cwd: project.path, stderr: "inherit" } as const;
    return await new Response((await new Deno.Command(program, options).output()).stdout).json();
  });
}

testOn("Chromium, across origins", async (job) => {
  await using browser = await openPage(project);
  return await browser.page.evaluate(
    `import("@flacstream/flacstream").then((all) => (${readUrls})(all, ${JSON.stringify(job)}))`,
  );
});
