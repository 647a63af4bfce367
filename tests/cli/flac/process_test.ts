/** The command as a process of its own, with a shell's pipes and redirections. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { decode, encode, readMetadata } from "../../../mod.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { pipedWav } from "../../support/containers.ts";
import { CONTAINERS, convert } from "../../support/media.ts";
import { CD, music } from "../../support/signals.ts";
import { md5 } from "../../support/streams.ts";
import { limitingFiles, ROOT } from "../../support/tools.ts";
import { start, testMishaps } from "./mishap_cases.ts";
import { assertSame, cdWav, FLAC, PCM, WAV, workspace } from "./workspace.ts";

const ENTRY = join(ROOT, "src/cli/flac.ts");

/** Runs `script`, in which `flac` is the command with only `permissions`. */
async function shell(script: string, cwd: string, permissions = "-RW") {
  const flac = `flac() { "$DENO" run --no-prompt --no-code-cache ${permissions} "$ENTRY" "$@"; }`;
  const env = { DENO: Deno.execPath(), ENTRY };
  const command = new Deno.Command("sh", { args: ["-c", `${flac}; ${script}`], cwd, env });
  const { code, stderr } = await command.output();
  return { code, stderr: new TextDecoder().decode(stderr) };
}

Deno.test("pipes, named pipes and redirected files carry the audio whole", async () => {
  using files = workspace({ "a.wav": WAV, "headed": concat([new Uint8Array(7), WAV]) });
  const result = await shell(
    `set -e
    cat a.wav | flac -s - | tee piped.flac | flac -d --totally-silent - | cat > piped.wav
    { head -c 7 > /dev/null; flac -sw - > redirected.flac; } < headed
    printf x > appended; flac -sc a.wav >> appended
    mkfifo in out; cat a.wav > in & cat out > fifo.flac &
    flac -s --delete-input-file in -o out; wait; rm in out`,
    files.path,
  );
  assertSame(result, { code: 0, stderr: "" });
  assertSame(files.read("piped.wav"), WAV);
  assertSame(files.read("redirected.flac"), encode(WAV), "A file is finalized");
  assertSame(decode(files.read("appended").subarray(1)), WAV);
  assertSame(files.pcm("fifo.flac"), PCM);
});

Deno.test("an input is known when a redirection leads to it", async () => {
  using files = workspace({ "a.flac": FLAC });
  for (const line of ["-c a.flac >> a.flac", "-df - -o a.flac < a.flac"]) {
    const { code, stderr } = await shell(`flac ${line}`, files.path);
    assert.match(stderr, /^flacstream: .* is the input itself.*\n$/);
    assertSame([code, files.read("a.flac")], [1, FLAC]);
  }
});

Deno.test("a missing permission is one line that names the flag to add", async () => {
  using files = workspace();
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const url = `http://127.0.0.1:${listener.addr.port}/a.wav`;
  const lacking = { read: "-W a.wav", write: "-R a.wav", net: `-RW ${url}` };
  await Promise.all(
    Object.entries(lacking).map(async ([missing, line]) => {
      const [granted, input] = line.split(" ");
      const { code, stderr } = await shell(`flac ${input}`, files.path, granted);
      assert.equal(code, 1);
      assert.match(stderr, RegExp(`^flacstream: .* --allow-${missing}\n$`));
    }),
  );
});

Deno.test("a closed pipe ends the command quietly", async () => {
  using files = workspace({ "a.flac": FLAC });
  const script = "{ flac -sac --residual-text a.flac; echo $? >&2; } | head -c 1";
  assert.equal((await shell(script, files.path)).stderr, "141\n");
});

Deno.test("a disk that fills leaves the input, the old output and nothing else", async () => {
  using files = workspace({ "a.wav": WAV, "a.flac": "old" });
  const script = `${limitingFiles(40 * 512)} flac -f --delete-input-file a.wav`;
  const { code, stderr } = await shell(script, files.path);
  assert.match(stderr, /^flacstream: .*a\.flac: .*large.*\n$/);
  assertSame([code, files.names(), files.read("a.flac").length], [1, ["a.flac", "a.wav"], 3]);
});

/** Sends `input` down a pipe that stays open, and signals the command once it has begun its output. */
async function interrupted(
  files: ReturnType<typeof workspace>,
  { args, input, signals }: { args: string[]; input: Uint8Array; signals: Deno.Signal[] },
) {
  const watcher = Deno.watchFs(files.path);
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  const options = { args: ["run", "-A", ENTRY, ...args], cwd: files.path, ...pipes };
  const child = new Deno.Command(Deno.execPath(), options).spawn();
  const outcome = child.output().finally(() => watcher.close());
  const writer = child.stdin.getWriter();
  await writer.write(input);
  for await (const { kind } of watcher) {
    if (kind === "create") { for (const signal of signals.splice(0)) child.kill(signal); }
  }
  await writer.close().catch(() => {});
  const { signal, stderr } = await outcome;
  return { signal, stderr: new TextDecoder().decode(stderr) };
}

const RECORDING = pipedWav(PCM, 0x7fffffff, { channels: 2, rate: 44100 });

for (const signal of ["SIGINT", "SIGTERM"] as const) {
  Deno.test(`${signal} leaves the old output of a decoding, and nothing else`, async () => {
    using files = workspace({ "a.wav": "old" });
    const args = ["-df", "-", "-o", "a.wav"], input = FLAC.subarray(0, 20000);
    assertSame(await interrupted(files, { args, input, signals: [signal] }), {
      signal,
      stderr: "",
    });
    assertSame([files.names(), files.read("a.wav").length], [["a.wav"], 3]);
  });

  Deno.test(`${signal} finalizes a recording, and keeps it beside a file of its name`, async () => {
    using files = workspace({ "a.flac": FLAC, "a-1.flac": "taken" });
    const args = ["-sf", "-", "-o", "a.flac"];
    const ended = await interrupted(files, { args, input: RECORDING, signals: [signal] });
    assert.match(ended.stderr, /^flacstream: .*a\.flac is left as it was.* in a-2\.flac\n$/);
    assertSame([ended.signal, files.names()], [signal, ["a-1.flac", "a-2.flac", "a.flac"]]);
    assertSame([files.read("a.flac"), files.pcm("a-2.flac")], [FLAC, PCM]);
    const { streamInfo } = await readMetadata(files.read("a-2.flac"));
    assert.deepEqual([streamInfo.totalSamples, streamInfo.md5], [20000, md5(PCM)]);
  });
}

Deno.test("a recording is kept through -w, a second signal, and a cut inside a sample", async () => {
  using files = workspace({});
  const args = ["-sw", "-", "-o", "live.flac"], input = WAV.subarray(0, 44 + 40_001);
  await interrupted(files, { args, input, signals: ["SIGINT", "SIGTERM"] });
  assertSame([files.names(), files.pcm("live.flac")], [["live.flac"], PCM.subarray(0, 40_000)]);
});

Deno.test("a FLAC recording that is stopped inside a frame keeps its whole frames", async () => {
  using files = workspace({});
  const input = encode(WAV, { blockSize: 1000 }).subarray(0, -9);
  await interrupted(files, { args: ["-", "-o", "live.flac"], input, signals: ["SIGINT"] });
  assertSame(files.pcm("live.flac"), PCM.subarray(0, 4 * 19_000));
});

Deno.test("a Matroska recording that is stopped inside a cluster keeps what came before", async () => {
  using files = workspace({});
  const pcm = music(CD, 200_000), audio = { codec: "pcm-s16" } as const;
  const live = await convert(cdWav(pcm), CONTAINERS["live.mkv"](), { audio });
  const pipes = { stdin: "piped", stderr: "null" } as const;
  const options = { args: ["run", "-A", ENTRY, "-w", "-", "-o", "live.flac"], cwd: files.path };
  const child = new Deno.Command(Deno.execPath(), { ...options, ...pipes }).spawn();
  // No output is begun before the end, but a write of more than a pipe holds shows that it is read.
  const writer = child.stdin.getWriter();
  await writer.write(live.subarray(0, 600_001));
  child.kill("SIGINT");
  await child.status;
  await writer.close().catch(() => {});
  const kept = files.pcm("live.flac");
  assert.ok(kept.length > 500_000);
  assertSame(kept, pcm.subarray(0, kept.length));
});

Deno.test("a Matroska recording that fills the temporary folder keeps what came before", async () => {
  using files = workspace({});
  const pcm = music(CD, 400_000), audio = { codec: "pcm-s16" } as const;
  const live = await convert(cdWav(pcm), CONTAINERS["live.mkv"](), { audio });
  const command = [Deno.execPath(), "run", "-A", ENTRY, "-", "-o", "live.flac"];
  const { send, close, ended } = start(command, { cwd: files.path, limit: 1 << 20 });
  await send(live).then(close);
  const { code, stderr } = await ended, kept = files.pcm("live.flac");
  assert.match(stderr, /is kept\n[^]*larger than the system allows\n$/);
  assert.ok(kept.length > 900_000);
  assertSame([code, kept], [1, pcm.subarray(0, kept.length)]);
});

// With these permissions Deno cannot ask after a process. On Node, the same tests go by its number.
const denoRun = (entry: string) => [Deno.execPath(), "run", "--no-prompt", "-RW", entry];
testMishaps("Deno", { flac: denoRun(ENTRY), meta: denoRun(join(ROOT, "src/cli/metaflac.ts")) });
