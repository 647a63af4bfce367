import type { Flag } from "../shared/flag.ts";
import type { Operation, Settings } from "./settings.ts";

/** A flag that asks for an operation. `plan` checks its value, before any file is opened. */
export function operationFlag(
  flag: Omit<Flag<Settings>, "apply"> & { plan(value: string, settings: Settings): Operation },
): Flag<Settings> {
  return {
    ...flag,
    apply(settings, value): void {
      settings.operations.push({ ...flag.plan(value, settings), flag: `--${flag.name}` });
    },
  };
}
