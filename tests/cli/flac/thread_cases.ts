/**
 * What must hold of the command's threads on every runtime. The first input's output is a named
 * pipe that nobody reads yet, which holds up the main thread, so others must do the later inputs.
 */
import assert from "node:assert/strict";
import { existsSync, rmSync } from "node:fs";
import { encode } from "../../../mod.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { CD, music } from "../../support/signals.ts";
import { runOnThreads } from "../../support/threads.ts";
import { run } from "../../support/tools.ts";
import { assertSame, cdWav, WAV, workspace } from "./workspace.ts";

/** Long enough that an album with two of them is shared out. */
const SONG = cdWav(music(CD, 600_000));

async function until(happened: () => boolean) {
  for (const deadline = Date.now() + 60_000; !happened();) {
    assert.ok(Date.now() < deadline, "No other thread took an input");
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

/** `command` gives the program and the arguments that start `flacstream`. */
export function testThreads(runtime: string, command: () => string[]) {
  function start(args: string[], cwd: string) {
    const [program, ...first] = command();
    const options = { args: [...first, ...args], cwd, stdout: "null", stderr: "piped" } as const;
    const child = new Deno.Command(program, options).spawn();
    const ended = Promise.all([child.status, new Response(child.stderr).text()]);
    return { child, ended: ended.then(([{ code, signal }, stderr]) => ({ code, signal, stderr })) };
  }

  Deno.test(`${runtime}: threads give the same bytes and messages, and a failure harms no other file`, async () => {
    const inputs = { "a.wav": WAV, "b.wav": SONG, "c.wav": "RIFF", "d.wav": WAV, "e.wav": SONG };
    const args = ["-8", "--tag=A=b", "--replay-gain", "missing.wav", ...Object.keys(inputs)];
    using one = workspace(inputs), three = workspace(inputs);
    for (const files of [one, three]) run("mkfifo", [files.file("a.flac")]);
    const release = (files: typeof one) => run("cat", [files.file("a.flac")]);

    const shared = start(["-j3", ...args], three.path);
    await until(() => ["b", "d", "e"].every((name) => existsSync(three.file(`${name}.flac`))));
    release(three);
    const alone = start(["-j1", ...args], one.path);
    release(one);

    const { code, stderr } = await shared.ended;
    assert.deepEqual(await shared.ended, await alone.ended);
    assert.equal(code, 1);
    assert.deepEqual(stderr.match(/\w+\.wav(?!: \d+% complete)/g), args.slice(3));
    assert.match(stderr, /^e\.wav: \d+% complete, ratio=0\.\d{3}\ne\.wav: wrote /m);
    for (const files of [one, three]) rmSync(files.file("a.flac"));
    assertSame(three.names(), [...Object.keys(inputs), "b.flac", "d.flac", "e.flac"].sort());
    for (const name of three.names()) assertSame(three.read(name), one.read(name), name);
    assertSame(three.pcm("e.flac"), SONG.subarray(44));
  });

  Deno.test(`${runtime}: threads share the frames of one file, and give the bytes of one`, () => {
    // With a coding flag, even a file this short is taken to be worth threads.
    const audio = cdWav(concat(Array(8).fill(SONG.subarray(44))));
    const expected = encode(audio, { blockSize: 2048 });
    using files = workspace({ "a.wav": audio });
    for (const flag of ["-Vj2", "-j0"]) {
      runOnThreads(command(), ["-sf", "-b2048", flag, "a.wav"], { cwd: files.path });
      assertSame(files.read("a.flac"), expected, flag);
    }
  });

  Deno.test(`${runtime}: Ctrl-C leaves no unfinished file of any thread`, async () => {
    const old = encode(WAV), long = cdWav(concat(Array(16).fill(SONG.subarray(44))));
    using files = workspace({ "a.wav": WAV, "b.wav": "RIFF", "c.wav": long, "d.wav": long });
    run("mkfifo", [files.file("a.flac")]);
    Deno.writeFileSync(files.file("c.flac"), old);
    const before = files.names();
    const { child, ended } = start(["-9fj3", "a.wav", "b.wav", "c.wav", "d.wav"], files.path);
    await until(() => files.names().filter((name) => name.endsWith(".tmp")).length === 2);
    child.kill("SIGINT");
    const { signal } = await ended;
    assertSame([signal, files.names(), files.read("c.flac")], ["SIGINT", before, old]);
  });
}
