/** The example page in Chromium, with files. */
import assert from "node:assert/strict";
import { encode } from "../../mod.ts";
import { bytesOf, chunk, fmt, riff, wav } from "../support/containers.ts";
import { CD, MONO, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { run } from "../support/tools.ts";
import { openPage } from "./support/chromium.ts";
import { judge } from "./support/judge.ts";
import { bundleMedia, button, card, choose, download, type Page } from "./support/page.ts";
import { sharedProject } from "./support/project.ts";

const project = sharedProject();
bundleMedia(project);

const STEREO = { rate: 44100, channels: 2 }, PCM = music(MONO, 8000);

Deno.test("The page, given files", async (t) => {
  await using browser = await openPage(project);
  const { page, errors } = browser;
  const step = (name: string, test: () => Promise<void>) =>
    t.step(name, async () => {
      await test().finally(() => page.reload());
      assert.deepEqual(errors.splice(0), []);
    });

  await step("encodes one, charts it, plays it and offers it for download", async () => {
    const input = wav(music(CD, 30 * 44100), STEREO);
    await page.fill("#level", "8");
    await choose(page, "tune.wav", input);
    const { name, flac } = await download(page);
    assert.deepEqual([name, md5(flac)], ["tune.flac", md5(encode(input, { level: 8 }))]);
    assert.match(await page.textContent(".facts"), /^0:30 · 44.1 kHz · 16-bit · stereo/);

    await page.getByText(`${Math.ceil(30 * 44100 / 4096)} in all`).waitFor();
    await page.hover("canvas");
    await page.getByText(/kbit\/s · linear, order \d+/).waitFor();
    const pixel = `document.querySelector("canvas").getContext("2d").getImageData(400, 120, 1, 1)`;
    assert.equal(await page.evaluate(`${pixel}.data[3]`), 255);

    await page.evaluate(`(globalThis.player = document.querySelector("audio")).play()`);
    await page.waitForFunction("player.currentTime > 0.2 && player.duration === 30");
  });

  await step("says that a new setting is for the next, and applies it if asked", async () => {
    const input = wav(music(CD, 44100), STEREO);
    const to = { sampleRate: 16000, channels: 1, bitsPerSample: 8 };
    await choose(page, "talk.wav", input);
    assert.equal(md5((await download(page)).flac), md5(encode(input)));
    assert.equal(await button(page, "Apply settings").count(), 0);
    for (const [id, value] of Object.entries(to)) await page.selectOption(`#${id}`, String(value));
    assert.ok(await page.getByText("Settings apply to the next take or file").isVisible());
    await button(page, "Apply settings").click();
    assert.equal(md5((await download(page)).flac), md5(encode(input, { to })));
    assert.match(await page.textContent(".facts"), /16 kHz · 8-bit · mono/);
  });

  await step("offers a step on the page for one that cannot be read", async () => {
    const unreadable = {
      "This is MP3 in a WAV file, which cannot be read.": wav(new Uint8Array(400), { tag: 0x55 }),
      "This is WavPack, which cannot be read.": bytesOf("wvpk", new Uint8Array(400)),
      "This file holds no known audio.": new Uint8Array(400).map((_, i) => 7 * i),
    };
    for (const [fact, bytes] of Object.entries(unreadable)) {
      await choose(page, "odd", bytes);
      assert.equal(
        await card(page).getByRole("alert").textContent(),
        `${fact} Choose another file, such as a WAV, FLAC or MP3.`,
      );
    }
    await choose(page, "cut.wav", wav(PCM).subarray(0, -1000));
    assert.match(await card(page).getByRole("alert").textContent(), /truncated.* byte \d+\.$/);
    await button(page, "Keep what there is").click();
    assert.deepEqual(judge((await download(page)).flac).pcm, PCM.subarray(0, -1000));
  });

  await step("says when it rounds floats", async () => {
    await choose(page, "float.wav", wav(new Uint8Array(400), { tag: 3, bits: 32 }));
    await page.getByText("rounded to 24 bits").waitFor();
    assert.match(judge((await download(page)).flac).listing, /bits-per-sample: 24/);
  });

  await step("keeps a WAV's tags", async () => {
    const tags = chunk("LIST", bytesOf("INFO", chunk("INAM", "Take five\0")));
    await choose(page, "tagged.wav", riff([fmt(), chunk("data", PCM), tags]));
    assert.match(judge((await download(page)).flac).listing, /TITLE=Take five/);
  });

  await step("reads media files, and CAF and AU", async () => {
    const pcm = music(CD, 44100);
    Deno.writeFileSync(project.file("tune.wav"), wav(pcm, STEREO));
    const lossless = { m4a: "alac", mka: "flac", caf: "pcm_s16le", au: "pcm_s16be" };
    const lossy = { mp3: "libmp3lame", ogg: "libvorbis", webm: "libopus", mp4: "aac" };
    for (const [extension, codec] of Object.entries({ ...lossless, ...lossy })) {
      const name = `tune.${extension}`;
      run("ffmpeg", ["-i", "tune.wav", "-c:a", codec, name], { cwd: project.path });
      await page.setInputFiles("#file", project.file(name));
      const heard = judge((await download(page)).flac).pcm;
      if (extension in lossless) assert.deepEqual(heard, pcm, name);
      else assert.ok(Math.abs(heard.length / pcm.length - 1) < 0.1 && heard.some(Boolean), name);
    }
  });

  await step("encodes all that are dropped, and keeps their names as text", async () => {
    const names = ["<img src=x>.wav", "b.wav", "c.wav"];
    const pcms = names.map((_, seed) => music(MONO, 100, seed));
    const files = names.map((name, i) => `new File([Uint8Array.of(${wav(pcms[i])})], "${name}")`);
    await page.evaluate(`{
      const dataTransfer = new DataTransfer();
      for (const file of [${files}]) dataTransfer.items.add(file);
      drop.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }`);
    for (const [i, pcm] of pcms.entries()) {
      assert.deepEqual(judge((await download(page, i)).flac).pcm, pcm);
    }
    assert.deepEqual(await page.locator("h2").allTextContents(), names);
    assert.equal(await page.locator("img").count(), 0);
  });

  await step("on a phone, can cancel a large one, shows Download, and draws little", async () => {
    const frames = 5000, path = project.file("large.wav");
    Deno.writeFileSync(path, wav(bytesOf(...Array(frames / 10).fill(music(MONO, 40960)))));
    await page.setViewportSize({ width: 360, height: 640 });
    await page.evaluate(WATCH_DRAWING);
    // At level 9, on any machine, this lasts far longer than it takes to press a button.
    await page.fill("#level", "9");
    await page.setInputFiles("#file", path);
    await page.getByText(/^\d+:\d\d · 8 kHz/).waitFor();
    await assertInSight(page, button(page, "Cancel"));
    await button(page, "Cancel").click();
    await page.getByText("Cancelled").waitFor();

    await page.fill("#level", "5");
    await page.evaluate("drawings.length = 0; scrollTo(0, 0)");
    await page.setInputFiles("#file", path);
    await page.mouse.move(0, 0);
    await page.getByText(`${frames} in all`).waitFor();
    await assertInSight(page, card(page).getByRole("link", { name: "Download" }));
    assert.equal(await card(page, 1).getByRole("link").count(), 0);
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);

    const drawings: { time: number; rectangles: number }[] = await page.evaluate("drawings");
    const seconds = (drawings.at(-1)!.time - drawings[0].time) / 1000;
    assert.ok(drawings.length <= 6 + 4 * seconds, `${drawings.length} drawings in ${seconds} s`);
    assert.ok(drawings.every(({ rectangles }) => rectangles < 2100));
  });
});

/** Notes each drawing of a chart, which begins by scaling its canvas. */
const WATCH_DRAWING = `{
  const pen = CanvasRenderingContext2D.prototype, { scale, fillRect } = pen;
  globalThis.drawings = [];
  pen.scale = function (...args) {
    drawings.push({ time: performance.now(), rectangles: 0 });
    scale.apply(this, args);
  };
  pen.fillRect = function (...args) {
    drawings.at(-1).rectangles++;
    fillRect.apply(this, args);
  };
}`;

async function assertInSight(page: Page, element: Page) {
  const { y, height } = await element.boundingBox();
  assert.ok(y >= 0 && y + height <= page.viewportSize().height, `It is at ${y}`);
}
