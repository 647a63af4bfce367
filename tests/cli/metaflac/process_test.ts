/** The command as a process of its own. */
import assert from "node:assert/strict";
import { readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bytesOf } from "../../support/containers.ts";
import { metadata, picture, STREAMINFO } from "../../support/metadata.ts";
import { attempt, limitingFiles, ROOT, tempDir } from "../../support/tools.ts";

const ENTRY = join(ROOT, "src/cli/metaflac.ts");
const FILE = bytesOf(metadata(STREAMINFO, picture(3, "", new Uint8Array(1_000_000))), "frames");

function workspace() {
  const folder = tempDir();
  writeFileSync(folder.file("a"), FILE);
  return folder;
}

/** Not through node:child_process, which grants a child Deno every permission. */
function start(args: string[], permission = "-A") {
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  const all = ["run", "--no-prompt", permission, ENTRY, ...args];
  const child = new Deno.Command(Deno.execPath(), { args: all, ...pipes }).spawn();
  new Blob(["A=1"]).stream().pipeTo(child.stdin).catch(() => {});
  return child;
}

Deno.test("a missing permission is one line that names the flag to add", async () => {
  using folder = workspace();
  for (const [granted, missing] of [["-W", "read"], ["-R", "write"]]) {
    const { code, stderr } = await start(["--set-tag=A=1", folder.file("a")], granted).output();
    assert.equal(code, 1);
    assert.match(
      new TextDecoder().decode(stderr),
      RegExp(`^flacstream-meta: .* --allow-${missing}\n$`),
    );
  }
});

Deno.test("reading and writing are the only permissions needed", async () => {
  using folder = workspace();
  const args = ["--import-tags-from=-", "--show-tag=A", folder.file("a")];
  const { code, stdout, stderr } = await start(args, "-RW").output();
  assert.deepEqual([code, stdout, stderr.length], [0, bytesOf("A=1\n"), 0]);
});

Deno.test("a closed pipe ends the command quietly", async () => {
  using folder = workspace();
  const child = start(["--list", folder.file("a")]);
  await child.stdout.cancel();
  assert.equal(await new Response(child.stderr).text(), "");
  assert.equal((await child.status).code, 141);
});

Deno.test("a disk that fills during a rewrite leaves the original and nothing else", () => {
  using folder = workspace();
  const script = `${limitingFiles(500 * 512)} exec "$@"`;
  const command = [
    Deno.execPath(),
    "run",
    "-A",
    "--no-code-cache",
    ENTRY,
    "--set-tag=A=1",
    folder.file("a"),
  ];
  const { code, stderr } = attempt("sh", ["-c", script, "sh", ...command]);
  assert.equal(code, 1);
  assert.match(
    stderr,
    /^flacstream-meta: \S+\/a: The file would be larger than the system allows\n$/,
  );
  assert.ok(readFileSync(folder.file("a")).equals(FILE));
  assert.deepEqual(readdirSync(folder.path), ["a"]);
});

Deno.test("Ctrl-C during a rewrite leaves the original and nothing else", async () => {
  using folder = workspace();
  const size = 2 ** 32; // Sparse, and far more than can be copied before the signal arrives.
  truncateSync(folder.file("a"), size);
  const watcher = Deno.watchFs(folder.path);
  const child = start(["--set-tag=A=1", folder.file("a")]);
  const outcome = child.output().finally(() => watcher.close());
  for await (const { kind } of watcher) if (kind === "create") child.kill("SIGINT");
  const { signal, stderr } = await outcome;
  assert.deepEqual([signal, stderr.length], ["SIGINT", 0]);
  assert.deepEqual(readdirSync(folder.path), ["a"]);
  assert.equal(Deno.statSync(folder.file("a")).size, size);
});
