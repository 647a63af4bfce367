import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { attempt, tempDir } from "./tools.ts";

const SPY = fileURLToPath(new URL("thread_spy.js", import.meta.url));

/**
 * Runs a command that must succeed in silence, and in which another thread must do some of the
 * work. `command` is a runtime, its flags, and then the entry file.
 */
export function runOnThreads(
  command: string[],
  args: string[],
  { cwd, env }: { cwd: string; env?: Record<string, string> },
) {
  using dir = tempDir();
  const [runtime, ...flags] = command.toSpliced(-1, 0, "--import", SPY), log = dir.file("log");
  const { code, stderr } = attempt(runtime, [...flags, ...args], {
    cwd,
    env: { ...env, THREAD_LOG: log },
  });
  assert.deepEqual([code, stderr], [0, ""]);
  assert.ok(existsSync(log), `No other thread did any work for ${[...command, ...args].join(" ")}`);
}
