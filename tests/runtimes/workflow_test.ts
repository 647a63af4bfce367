/** The Workflow example on Miniflare's engine and bucket, bundled from the installed package. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { encode } from "../../mod.ts";
import { LocalPlatform } from "../../examples/workflow/local/platform.ts";
import { wav } from "../support/containers.ts";
import { CD, music, random } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { attempt, ROOT, run, tempDir } from "../support/tools.ts";
import { judge } from "./support/judge.ts";
import { toolPath } from "./support/npm_tools.ts";
import { output, sharedProject } from "./support/project.ts";

const project = sharedProject();
const flags = ["--bundle", "--format=esm", "--external:cloudflare:*"];
const script = output(toolPath(".bin/esbuild"), ["faulty_workflow.js", ...flags], project.path);

// Noise, so that eleven ranges fill two parts.
const next = random(1);
const pcm = new Uint8Array(Int32Array.from({ length: 1_400_000 }, () => next() * 2 ** 32).buffer);
const long = wav(pcm, { channels: 2 }), short = wav(music(CD, 40_000), { channels: 2 });

/** Miniflare leaves timers behind. */
const test = (name: string, fn: (platform: LocalPlatform) => Promise<void>) =>
  Deno.test(name, { sanitizeOps: false, sanitizeResources: false }, async () => {
    await using platform = new LocalPlatform(script);
    await fn(platform);
  });

const keysOf = async (platform: LocalPlatform): Promise<string[]> =>
  await (await platform.get("")).json();

/** Runs a job with the accident that `to` names, and tells what it left in the bucket. */
async function runWith(platform: LocalPlatform, to: string, file = long) {
  await platform.put("take.wav", file);
  const before = await keysOf(platform), seen = [];
  const options = { rangeBytes: Math.floor(file.length / 10), tags: { TITLE: "Take" } };
  const recordNow = async () =>
    await (await platform.fetch(`/record/${encodeURIComponent(to)}`)).json();
  let hasStopped = false;
  const job = await platform.run({ from: "take.wav", to, options }, async (status) => {
    assert.ok(seen.push(status) < 600, `The job is stuck as ${status.status}`);
    if (status.status !== "paused") return;
    // Miniflare says so before the run has unwound, and loses a job that is resumed meanwhile.
    if (hasStopped) await (await platform.fetch(`/resume/${status.id}`)).text();
    hasStopped = (await recordNow()).runs > 0;
  });
  const record = await recordNow();
  const added = (await keysOf(platform)).filter((key) => !before.includes(key));
  return { ...job, ...record, seen, added, bytes: await (await platform.get(to)).bytes() };
}

const expected = encode(long, { tags: { TITLE: "Take" } });
const isSame = (bytes: Uint8Array) => Buffer.compare(bytes, expected) === 0;
const rangePuts = (calls: string[]) => calls.filter((call) => /^put \d/.test(call)).sort();
const EACH_RANGE = Array.from({ length: 11 }, (_, index) => `put ${index}`).sort();
const ONE_OF_EACH = ["plan", "encode 7", "hash 8", "open upload", "join 2", "complete", "clean up"];

test("A job makes one encoder's file, reports its progress, and leaves nothing else", async (platform) => {
  const job = await runWith(platform, "none");
  assert.deepEqual(job.output, { key: "none", size: expected.length, warnings: [] });
  assert.ok(isSame(job.bytes));
  assert.equal(Buffer.compare(judge(job.bytes).pcm, pcm), 0);
  assert.deepEqual(job.added, ["none"]);
  assert.ok(
    job.seen.some(({ status, progress }) => status === "running" && progress?.ranges === 11),
  );
  assert.ok(job.largest < 4000, `A step's result has ${job.largest} bytes`);
  assert.equal(Object.keys(job.attempts).length, 1 + 11 + 2 + 1 + 2 + 1 + 1);
});

for (const moment of ["before", "after"]) {
  test(`With each kind of step failing once ${moment} its work, only those run again`, async (platform) => {
    const to = `${moment}:${ONE_OF_EACH.join("|")}`, job = await runWith(platform, to);
    assert.ok(isSame(job.bytes), job.message);
    assert.deepEqual(job.added, [to]);
    const repeated = Object.entries(job.attempts).filter(([, count]) => count !== 1);
    assert.deepEqual(repeated.sort(), ONE_OF_EACH.map((name) => [name, 2]).sort());
    const again = moment === "after" ? ["put 7"] : [];
    assert.deepEqual(rangePuts(job.calls), [...EACH_RANGE, ...again].sort());
  });
}

test("A job that the engine stops and runs anew encodes no range again", async (platform) => {
  const job = await runWith(platform, "pause:encode 7");
  assert.ok(isSame(job.bytes), job.message);
  assert.equal(job.runs, 2);
  assert.deepEqual(rangePuts(job.calls), EACH_RANGE);
  assert.equal(job.seen.find(({ status }) => status === "paused").progress.ranges, 11);
});

/** Has the engine start a job over, under the same ID. */
async function restart(platform: LocalPlatform, id: string) {
  await (await platform.fetch(`/restart/${id}`)).text();
  return await platform.watch(id);
}

const retake = wav(music(CD, 9000), { channels: 2 });

test("A job that is restarted after its input changed encodes the new input", async (platform) => {
  await platform.put("a.wav", short);
  const { id } = await platform.run({ from: "a.wav", to: "a.flac", overwrite: true });
  await platform.put("a.wav", retake);
  const { status, output } = await restart(platform, id);
  assert.deepEqual([status, output?.size], ["complete", encode(retake).length]);
  assert.equal(md5(await (await platform.get("a.flac")).bytes()), md5(encode(retake)));

  const once = await platform.run({ from: "a.wav", to: "b.flac" });
  await platform.put("a.wav", short);
  assert.match((await restart(platform, once.id)).message!, /exists: set overwrite/);
});

test("A job that is restarted part-way removes the ranges of both runs", async (platform) => {
  await platform.put("a.wav", short);
  const to = "stall:open upload", options = { rangeBytes: 16384 };
  const body = JSON.stringify({ from: "a.wav", to, options });
  const { id } = await (await platform.fetch("/jobs", { method: "POST", body })).json();
  const record = async () => await (await platform.fetch(`/record/${to}`)).text();
  while (!(await record()).includes("open upload")) await delay(50);
  assert.ok((await keysOf(platform)).includes(`flacstream-jobs/${id}/9`));
  await platform.put("a.wav", retake);
  assert.equal((await restart(platform, id)).status, "complete");
  assert.deepEqual(await keysOf(platform), ["a.wav", to]);
  assert.equal(md5(await (await platform.get(to)).bytes()), md5(encode(retake)));
});

test("A last step that runs again does not pass off the output of a replaced input", async (platform) => {
  const changed = await runWith(platform, "after+change:complete", short);
  assert.match(changed.message, /The source "take.wav" changed during the job/);
  assert.equal((await runWith(platform, "after+delete:complete", short)).status, "complete");
});

test("A part that R2 refuses unread is sent again", async (platform) => {
  const job = await runWith(platform, "refuse:open upload");
  assert.ok(isSame(job.bytes), job.message);
  assert.equal(job.calls.filter((call) => call === "uploadPart").length, 3);
});

test("A job that fails names the cause, and leaves no output, range or upload", async (platform) => {
  const cases = {
    "change:encode 4": /The source "take.wav" changed during the job/,
    "change:complete": /The source "take.wav" changed during the job/,
    "delete:encode 4": /The source "take.wav" was deleted during the job/,
    "damage:open upload": /Range 2 is damaged/,
    "cut:open upload": /Range 2 is damaged/,
    "lose:open upload": /Range 2 is not stored/,
    "always:encode 4": /No encode 4 today/,
    "always:join 1": /No join 1 today/,
  };
  for (const [to, message] of Object.entries(cases)) {
    const job = await runWith(platform, to, short);
    assert.deepEqual([job.status, job.added], ["errored", []], to);
    assert.match(job.message, message);
    assert.equal(job.calls.includes("abort"), job.calls.includes("createMultipartUpload"), to);
    if (!to.startsWith("always")) assert.deepEqual([...new Set(Object.values(job.attempts))], [1]);
  }
  const job = await runWith(platform, "occupy:join 1", short);
  assert.match(job.message, /exists: set overwrite/);
  assert.equal(new TextDecoder().decode(job.bytes), "Someone else's");
});

test("Input that cannot be ranged, or needs too many steps, is refused by the first", async (platform) => {
  const job = await runWith(platform, "flac", encode(short));
  assert.match(job.message, /is FLAC already/);
  assert.deepEqual([Object.keys(job.attempts), job.added], [["plan", "give up", "clean up"], []]);

  await platform.put("long.wav", wav(new Uint8Array(11e6), { bits: 8 }));
  const options = { level: 0, rangeBytes: 1 };
  const { message } = await platform.run({ from: "long.wav", to: "long.flac", options });
  assert.match(message, /may need 107\d\d steps/);
});

test("The routes need the token, and take keys that lead somewhere", async (platform) => {
  await platform.put("a.wav", short);
  await platform.put("b.flac", short);
  const answer = async (path: string, init?: RequestInit) => {
    const response = await platform.fetch(path, init);
    return `${response.status} ${(await response.json()).message}`;
  };
  const post = (job: unknown, init?: RequestInit) =>
    answer("/jobs", { method: "POST", body: JSON.stringify(job), ...init });
  const good = { from: "a.wav", to: "a.flac" };
  for (const headers of [{}, { authorization: "Bearer wrong" }]) {
    assert.match(await post(good, { headers }), /^401/);
    assert.match(await answer("/jobs/any", { headers }), /^401/);
  }
  const cases = [
    [{ ...good, from: "https://example.com/a.wav" }, /^400 from must be a key, not a URL/],
    [{ ...good, from: "c.wav" }, /^400 The bucket has no "c.wav"/],
    [{ ...good, to: "a.wav", overwrite: true }, /^400 from and to must differ/],
    [{ ...good, to: "b.flac" }, /^400 "b.flac" exists/],
    [{ ...good, to: "flacstream-jobs/a/0" }, /^400 to must not be under/],
    [{ from: "a.wav" }, /^400 to must be a key/],
    [{ ...good, level: 8 }, /^400 The job cannot have "level"/],
    [{ ...good, options: { level: 12 } }, /^400 level must be/],
    [{ ...good, options: { blockSize: 16 } }, /^400 options cannot have "blockSize"/],
    [{ ...good, options: { rangeBytes: 1e8 } }, /^400 rangeBytes must be at most/],
    [{ ...good, options: { tags: { A: "a".repeat(70_000) } } }, /^413/],
    [null, /^400 The job must be an object/],
    [undefined, /^400 Send JSON/],
  ] as const;
  for (const [job, message] of cases) assert.match(await post(job), message);
  assert.match(await answer("/jobs/none"), /^404 There is no job none/);
  assert.match(await answer("/jobs"), /^405/);

  await platform.run({ from: "a.wav", to: "b.flac", overwrite: true });
  assert.deepEqual(await (await platform.get("b.flac")).bytes(), encode(short));
});

Deno.test("The task gives the command's file, and leaves none when it fails", () => {
  using dir = tempDir();
  Deno.writeFileSync(dir.file("in.wav"), short);
  const task = (...args: string[]) =>
    attempt(Deno.execPath(), ["task", "-c", `${ROOT}/deno.json`, "workflow", ...args], {
      cwd: dir.path,
      env: { INIT_CWD: dir.path },
    });
  const { code, stderr } = task(
    "in.wav",
    "out.flac",
    "--level=8",
    '--options={"rangeBytes":50000}',
  );
  assert.equal(code, 0, stderr);
  assert.match(stderr, /Encoded \d and hashed \d of 4 ranges/);
  const command = ["run", "-A", `${ROOT}/src/cli/flac.ts`, "-8", "in.wav"];
  run(Deno.execPath(), command, { cwd: dir.path });
  assert.deepEqual(Deno.readFileSync(dir.file("out.flac")), Deno.readFileSync(dir.file("in.flac")));

  assert.match(task("in.wav", "out.flac").stderr, /exists: give --force/);
  assert.match(task("in.wav", "in.wav", "-f").stderr, /The output is the input/);
  assert.match(task("in.flac", "again.flac").stderr, /is FLAC already/);
  const failed = task("in.wav", "again.flac", '--options={"blockSize":16}');
  assert.deepEqual([failed.code, /cannot have "blockSize"/.test(failed.stderr)], [1, true]);
  assert.doesNotMatch(failed.stderr, /Copied/);
  assert.match(task("in.wav", "no/out.flac").stderr, /no does not exist/);
  assert.deepEqual(readdirSync(dir.path).sort(), ["in.flac", "in.wav", "out.flac"]);
});
