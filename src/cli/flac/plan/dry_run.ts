/** `--dry-run`: shows the plan, and touches nothing. */
import { encodeUtf8 } from "../../../metadata/utf8.ts";
import { files } from "../../shared/own_files.ts";
import { printable } from "../../shared/reporter.ts";
import { nameOfOutput } from "../display/display.ts";
import { isSplitting, modeOf, type Settings } from "../flags/settings.ts";
import { isUrl, nameOfInput } from "../input/origin.ts";
import type { Command, Task } from "../job.ts";
import { NEEDS_FORCE, OutputExists } from "../output/check_free.ts";
import { idOf } from "../output/proof.ts";

interface Step {
  action: "write" | "replace" | "delete" | "skip" | "tag";
  path: string;
  /** What the step depends on, or the reason for it. */
  remark?: string;
}

/** Tells whether every task could be begun. */
export async function showPlan(
  { settings, console, display }: Command,
  tasks: readonly Task[],
): Promise<boolean> {
  let succeeded = true;
  for (const task of tasks) {
    const input = nameOfInput(task.argument);
    const steps = await stepsOf(settings, task).catch((error) => {
      display.error(error, input);
      succeeded = false;
      return [];
    });
    const lines = steps.map(({ action, path, remark }) =>
      settings.json
        ? JSON.stringify({ input, action, path, remark })
        : printable(`${action} ${nameOfOutput(path)}${remark ? ` (${remark})` : ""}`)
    );
    await console.write(encodeUtf8(lines.map((line) => `${line}\n`).join("")));
  }
  return succeeded;
}

async function stepsOf(settings: Settings, task: Task): Promise<Step[]> {
  const { argument, refusal, skipped, isCopied, made } = task;
  if (refusal) throw new Error(refusal);
  if (skipped) {
    const isTagged = settings.addReplayGain && !isCopied && !isSplitting(settings);
    const tagged = (isTagged ? task.outputs : []).map(({ path }): Step => (
      { action: "tag", path, remark: "unless its whole album has its gains" }
    ));
    return [{ action: "skip", path: nameOfInput(argument), remark: skipped }, ...tagged];
  }
  const inputs = (task.joined ?? [argument]).filter((path) => path !== "-" && !isUrl(path));
  const [input] = await Promise.all(inputs.map((path) => files.stat(path)));

  const steps: Step[] = [];
  let deletes = settings.deleteInput && input?.isFile() && !isCopied &&
    modeOf(settings) !== "analyze";
  for (const { path, doubt } of task.outputs) {
    const old = path === "-" ? undefined : await files.stat(path).catch(() => undefined);
    const replaces = old?.isFile(), isInput = old && input && idOf(old) === idOf(input);
    if (replaces && !doubt && !settings.force && !made?.includes(path)) {
      throw isInput ? new Error(NEEDS_FORCE) : new OutputExists(path);
    }
    const remark = isInput && settings.keepSmaller ? "if that makes it smaller" : doubt ??
      (task.hasMoreParts ? "and the parts after it" : undefined);
    steps.push({ action: replaces ? "replace" : "write", path, remark });
    deletes &&= !isInput;
  }
  const remark = "if its output holds all of it";
  return deletes ? [...steps, { action: "delete", path: argument, remark }] : steps;
}
