/** The example page in Chromium, with its fake microphone. */
import assert from "node:assert/strict";
import { wav } from "../support/containers.ts";
import { md5 } from "../support/streams.ts";
import { tempDir } from "../support/tools.ts";
import { openPage, openUrl, servePage } from "./support/chromium.ts";
import { judge } from "./support/judge.ts";
import { button, card, choose, download, type Page, recorded } from "./support/page.ts";
import { sharedProject } from "./support/project.ts";

const project = sharedProject();

/** Has `flac` test a take, which must be finalized and not silent. */
async function hear(page: Page, index = 0) {
  const { pcm, listing } = judge((await download(page, index)).flac);
  assert.match(listing, new RegExp(`MD5 signature: ${md5(pcm)}`));
  assert.ok(pcm.some(Boolean));
  const field = (name: string) => Number(new RegExp(`${name}: (\\d+)`).exec(listing)![1]);
  return { pcm, seconds: field("total samples") / field("sample_rate"), listing };
}

async function begin(page: Page) {
  await button(page, "Record").click();
  await recorded(page, 1);
}

const useMicrophone = (page: Page, body: string) =>
  page.evaluate(`{
    const real = MediaDevices.prototype.getUserMedia.bind(navigator.mediaDevices);
    void (navigator.mediaDevices.getUserMedia = async (wishes) => { ${body} });
  }`);

Deno.test("The page, recording", async (t) => {
  await using browser = await openPage(project);
  const { page, errors } = browser;
  const step = (name: string, test: () => Promise<void>) =>
    t.step(name, async () => {
      await test();
      await page.evaluate(`import("/recorder_cases.js").then((c) => c.recover({ deletes: true }))`);
      await page.reload();
      assert.deepEqual(errors.splice(0), []);
    });

  await step("gives the take after a double click on Stop, and starts no other", async () => {
    await begin(page);
    assert.ok(await page.evaluate("loudness.value > -30"));
    await useMicrophone(page, "globalThis.wasAsked = true; return real(wishes);");
    // The second click comes once the take is there, as a slow hand's would.
    await button(page, "Stop").click();
    await card(page).waitFor();
    await button(page, "Record").hover();
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    assert.ok((await hear(page)).seconds >= 1);
    assert.equal(await page.evaluate("globalThis.wasAsked"), undefined);
  });

  await step("keeps a take through a file and a reload, until it is deleted", async () => {
    await begin(page);
    await choose(page, "other.wav", wav(new Uint8Array(200)));
    await page.getByText("Encoded in").waitFor();
    await button(page, "Stop").click();
    await card(page, 1).waitFor();
    const { pcm } = await hear(page);
    await choose(page, "other.wav", wav(new Uint8Array(200)));
    assert.deepEqual((await hear(page, 1)).pcm, pcm);

    await begin(page);
    await page.reload();
    await card(page, 1).waitFor();
    await card(page).getByText("Recovered after an interruption").waitFor();
    assert.ok((await hear(page)).seconds > 0.5);
    assert.deepEqual((await hear(page, 1)).pcm, pcm);
    await card(page).getByText("Frames").click();
    await card(page).getByText(/\d+ in all/).waitFor();
    await page.evaluate(`(globalThis.player = document.querySelector("audio")).play()`);
    await page.waitForFunction("player.currentTime > 0.2");

    for (const answer of ["dismiss", "accept"]) {
      page.once("dialog", (dialog: Page) => dialog[answer]());
      await button(card(page), "Delete").click();
    }
    await card(page, 1).waitFor({ state: "detached" });
    await page.reload();
    assert.deepEqual((await hear(page)).pcm, pcm);
    assert.equal(await page.locator("article").count(), 1);
  });

  await step("keeps the first take when the microphone is refused for a second", async () => {
    await begin(page);
    await button(page, "Stop").click();
    const { pcm } = await hear(page);
    await useMicrophone(page, `throw new DOMException("Permission denied", "NotAllowedError");`);
    await button(page, "Record").click();
    await page.getByRole("alert").getByText("The microphone was refused").waitFor();
    assert.deepEqual((await hear(page)).pcm, pcm);
    assert.equal(await page.locator("article").count(), 1);
  });

  await step("says that the microphone has gone away, and gives the take so far", async () => {
    await useMicrophone(page, "return globalThis.microphone = await real(wishes);");
    await begin(page);
    await page.evaluate("microphone.getTracks()[0].stop()");
    await page.getByRole("alert").getByText("The microphone went away").waitFor();
    assert.ok((await hear(page)).seconds >= 1);
    await button(page, "Record").waitFor();
  });

  await step("at 24 bits, keeps a tone that is too faint for 16", async () => {
    await useMicrophone(
      page,
      `const context = new AudioContext(), output = context.createMediaStreamDestination();
      globalThis.tone = new OscillatorNode(context);
      tone.connect(new GainNode(context, { gain: 100 / 2 ** 23 })).connect(output);
      tone.start();
      return output.stream;`,
    );
    await page.selectOption("#bitsPerSample", "24");
    await begin(page);
    await button(page, "Stop").click();
    const { pcm, listing } = await hear(page);
    assert.match(listing, /bits-per-sample: 24/);
    assert.ok(new Set(pcm.filter((_, i) => i % 3 === 0)).size > 150);
  });

  await step("leaves the keyboard's focus on Record, and on Pause", async () => {
    const focus = () => page.evaluate("document.activeElement.textContent");
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await recorded(page, 1);
    assert.equal(await focus(), "Stop");
    await page.keyboard.press("Tab");
    await page.keyboard.press("Space");
    assert.equal(await focus(), "Resume");
    await page.keyboard.press("Shift+Tab");
    await page.keyboard.press("Enter");
    await button(page, "Record").waitFor();
    assert.equal(await focus(), "Record");
    assert.ok((await hear(page)).seconds >= 1);
  });
});

/** Keeps the audio clock's time at which the recorder begins to listen. */
const WATCH_CLOCK = `{
  const { AudioWorkletNode: Node } = globalThis;
  globalThis.AudioWorkletNode = function (context, ...rest) {
    const start = context.currentTime;
    globalThis.secondsHeard = () => context.currentTime - start;
    return new Node(context, ...rest);
  };
}`;

Deno.test("The page offers a take after its browser was killed, short by at most two seconds", async () => {
  using dir = tempDir();
  await using server = await servePage(project);
  let heard: number;
  {
    await using browser = await openUrl(server.url, dir.file("profile"));
    const { page } = browser, tools = await page.context().browser().newBrowserCDPSession();
    await page.evaluate(`void (() => ${WATCH_CLOCK})()`);
    await button(page, "Record").click();
    await recorded(page, 4);
    const { processInfo } = await tools.send("SystemInfo.getProcessInfo");
    // Playwright starts the browser as a process group of its own.
    const { id } = processInfo.find(({ type }: { type: string }) => type === "browser");
    const before = performance.now();
    heard = await page.evaluate("secondsHeard()");
    Deno.kill(-id, "SIGKILL");
    heard += (performance.now() - before) / 1000;
  }

  await using browser = await openUrl(server.url, dir.file("profile"));
  await card(browser.page).getByText("Recovered after an interruption").waitFor();
  const { seconds } = await hear(browser.page);
  assert.ok(seconds <= heard && seconds >= heard - 2, `It has ${seconds} of ${heard} seconds`);
  assert.deepEqual(browser.errors, []);
});
