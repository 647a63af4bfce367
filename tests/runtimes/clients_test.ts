/** The handler with its defaults, behind real proxies, for real clients and on real hosts. */
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { encode } from "../../mod.ts";
import { concat, fromLatin1 } from "../../src/streams/bytes.ts";
import { pipedWav, wav } from "../support/containers.ts";
import { CD, music, pcmOf, random } from "../support/signals.ts";
import { chunked, md5 } from "../support/streams.ts";
import { attempt } from "../support/tools.ts";
import { openUrl } from "./support/chromium.ts";
import { HOSTS } from "./support/hosts.ts";
import { judge } from "./support/judge.ts";
import { startNginx } from "./support/nginx.ts";
import { toolPath } from "./support/npm_tools.ts";
import { output, sharedProject } from "./support/project.ts";
import { HANDLER, post, startUpload, withOptions } from "./support/uploads.ts";
import { startWorkerd } from "./support/workerd.ts";

const project = sharedProject();
const STEREO = { rate: 44100, channels: 2 };
const SECOND = music(CD, 44100);
const seconds = (count: number) => concat(Array(count).fill(SECOND));
/** 32 MB, which is more than the sockets between client and server can hold. */
const PCM = seconds(182);
const WAV = wav(PCM, STEREO);
const FLAC = encode(WAV);
const SHORT = wav(seconds(10), STEREO);

Deno.writeFileSync(project.file("long.wav"), WAV);

const startDeno = () => HOSTS.Deno(project, HANDLER);

Deno.test("Behind nginx, an upload gets its whole file, sent with a length or in chunks", async () => {
  await using server = await startDeno();
  await using nginx = await startNginx(server.url);
  assert.equal(md5(judge(FLAC).pcm), md5(PCM));
  for (const body of [WAV, chunked(WAV)]) {
    assert.equal(md5(await (await post(nginx.url, body)).bytes()), md5(FLAC));
  }
  assert.equal(md5(await (await post(nginx.url, FLAC)).bytes()), md5(WAV));
});

Deno.test("Behind nginx, FLAC gets its WAV though that is too large to finalize", async () => {
  await using server = await startDeno();
  await using nginx = await startNginx(server.url);
  const large = wav(seconds(450), STEREO);
  assert.ok(large.length > 64 << 20);
  assert.equal(md5(await (await post(nginx.url, encode(large))).bytes()), md5(large));
});

Deno.test("Behind nginx, an upload is refused if both it and its output are too large to hold", async () => {
  await using server = await startDeno();
  await using nginx = await startNginx(server.url);
  const next = random(1), noise = pcmOf(CD, 1 << 18, () => 65536 * next());
  const response = await post(`${nginx.url}?level=0`, wav(concat(Array(100).fill(noise)), STEREO));
  assert.deepEqual([response.status, (await response.json()).option], [413, "maxHeldBytes"]);
});

/** Has `flac` judge the answer to a form with the fields that all the clients below send. */
function checkFormAnswer(flac: Uint8Array) {
  const { pcm, listing } = judge(flac);
  assert.equal(md5(pcm), md5(PCM));
  assert.match(listing, /TITLE=Café/);
  assert.match(listing, new RegExp(`MD5 signature: ${md5(PCM)}`));
}

for (const [host, serve] of Object.entries(HOSTS)) {
  const start = () => serve(project, HANDLER);

  Deno.test(`On ${host}, forms from curl and Python's requests come back as FLAC`, async () => {
    await using server = await start();
    const fields = ["level=2", "tag=TITLE=Café", "model=large", "audio=@long.wav"];
    const curl = [
      "-sSf",
      "--noproxy",
      "*",
      "-m",
      "60",
      ...fields.flatMap((field) => ["-F", field]),
    ];
    output("curl", [...curl, server.url, "-o", "curl.flac"], project.path);
    // Debian's own Python, which sees the package python3-requests.
    const script = ["requests_client.py", server.url, "long.wav", "requests.flac"];
    output("/usr/bin/python3", script, project.path);
    for (const client of ["curl", "requests"]) {
      checkFormAnswer(Deno.readFileSync(project.file(`${client}.flac`)));
    }
  });

  Deno.test(`On ${host}, Chromium gets FLAC for a form or a file, or the reason for a refusal`, async () => {
    await using server = await start();
    await using browser = await openUrl(`${server.url}/working`);
    const { page } = browser;
    await page.setContent(
      `<form method=post enctype=multipart/form-data accept-charset=utf-8 action="/">
      <input name=level value=2> <input name=tag value="TITLE=Café"> <input name=toChannels>
      <input name=filename value=take.flac> <input type=file name=unused>
      <input type=file name=audio> <button name=send value=now>Send</button>
    </form>`,
    );
    await page.setInputFiles("[name=audio]", project.file("long.wav"));
    const report = await page.evaluate(`(async () => {
      const [file] = document.querySelector("[name=audio]").files;
      const post = (body) => fetch("/", { method: "POST", body, signal: AbortSignal.timeout(60000) });
      const flac = await (await post(file.slice())).arrayBuffer();
      const refusal = await post(file.slice(44));
      const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", flac));
      return [[...digest], refusal.status, (await refusal.json()).code];
    })()`);
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", FLAC));
    assert.deepEqual(report, [[...digest], 415, "unknown_format"]);

    const [download] = await Promise.all([page.waitForEvent("download"), page.click("button")]);
    assert.equal(download.suggestedFilename(), "take.flac");
    checkFormAnswer(Deno.readFileSync(await download.path()));
  });

  Deno.test(`On ${host}, Python's urllib gets its file, or the reason for a refusal`, async () => {
    await using server = await start();
    const send = (body: Uint8Array) => {
      Deno.writeFileSync(project.file("sent"), body);
      const status = output(
        "python3",
        ["urllib_client.py", server.url, "sent", "got"],
        project.path,
      );
      return { status: Number(status), bytes: Deno.readFileSync(project.file("got")) };
    };
    assert.equal(md5(send(WAV).bytes), md5(FLAC));
    assert.equal(md5(send(FLAC).bytes), md5(WAV));
    const { status, bytes } = send(PCM);
    assert.deepEqual([status, JSON.parse(fromLatin1(bytes)).code], [415, "unknown_format"]);
  });
}

Deno.test("On Bun, an upload may wait its turn for longer than the idle timeout", async () => {
  await using server = await HOSTS.Bun(project, HANDLER);
  const cramped = withOptions(server.url, { maxHeldBytes: 2e6, maxStallSeconds: 3 });
  const { connection, writer } = await startUpload(cramped, SHORT.subarray(0, 1e6), SHORT.length);
  await sleep(1000);
  const waiting = post(`${cramped}?filename=impatient`, encode(SHORT));
  // Bun looks at its timeouts every four seconds.
  for (let at = 1e6; at < 1.6e6; await sleep(500)) {
    await writer.write(SHORT.subarray(at, at += 4e4));
  }
  connection.close();
  assert.equal(md5(await (await waiting).bytes()), md5(SHORT));
});

Deno.test("On a workerd that hides a late failure, the client can tell all the same", async () => {
  await using server = await startWorkerd(project, HANDLER, { binary: "workerd-april" });
  const cut = FLAC.slice(0, 2e6), streamed = `${server.url}/?finalize=false`;
  const refusal = await post(server.url, cut);
  assert.deepEqual([refusal.status, (await refusal.json()).code], [400, "truncated"]);

  for (const format of ["wav", "aiff", "raw"]) {
    const response = await post(`${streamed}&output=${format}`, cut);
    assert.equal(response.status, 200);
    await assert.rejects(response.bytes(), TypeError);
  }

  // With no length in the input, nothing but the mark tells this FLAC from a whole one.
  const live = await (await post(server.url, chunked(pipedWav(seconds(20), 0, STEREO)))).bytes();
  for (const [format, flags] of [["flac", []], ["ogg", ["--ogg"]]] as const) {
    const test = async (input: Uint8Array) => {
      const bytes = await (await post(`${server.url}/?output=${format}`, chunked(input))).bytes();
      const { code } = attempt("flac", ["-st", ...flags, "-"], { input: bytes });
      return [code, /flacstream-error: .*"truncated"/.test(fromLatin1(bytes.subarray(-500)))];
    };
    assert.deepEqual(await test(live), [0, false], format);
    assert.deepEqual(await test(live.subarray(0, -9)), [1, true], format);
  }
});

Deno.test("supabase-js gets its bytes back whole, with a region set too", async () => {
  await using server = await startDeno();
  const { createClient } = createRequire(import.meta.url)(toolPath("@supabase/supabase-js"));
  const auth = { autoRefreshToken: false, persistSession: false };
  const { functions } = createClient(server.url, "a key", { auth });
  const bytesOf = async (options: object) => {
    const { data, error } = await functions.invoke("flac", options);
    assert.equal(error, null);
    return md5(await data.bytes());
  };
  const flac = encode(SHORT);
  assert.equal(await bytesOf({ body: new Blob([SHORT]) }), md5(flac));
  assert.equal(await bytesOf({ body: flac.buffer, region: "eu-west-1" }), md5(SHORT));

  const refusalOf = async (name: string, body: unknown) => {
    const { error } = await functions.invoke(name, { body, region: "eu-west-1" });
    return (await error.context.json()).message;
  };
  assert.match(await refusalOf("flac?levle=8", flac.buffer), /"levle" is unknown/);
  // It turns a Uint8Array into JSON, which raw PCM would take for samples.
  const raw = "flac?sampleRate=8000&channels=1&bitsPerSample=8";
  assert.match(await refusalOf(raw, new Uint8Array(9)), /Blob or an ArrayBuffer/);
});

Deno.test("Under @edge-runtime/vm, the handler converts with a precompiled kernel", () => {
  const flac = encode(SHORT), read = (file: string) => Deno.readFileSync(project.file(file));
  Deno.writeFileSync(project.file("in.wav"), SHORT);
  Deno.writeFileSync(project.file("in.flac"), flac);
  const script = project.bundle("edge_function.js");
  const args = ["edge_vm.js", toolPath("@edge-runtime/vm"), script, "in.wav", "in.flac"];
  output("timeout", ["60", "node", ...args], project.path);
  assert.equal(md5(judge(read("in.wav.live")).pcm), md5(seconds(10)));
  assert.equal(md5(read("in.wav.sized")), md5(flac));
  for (const way of ["live", "sized"]) assert.equal(md5(read(`in.flac.${way}`)), md5(SHORT));
});
