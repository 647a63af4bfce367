import type { Command } from "../../src/cli/shared/terminal.ts";
import { concat } from "../../src/streams/bytes.ts";
import { chunked } from "./streams.ts";

/** Runs one of our commands in this process. */
export async function runInProcess(
  command: Command,
  args: string[],
  { input = new Uint8Array(0) }: { input?: Uint8Array } = {},
) {
  const written: Uint8Array[] = [];
  let stderr = "";
  const code = await command(args, {
    stdin: () => chunked(input),
    write: (bytes) => Promise.resolve(void written.push(bytes.slice())),
    writeError: (text) => void (stderr += text),
    signal: new AbortController().signal,
  });
  const stdout = concat(written);
  return { code, stdout, text: new TextDecoder().decode(stdout), stderr };
}
