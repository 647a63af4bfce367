import { spawn } from "node:child_process";

/** Starts a program that prints its loopback URL. `await using` ends it. */
export async function startServer(program: string, args: string[], cwd?: string) {
  const child = spawn(program, args, { cwd, env: { ...Deno.env.toObject(), NO_COLOR: "1" } });
  const closed = new Promise((resolve) => child.on("close", resolve));
  let printed = "";
  const url = await new Promise<string>((resolve, reject) => {
    const hear = (text: Uint8Array) => {
      const found = /(http:\/\/127\.0\.0\.1:\d+)\D/.exec(printed += text);
      if (found) resolve(found[1]);
    };
    child.stdout.on("data", hear);
    child.stderr.on("data", hear);
    child.on("error", reject);
    closed.then(() => reject(new Error(`${program} ended before it listened:\n${printed}`)));
  });
  return {
    url,
    printed: () => printed,
    async [Symbol.asyncDispose]() {
      child.kill();
      await closed;
    },
  };
}
