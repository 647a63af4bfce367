import assert from "node:assert/strict";
import { join } from "node:path";
import { main } from "../../../src/cli/flac/main.ts";
import { runInProcess } from "../../support/command.ts";
import { ROOT } from "../../support/tools.ts";
import { testThreads } from "./thread_cases.ts";
import { cdWav, workspace } from "./workspace.ts";

const ENTRY = join(ROOT, "src/cli/flac.ts");

testThreads("Deno", () => [Deno.execPath(), "run", "-A", ENTRY]);

Deno.test("Inputs that could meet at a file are done in turn", async () => {
  const song = cdWav(new Uint8Array(2200_000));
  using files = workspace({ "a.wav": song, "A.wave": song, "b.wav": song });
  Deno.mkdirSync(files.file("other"));
  Deno.writeFileSync(files.file("other/a.wav"), song);
  Deno.symlinkSync(files.file("a.wav"), files.file("link.wav"));
  const Real = Worker;
  const threadsFor = async (line: string) => {
    let started = 0;
    globalThis.Worker = class {
      constructor() {
        started++;
        throw new Error("A thread that cannot start holds up nothing");
      }
    } as never;
    const args = `-0fj2 ${line}`.replaceAll("@", `${files.path}/`).split(" ");
    const entry = `file://${ENTRY}`;
    const { code } = await runInProcess(
      (args, terminal) => main(args, { ...terminal, entry }),
      args,
    )
      .finally(() => globalThis.Worker = Real);
    assert.equal(code, 0, line);
    return started;
  };
  for (const line of ["@a.wav @b.wav", "@a.wav @other/a.wav"]) {
    assert.equal(await threadsFor(line), 1, line);
  }
  const tied = [
    "@a.wav @A.wave",
    "@a.wav @other/../a.wav",
    "@a.wav @link.wav",
    "-c @a.wav @b.wav",
    "--sector-align @a.wav @b.wav",
  ];
  for (const line of tied) assert.equal(await threadsFor(line), 0, line);
  assert.equal(await threadsFor("--delete-input-file @a.wav @b.wav"), 1);
});
