/** The library in browsers: under a Content-Security-Policy, and with only an older browser's APIs. */
import assert from "node:assert/strict";
import { encode } from "../../mod.ts";
import { CD } from "../support/signals.ts";
import { sha256, signal } from "./guests/probe.js";
import { BROWSERS, openBrowser } from "./support/browsers.ts";
import { openPage } from "./support/chromium.ts";
import { sharedProject } from "./support/project.ts";

const project = sharedProject();

for (const name of BROWSERS) {
  Deno.test(`In ${name}, a policy that forbids wasm is named, and one that forbids workers gets one thread`, async () => {
    await using browser = await openBrowser(name, project);
    const under = async (policy: string) => {
      await browser.reload(policy);
      return await browser.call("under_policy.js", "encodeOnThreads");
    };

    const { code, message } = await under("default-src 'self'");
    assert.equal(code, "kernel_unavailable");
    assert.match(message, /'wasm-unsafe-eval'.*Content-Security-Policy/);

    const hash = await sha256(encode(signal(CD, 1 << 21), { format: CD }));
    const wasm = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
    assert.deepEqual(await under(wasm), { usedWorkers: false, hash });
    assert.deepEqual(await under(`${wasm}; worker-src blob:`), { usedWorkers: true, hash });
  });
}

/** What Safari 16.4 or Firefox 104 lacks, by MDN's compatibility data, and code is apt to use. */
const NEWER_APIS = `AbortSignal.any Array.fromAsync
  Array.prototype.toReversed Array.prototype.toSorted
  Array.prototype.toSpliced Array.prototype.with ArrayBuffer.prototype.transfer Blob.prototype.bytes
  Iterator.prototype.map Iterator.prototype.toArray Map.groupBy Object.groupBy Promise.withResolvers
  ReadableStream.from ReadableStream.prototype.values ReadableStream.prototype[Symbol.asyncIterator]
  Response.prototype.bytes String.prototype.isWellFormed String.prototype.toWellFormed
  Uint8Array.fromBase64 URL.canParse`.split(/\s+/);

Deno.test("The library needs none of the APIs that its oldest browsers lack", async () => {
  await using browser = await openPage(project);
  const run = () =>
    browser.page.evaluate(`(async () => {
      const library = await import("@flacstream/flacstream");
      const { CASES, probe, sha256, signal } = await import("/probe.js");
      const [, options] = CASES[1], flac = library.encode(signal(options.format, 300000), options);
      const stop = new AbortController();
      const reader = await library.openFlac(new Blob([flac]), { signal: stop.signal });
      const clip = await new Response(reader.read({ start: 200000 })).arrayBuffer();
      const stopped = reader.read().getReader();
      await stopped.read();
      stop.abort(new Error("enough"));
      const reason = await stopped.read().catch(({ message }) => message);
      const retagged = new Blob([flac]).stream().pipeThrough(new library.FlacRetagStream());
      const { metadata } = await library.readMetadata(retagged);
      return [reason, await sha256(clip), library.getTags(metadata), await probe(library)];
    })()`);
  const withAll = await run();
  assert.equal(withAll[0], "enough");
  await browser.page.addInitScript(NEWER_APIS.map((api) => `delete ${api};`).join(""));
  await browser.page.reload();
  assert.equal(await browser.page.evaluate("typeof AbortSignal.any"), "undefined");
  assert.deepEqual(await run(), withAll);
  assert.deepEqual(browser.errors, []);
});
