import process from "node:process";
import type { Terminal } from "../shared/terminal.ts";
import type { Console, Screen } from "./console.ts";

/** The console of this process. */
export function processConsole(terminal: Terminal): Console {
  return {
    ...terminal,
    descriptors: { input: 0, output: 1 },
    outputScreen: screenOf(process.stdout),
    errorScreen: screenOf(process.stderr),
  };
}

function screenOf(stream: { isTTY?: boolean; columns?: number }): Screen | undefined {
  if (!stream.isTTY) return undefined;
  return {
    get columns(): number {
      return stream.columns || 80;
    },
    // No other variable is asked for, since Deno would want a permission for it.
    hasColor: !process.env.NO_COLOR,
  };
}
