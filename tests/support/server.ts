/** Starts a program that prints its loopback URL. `await using` ends it. */
export async function startServer(program: string, args: string[], cwd?: string) {
  const options = { args, cwd, env: { NO_COLOR: "1" }, stdout: "piped", stderr: "piped" } as const;
  const child = new Deno.Command(program, options).spawn();
  const listening = Promise.withResolvers<string>();
  let printed = "", running = true;
  const hear = async (stream: ReadableStream<Uint8Array>) => {
    for await (const bytes of stream) {
      const found = /(http:\/\/127\.0\.0\.1:\d+)\D/.exec(
        printed += new TextDecoder().decode(bytes),
      );
      if (found) listening.resolve(found[1]);
    }
  };
  const ended = Promise.all([hear(child.stdout), hear(child.stderr), child.status]).then(() => {
    running = false;
    listening.reject(new Error(`${program} ended before it listened:\n${printed}`));
  });
  return {
    url: await listening.promise,
    printed: () => printed,
    async [Symbol.asyncDispose]() {
      if (running) child.kill();
      await ended;
    },
  };
}
