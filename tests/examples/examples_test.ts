/** The examples that need only Deno. The Worker and the page are run in tests/runtimes. */
import assert from "node:assert/strict";
import { decode, encode } from "../../mod.ts";
import { rangeServer } from "../seek/range_server.ts";
import { wav } from "../support/containers.ts";
import { viaStream } from "../support/encoding.ts";
import { startServer } from "../support/server.ts";
import { MONO, music } from "../support/signals.ts";
import { ROOT, tempDir } from "../support/tools.ts";

const WAV = wav(music(MONO, 80000));

/** Does not block, so that a server in this process can answer. */
async function runExample(args: string[], input = new Uint8Array(0)) {
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  const options = { ...pipes, args: ["run", ...args], cwd: ROOT };
  const child = new Deno.Command(Deno.execPath(), options).spawn();
  const fed = new Blob([input]).stream().pipeTo(child.stdin);
  return (await Promise.all([child.output(), fed]))[0];
}

Deno.test("fetch_to_file.ts saves a download as a finalized file, or leaves nothing", async () => {
  using dir = tempDir();
  await using server = rangeServer(WAV);
  const command = ["--allow-net=127.0.0.1", "-RW", "examples/fetch_to_file.ts", server.url];
  assert.equal((await runExample([...command, dir.file("good.flac")])).code, 0);
  assert.deepEqual(Deno.readFileSync(dir.file("good.flac")), encode(WAV, { level: 8 }));

  server.state.status = 404;
  assert.equal((await runExample([...command, dir.file("bad.flac")])).code, 1);
  assert.deepEqual([...Deno.readDirSync(dir.path)].map(({ name }) => name), ["good.flac"]);
});

Deno.test("server.ts converts both ways, and logs nothing but its address", async () => {
  const args = ["run", "--allow-net=127.0.0.1", "examples/server.ts", "0"];
  await using server = await startServer(Deno.execPath(), args, ROOT);
  const post = async (body: Uint8Array<ArrayBuffer>) =>
    await (await fetch(server.url, { method: "POST", body })).bytes();
  const flac = await post(WAV);
  assert.deepEqual(flac, encode(WAV));
  assert.deepEqual(await post(flac), WAV);
  assert.equal(server.printed(), `Listening on ${server.url}/\n`);
});

Deno.test("own_stage.ts counts the predictors, and changes no byte", async () => {
  const { stdout, stderr } = await runExample(["examples/own_stage.ts"], WAV);
  assert.deepEqual(stdout, (await viaStream(WAV, { level: 8 })).bytes);
  const counts = [...new TextDecoder().decode(stderr).matchAll(/(\d+) lpc \d+/g)].map(([, count]) =>
    Number(count)
  );
  assert.equal(counts.reduce((a, b) => a + b), Math.ceil(80000 / 4096));
});

Deno.test("seek_over_http.ts gets a clip without the rest of the file", async () => {
  const flac = encode(music(MONO, 8000 * 600), { format: MONO });
  await using server = rangeServer(flac);
  const script = "examples/seek_over_http.ts";
  const { stdout } = await runExample([
    "--allow-net=127.0.0.1",
    script,
    server.url,
    "400",
    "401.5",
  ]);
  assert.deepEqual(stdout, decode(flac, { start: 3200000, end: 3212000 }));
  assert(server.state.sent < flac.length / 4, `fetched ${server.state.sent} of ${flac.length}`);
});
