/** What must hold on every runtime when a real process meets a signal, a limit or another process. */
import assert from "node:assert/strict";
import { existsSync, readdirSync, statSync } from "node:fs";
import { encode, getTags, readMetadata } from "../../../mod.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { pipedWav, wav } from "../../support/containers.ts";
import { metadataOf } from "../../support/encoding.ts";
import { CD, MONO, music } from "../../support/signals.ts";
import { md5 } from "../../support/streams.ts";
import { limitingFiles, run } from "../../support/tools.ts";
import { assertSame, cdWav, FLAC, WAV, workspace } from "./workspace.ts";

/** The program and the arguments that start each command. */
export interface Commands {
  flac: string[];
  meta: string[];
}

/** Starts a command. `limit` is the most bytes that it may write to a file, a multiple of 512. */
export function start(command: string[], { cwd, limit }: { cwd: string; limit?: number }) {
  const script = `${limit ? limitingFiles(limit) : ""} exec "$@"`;
  const pipes = { stdin: "piped", stdout: "null", stderr: "piped" } as const;
  const child = new Deno.Command("sh", { args: ["-c", script, "sh", ...command], cwd, ...pipes })
    .spawn();
  const writer = child.stdin.getWriter();
  const close = () => writer.close().catch(() => {});
  const ended = Promise.all([child.status, new Response(child.stderr).text()])
    .then(([{ code, signal }, stderr]) => ({ code, signal, stderr })).finally(close);
  return { child, ended, close, send: (bytes: Uint8Array) => writer.write(bytes).catch(() => {}) };
}

async function until(happened: () => boolean) {
  for (const deadline = Date.now() + 60_000; !happened();) {
    assert.ok(Date.now() < deadline, `Waited in vain for ${happened}`);
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
}

const TAKE = music(CD, 1_000_000);
const RECORDING = pipedWav(TAKE, 0x7fffffff, { channels: 2, rate: 44100 });
const LIMIT = 512 * 1000;

/** The audio of a file, as Debian's flac reads it. It fails at any warning. */
const judged = (path: string) =>
  run("flac", ["-swdc", "--force-raw-format", "--endian=little", "--sign=signed", path]);

export function testMishaps(runtime: string, { flac, meta }: Commands) {
  const test = (name: string, body: () => Promise<void>) => Deno.test(`${runtime}: ${name}`, body);
  const launch = (files: { path: string }, line: string, limit?: number) =>
    start([...flac, ...line.split(" ")], { cwd: files.path, limit });
  const hidden = (files: { names(): string[] }) => files.names().filter((name) => name[0] === ".");

  test("a full disk keeps a recording, whole to its last frame, and replaces nothing", async () => {
    // The second declares less audio than fits on the disk, and the third more.
    const short = pipedWav(TAKE, 4000, { channels: 2, rate: 44100 });
    for (
      const [input, flags, extension] of [
        [RECORDING, "-5", "flac"],
        [short, "-0", "flac"],
        [cdWav(TAKE), "--ogg", "oga"],
      ] as const
    ) {
      using files = workspace({ [`live.${extension}`]: "old" });
      const recorder = launch(files, `-f ${flags} - -o live.${extension}`, LIMIT);
      await recorder.send(input).then(recorder.close);
      const { code, stderr } = await recorder.ended, kept = `live-1.${extension}`;
      assert.match(stderr, RegExp(`kept in ${kept}\n.*live.${extension}: .*larger`));
      assertSame([code, files.names()], [1, [kept, `live.${extension}`]]);
      assert.ok(files.read(kept).length > LIMIT - 16384);
      const pcm = judged(files.file(kept));
      assertSame(pcm, TAKE.subarray(0, pcm.length));
      if (extension === "oga") continue;
      const { streamInfo } = await readMetadata(files.read(kept));
      assert.deepEqual([4 * streamInfo.totalSamples, streamInfo.md5], [pcm.length, md5(pcm)]);
    }
  });

  test("a failed write of a split names the part, and keeps the parts only of a recording", async () => {
    const pcm = concat([new Uint8Array(4 * 441_000), TAKE]);
    using files = workspace({ "a.wav": cdWav(pcm) });
    const { code, stderr } = await launch(files, "--split-seconds=10 a.wav", LIMIT).ended;
    assert.match(stderr, /^(.*% complete\n)*flacstream: a-002\.flac: .*larger/);
    assertSame([code, files.names()], [1, ["a.wav"]]);

    const recorder = launch(files, "--split-seconds=10 -", LIMIT);
    await recorder.send(cdWav(pcm)).then(recorder.close);
    assert.match((await recorder.ended).stderr, /kept in 2 files, audio-001.flac to audio-002/);
    const kept = concat(files.names().slice(1).map((name) => judged(files.file(name))));
    assert.ok(kept.length > 4 * 441_000 + LIMIT);
    assertSame(kept, pcm.subarray(0, kept.length));
  });

  test("a recording is kept though its name is taken while it is made", async () => {
    for (
      const [line, taken, kept] of [
        ["-f - -o a.flac", "a.flac", "a-1.flac"],
        ["--split-seconds=15 -", "audio-002.flac", "audio-1-001.flac audio-1-002.flac"],
      ]
    ) {
      using files = workspace({});
      const recorder = launch(files, line);
      await recorder.send(cdWav(TAKE).subarray(0, -4));
      Deno.writeFileSync(files.file(taken), FLAC);
      await recorder.send(TAKE.subarray(-4)).then(recorder.close);
      assertSame([(await recorder.ended).code, files.read(taken)], [1, FLAC]);
      assertSame(concat(kept.split(" ").map(files.pcm)), TAKE);
    }
  });

  test("Ctrl-C while a split names its parts leaves them all", async () => {
    const pcm = music(MONO, 300);
    using files = workspace({ "a.wav": wav(pcm) });
    const { child, ended } = launch(files, "--split-seconds=0.000125 -P0 a.wav");
    // No timer is quick enough to be sure of coming between the first name and the last.
    for (const deadline = Date.now() + 60_000; !existsSync(files.file("a-001.flac"));) {
      assert.ok(Date.now() < deadline);
    }
    child.kill("SIGINT");
    await ended;
    assertSame(concat(files.names().filter((name) => name !== "a.wav").map(files.pcm)), pcm);
  });

  test("a later run clears what a killed one left, but not what a living one writes", async () => {
    using files = workspace({ "a.wav": WAV, "long.wav": cdWav(concat(Array(8).fill(TAKE))) });
    const begin = async (line: string) => {
      const before = hidden(files), running = launch(files, line);
      await until(() => hidden(files).some((name) => !before.includes(name)));
      running.child.kill("SIGSTOP");
      return running;
    };
    const runs = [await begin("-9j1 long.wav"), await begin("-9 --split-seconds=1 long.wav")];
    try {
      assert.equal((await launch(files, "a.wav").ended).code, 0);
      assert.equal(hidden(files).length, 2);
    } finally {
      for (const { child, ended } of runs) child.kill("SIGKILL"), await ended;
    }
    await start([...meta, "--set-tag=A=b", "a.flac"], { cwd: files.path }).ended;
    assert.deepEqual(files.names(), ["a.flac", "a.wav", "long.wav"]);
  });

  test("a later run brings a killed recording to light", async () => {
    using files = workspace({ "a.wav": WAV });
    const recorder = launch(files, "- -o live.flac");
    await recorder.send(RECORDING);
    await until(() => hidden(files).some((name) => statSync(files.file(name)).size > LIMIT));
    recorder.child.kill("SIGKILL");
    await recorder.ended;
    const { stderr } = await launch(files, "a.wav").ended;
    const name = /recovered-\w+\.flac(?=: Warning)/.exec(stderr)?.[0];
    assert.deepEqual(readdirSync(files.path).sort(), ["a.flac", "a.wav", name]);
    await files.succeeds(`-F @${name} -o @b.flac`);
    assertSame(files.pcm("b.flac").subarray(0, LIMIT), TAKE.subarray(0, LIMIT));
  });

  test("the lock of an editor that was killed is cleared", async () => {
    using files = workspace({ "a.flac": FLAC });
    const edit = (flag: string) => start([...meta, flag, "a.flac"], { cwd: files.path });
    const { child, ended } = edit("--import-tags-from=-");
    await until(() => hidden(files).some((name) => readdirSync(files.file(name)).length > 0));
    child.kill("SIGKILL");
    await ended;
    assertSame([(await edit("--set-tag=A=b").ended).code, files.names()], [0, ["a.flac"]]);
  });

  test("edits of one file by several processes at once all take effect", async () => {
    for (const padding of [0, 999]) {
      using files = workspace({ "a.flac": encode(cdWav(TAKE), { level: 0, padding }) });
      // Each has started, and waits for its tag, before any is given one.
      const editors = ["A", "B", "C", "D"].map((name) => {
        const args = ["--preserve-modtime", "--import-tags-from=-", "a.flac"];
        return { name, ...start([...meta, ...args], { cwd: files.path }) };
      });
      await new Promise((resolve) => setTimeout(resolve, 1000));
      await Promise.all(editors.map(async ({ name, send, close, ended }) => {
        await send(new TextEncoder().encode(`${name}=1\n`)).then(close);
        assert.deepEqual(await ended, { code: 0, signal: null, stderr: "" });
      }));
      const tags = Object.keys(getTags(metadataOf(files.read("a.flac")).metadata)).sort();
      assertSame([tags, files.names()], [["A", "B", "C", "D"], ["a.flac"]]);
    }
  });
}
