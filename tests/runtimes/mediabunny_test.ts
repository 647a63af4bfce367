/** The installed package with the user's own mediabunny, and without any. */
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { encode } from "../../mod.ts";
import { registerFlacCoders } from "../../src/mediabunny/mod.ts";
import { bytesOf, ID3V2, pipedWav, wav } from "../support/containers.ts";
import { viaStream } from "../support/encoding.ts";
import { ffmpegHashes } from "../support/judges.ts";
import { CONTAINERS, convert } from "../support/media.ts";
import { startServer } from "../support/server.ts";
import { CD, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { runOnThreads } from "../support/threads.ts";
import { attempt, run } from "../support/tools.ts";
import { openUrl } from "./support/chromium.ts";
import { judge } from "./support/judge.ts";
import { NPM_INSTALL, toolPath } from "./support/npm_tools.ts";
import { installProject, output, sharedProject } from "./support/project.ts";
import { startWorkerd } from "./support/workerd.ts";

const project = sharedProject();
run("npm", [...NPM_INSTALL, "mediabunny@1.66.5", "hls.js@1.7.5"], { cwd: project.path });

const REPORT = { before: false, exact: Array(6).fill(true) };
const PCM = music(CD, 12 * 44100), WAV = wav(PCM, { rate: 44100, channels: 2 });
registerFlacCoders();
const MP4 = await convert(WAV, CONTAINERS.mp4());

const RUNTIMES = {
  Deno: [Deno.execPath(), "run", "-A"],
  Node: ["node"],
  Bun: [toolPath(".bin/bun")],
};
const COMMAND = "node_modules/@flacstream/flacstream/dist/src/cli/flac.js";

for (const [name, [program, ...flags]] of Object.entries(RUNTIMES)) {
  Deno.test(`${name} converts through the user's mediabunny, and the command reads MP4`, () => {
    const script = 'import { probeMedia } from "./media_probe.js";\n' +
      "console.log(JSON.stringify(await probeMedia()));";
    Deno.writeTextFileSync(project.file("media.js"), script);
    assert.deepEqual(JSON.parse(output(program, [...flags, "media.js"], project.path)), REPORT);

    Deno.writeFileSync(project.file("a.m4a"), MP4);
    output(program, [...flags, COMMAND, "-sf", "a.m4a"], project.path);
    assert.equal(md5(judge(Deno.readFileSync(project.file("a.flac"))).pcm), md5(PCM));
  });
}

Deno.test("The installed command reads containers on several threads", () => {
  const names = Array.from({ length: 24 }, (_, i) => `many${i}.m4a`);
  for (const name of names) Deno.writeFileSync(project.file(name), MP4);
  const command = ["node", project.file("node_modules/.bin/flacstream")];
  runOnThreads(command, ["-st", "-j2", ...names], { cwd: project.path });
});

Deno.test("workerd converts through mediabunny", async () => {
  await using workerd = await startWorkerd(project, "media_probe.js");
  assert.deepEqual(await (await fetch(workerd.url)).json(), REPORT);
});

Deno.test("Chromium converts through mediabunny", async () => {
  const bundle = Deno.readTextFileSync(project.bundle("media_probe.js"));
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => {
    return new Response(bundle, { headers: { "content-type": "text/javascript" } });
  });
  await using browser = await openUrl(`http://127.0.0.1:${server.addr.port}/`);
  const report = await browser.page.evaluate(`import("/a.js").then((probe) => probe.probeMedia())`);
  assert.deepEqual([report, browser.errors], [REPORT, []]);
});

Deno.test("The entry's types pass TypeScript's strict checks", () => {
  const lines = [
    'import { registerFlacCoders } from "@flacstream/flacstream/mediabunny";',
    "registerFlacCoders({ level: 8, floatToBits: 16 });",
    "// @ts-expect-error",
    'registerFlacCoders({ level: "8" });',
  ];
  Deno.writeTextFileSync(project.file("media.ts"), lines.join("\n"));
  const flags = "--noEmit --strict --module nodenext --target es2022 --lib es2022,dom".split(" ");
  // mediabunny's types for WebCodecs clash with TypeScript's own.
  output(toolPath(".bin/tsc"), [...flags, "--skipLibCheck", "media.ts"], project.path);
});

Deno.test("Without mediabunny all else works, and the command says how to install it", () => {
  using bare = installProject();
  assert.ok(!existsSync(bare.file("node_modules/mediabunny")));
  const pinned = readdirSync(bare.installed("dist"), { recursive: true, encoding: "utf8" })
    .filter((file) => /\.(c?js|ts)$/.test(file))
    .filter((file) =>
      /["']npm:mediabunny/.test(Deno.readTextFileSync(bare.installed(`dist/${file}`)))
    );
  assert.deepEqual(pinned, []);

  Deno.writeFileSync(bare.file("a.m4a"), MP4);
  Deno.writeFileSync(bare.file("b.wav"), WAV);
  for (const [name, [program, ...flags]] of Object.entries(RUNTIMES)) {
    const args = [...flags, COMMAND, "-f", "a.m4a", "b.wav"];
    const { code, stderr } = attempt(program, args, { cwd: bare.path });
    assert.equal(code, 1);
    assert.match(
      stderr,
      name === "Deno" ? /run deno add npm:mediabunny/ : /run npm install mediabunny/,
    );
    assert.ok(!existsSync(bare.file("a.flac")));
    Deno.removeSync(bare.file("b.flac"));
  }
});

const HLS = ["run", "--allow-net=127.0.0.1", "--allow-read", "examples/hls/serve.ts", "take"];

for (const [kind, file] of Object.entries({ WAV, FLAC: encode(WAV) })) {
  Deno.test(`Chromium plays the HLS example of a ${kind} file past a segment, and seeks`, async () => {
    Deno.writeFileSync(project.file("take"), file);
    await using server = await startServer(Deno.execPath(), [...HLS, "0"], project.path);
    const [source, served] = [project.file("take"), `${server.url}/master.m3u8`]
      .map((path) => ffmpegHashes([path]));
    assert.deepEqual(served, source);

    await using browser = await openUrl(server.url);
    const { page } = browser;
    const audio = (code: string) => `((audio) => ${code})(document.querySelector("audio"))`;
    const reaches = async (seconds: number, segment: number) => {
      await page.waitForFunction(audio(`audio.currentTime > ${seconds} && !audio.seeking`));
      await page.getByRole("status").getByText(`Segment ${segment}`).waitFor();
    };
    await page.evaluate(audio("audio.play()"));
    await reaches(2.2, 2);
    assert.ok(Math.abs(await page.evaluate(audio("audio.duration")) - 12) < 0.01);
    await page.evaluate(audio("audio.currentTime = 10"));
    await reaches(10.3, 6);
    const [played, decoded, error] = await page.evaluate(
      audio("[audio.played.length, audio.webkitAudioDecodedByteCount, audio.error]"),
    );
    assert.deepEqual([played, decoded > 0, error, browser.errors], [2, true, null, []]);
  });
}

Deno.test("The HLS example serves all the audio of odd files, and copies FLAC's frames", async () => {
  const varied = encode(WAV, { level: 9, end: 100_000 }),
    unstated = (await viaStream(PCM, { format: CD })).bytes;
  const cases: [Uint8Array, Uint8Array][] = [
    [bytesOf(ID3V2, varied), varied],
    [unstated, WAV],
    [encode(WAV, { output: "ogg" }), WAV],
    [pipedWav(PCM, 0xffffffff, { rate: 44100, channels: 2 }), WAV],
    [wav([1, 2]), wav([1, 2])],
  ];
  for (const [file, plain] of cases) {
    Deno.writeFileSync(project.file("take"), file);
    Deno.writeFileSync(project.file("plain"), plain);
    await using server = await startServer(Deno.execPath(), [...HLS, "0"], project.path);
    assert.deepEqual(
      ffmpegHashes([`${server.url}/master.m3u8`]),
      ffmpegHashes([project.file("plain")]),
    );
    if (plain !== varied) continue;
    const last = await (await fetch(`${server.url}/1.m4s`)).bytes();
    assert.deepEqual(last.subarray(-999), varied.subarray(-999));
  }
});

Deno.test("The HLS example names a fault in one line", async () => {
  const flac = encode(WAV);
  const cases: [Uint8Array, RegExp][] = [
    [flac.subarray(0, -9000), /truncated|ends/],
    [WAV.subarray(0, -9000), /truncated|samples/],
    [wav([]), /no audio/],
    [bytesOf("<html>Not found</html>"), /HTML/],
  ];
  for (const [file, message] of cases) {
    Deno.writeFileSync(project.file("take"), file);
    const { code, stderr } = attempt(Deno.execPath(), [...HLS.toSpliced(1, 0, "-q"), "0"], {
      cwd: project.path,
    });
    assert.deepEqual([code, stderr.trim().split("\n").length], [1, 1], stderr);
    assert.match(stderr, message);
  }

  Deno.writeFileSync(project.file("take"), flac.with(flac.length >> 2, flac[flac.length >> 2] ^ 1));
  await using server = await startServer(Deno.execPath(), [...HLS, "0"], project.path);
  const response = await fetch(`${server.url}/1.m4s`);
  assert.deepEqual([response.status, /frame/.test(await response.text())], [500, true]);
});

Deno.test("The HLS example's player goes on after the server was away", async () => {
  Deno.writeFileSync(project.file("take"), encode(WAV));
  await using server = await startServer(Deno.execPath(), [...HLS, "0"], project.path);
  await using browser = await openUrl(server.url);
  const { page } = browser;
  await page.route(/[2-9]\.m4s$/, (route) => route.abort("connectionrefused"));
  await page.reload();
  await page.evaluate('void document.querySelector("audio").play()');
  await page.getByRole("status").getByText("Trying again").waitFor();
  await page.unrouteAll();
  await page.getByRole("status").getByText("Segment 3").waitFor();
});
