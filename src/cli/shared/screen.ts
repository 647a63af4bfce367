import { ON_DENO, onWindows, syncFs } from "../../fs/builtins.ts";

/** Which of the standard streams a person can see. */
export interface Screens {
  /** Present if a person is watching standard output. */
  outputScreen?: Screen;
  /** Present if a person is watching standard error. */
  errorScreen?: Screen;
}

interface Screen {
  /** The present width. */
  readonly columns: number;
  readonly hasColor: boolean;
}

/** Each is looked for only when asked for, since that has Node load its streams. */
export function processScreens(): Screens {
  return {
    get outputScreen(): Screen | undefined {
      return screenOf("stdout");
    },
    get errorScreen(): Screen | undefined {
      return screenOf("stderr");
    },
  };
}

function screenOf(name: "stdout" | "stderr"): Screen | undefined {
  if (!isTerminal(name)) return undefined;
  return {
    get columns(): number {
      return (ON_DENO ? Deno.consoleSize() : process[name]).columns || 80;
    },
    hasColor: !(ON_DENO ? Deno.noColor : process.env.NO_COLOR),
  };
}

function isTerminal(name: "stdout" | "stderr"): boolean {
  if (ON_DENO) return Deno[name].isTerminal();
  // A pipe or a file shows what it is without Node's streams.
  const mayBe = onWindows() || syncFs.fstatSync(name === "stdout" ? 1 : 2).isCharacterDevice();
  return mayBe && process[name].isTTY;
}
