/**
 * The program of each file in package.json's `bin`. It sets Node up, and then runs the command's
 * bundle, which is a file of its own because Node caches only code that is loaded after it is asked.
 */
import { thisThread } from "../src/cli/shared/threads.ts";

/** `bundle_commands.ts` defines this. */
declare const COMMAND: string;
declare const __dirname: string, __filename: string;
declare function require(path: string): (entryUrl: string) => Promise<void>;

const { versions } = process;
const IS_NODE = !versions.bun && !versions.deno;

/** Two settings of Node 20's V8, which hold for all threads. To load the means takes 5 ms. */
const V8_FLAGS = [
  // It optimizes the code that runs once a frame anew for each file, which costs several times what
  // it saves. Loops over samples still use up this budget at once.
  "--interrupt-budget=4000000",
  // It doubles the young generation from time to time, however little of that is alive.
  "--semi-space-growth-factor=1",
];
const LONG_MILLISECONDS = 300;

function tuneForLongWork(): void {
  for (const flag of V8_FLAGS) process.getBuiltinModule("node:v8").setFlagsFromString(flag);
}

if (IS_NODE && versions.v8.startsWith("11.3.")) {
  if (thisThread()) tuneForLongWork();
  else {process.getBuiltinModule("node:timers").setTimeout(tuneForLongWork, LONG_MILLISECONDS)
      .unref();}
}

// From Node 22.8 on. It checks what it reads back, and does without if it cannot write.
process.getBuiltinModule("node:module").enableCompileCache?.();

const entryUrl = process.getBuiltinModule("node:url").pathToFileURL(__filename).href;
require(`${__dirname}/${COMMAND}.bundle.cjs`)(entryUrl);
