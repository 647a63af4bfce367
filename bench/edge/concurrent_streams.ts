import { createHash } from "node:crypto";
import { startServer } from "../../tests/support/server.ts";
import { md5 } from "../../tests/support/streams.ts";
import { ROOT } from "../../tests/support/tools.ts";
import { type Corpus, wavHeader } from "../corpora.ts";

const MINUTE_BYTES = 60 * 44100 * 4;
const CHUNK_BYTES = 1 << 16;

/** The MD5 of what `flac` decodes from a stream. */
async function decodedMd5(flac: ReadableStream<Uint8Array>): Promise<string> {
  const args = ["-sdc", "--force-raw-format", "--endian=little", "--sign=signed", "-"];
  const child = new Deno.Command("flac", { args, stdin: "piped", stdout: "piped", stderr: "null" })
    .spawn();
  const hash = createHash("md5");
  const [{ success }] = await Promise.all([
    child.status,
    flac.pipeTo(child.stdin),
    child.stdout.pipeTo(new WritableStream({ write: (pcm) => void hash.update(pcm) })),
  ]);
  if (!success) throw new Error("flac refused a response");
  return hash.digest("hex");
}

/** Sends a different minute of `cd` down each of `count` connections to a server of its own. */
export async function concurrentStreams(
  cd: Corpus,
  count: number,
): Promise<{ peakBytes: number; seconds: number }> {
  const flags = ["--allow-net=127.0.0.1", "--v8-flags=--expose-gc"];
  const args = ["run", ...flags, "bench/edge/measured_server.ts"];
  await using server = await startServer(Deno.execPath(), args, ROOT);
  const allAnswered = Promise.withResolvers<void>();
  let answered = 0;

  async function* upload(pcm: Uint8Array): AsyncGenerator<Uint8Array> {
    yield wavHeader(cd.format, pcm.length);
    for (let at = 0; at < pcm.length; at += CHUNK_BYTES) {
      // No stream gets far until all have begun.
      if (at === 4 * CHUNK_BYTES) await allAnswered.promise;
      yield pcm.subarray(at, at + CHUNK_BYTES);
    }
  }

  const start = performance.now();
  await Promise.all(Array.from({ length: count }, async (_, index) => {
    const from = 4 * Math.floor((cd.pcm.length - MINUTE_BYTES) / 4 * index / count);
    const pcm = cd.pcm.subarray(from, from + MINUTE_BYTES);
    const response = await fetch(server.url, {
      method: "POST",
      body: ReadableStream.from(upload(pcm)),
    });
    if (!response.ok) throw new Error(await response.text());
    if (++answered === count) allAnswered.resolve();
    if (await decodedMd5(response.body!) !== md5(pcm)) throw new Error(`Stream ${index} is wrong`);
  }));
  const seconds = (performance.now() - start) / 1000;
  return { peakBytes: await (await fetch(server.url)).json(), seconds };
}
