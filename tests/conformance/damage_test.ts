import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { decode, FlacError, FlacInspectorStream, readMetadata, writeMetadata } from "../../mod.ts";
import { UNKNOWN_MD5 } from "../../src/format/stream_info.ts";
import { concat } from "../../src/streams/bytes.ts";
import { Random } from "../../tools/fuzz/random.ts";
import { chunked } from "../support/streams.ts";
import { run, testbenchFiles } from "../support/tools.ts";

const TRIALS = 10_000;
/** Of each file, so that ten thousand decodes take seconds. */
const SAMPLES = 20_000;

/**
 * The first frames of a real file, and `flac`'s audio of them. The stream states its length and no
 * MD5, so that each frame must be defended by its own checks.
 */
async function excerptOf(path: string) {
  const file = Deno.readFileSync(path);
  const { streamInfo, audioOffset } = await readMetadata(file);
  const frames = await Array.fromAsync(
    chunked(file).pipeThrough(new FlacInspectorStream({ end: SAMPLES })),
  );
  const last = frames.at(-1)!, totalSamples = last.firstSample + last.header.blockSize;
  const head = writeMetadata([{
    type: "streaminfo",
    ...streamInfo,
    totalSamples,
    md5: UNKNOWN_MD5,
  }]);
  const flac = concat([head, file.subarray(audioOffset, last.offset + last.byteLength)]);
  const raw = ["--force-raw-format", "--endian=little", "--sign=signed"];
  const pcm = run("flac", ["-dcs", ...raw, "-"], { input: flac });
  const starts = frames.map(({ offset }) => offset - audioOffset + head.length);
  return { path, flac, pcm, starts };
}

function damage({ flac, starts }: { flac: Uint8Array; starts: number[] }, random: Random) {
  // Headers and the joins between frames are few bytes, and deserve more than their share.
  const near = random.pick(starts) + random.between(-2, 12);
  const anywhere = random.between(starts[0], flac.length - 1);
  const at = Math.max(starts[0], Math.min(random.oneIn(3) ? near : anywhere, flac.length - 1));
  if (random.oneIn(5)) return { what: `cut at ${at}`, input: flac.subarray(0, at) };
  const input = flac.slice(), bit = random.below(8);
  input[at] ^= 1 << bit;
  return { what: `bit ${bit} of byte ${at}`, input };
}

Deno.test("No bit flip or truncation in a real file's frames gives wrong audio", async () => {
  const excerpts: Awaited<ReturnType<typeof excerptOf>>[] = [];
  for (const path of testbenchFiles(["subset"])) {
    // flac writes raw samples only of whole bytes.
    const { streamInfo } = await readMetadata(Deno.readFileSync(path));
    if (streamInfo.bitsPerSample % 8 === 0) excerpts.push(await excerptOf(path));
  }
  for (const { path, flac, pcm } of excerpts) {
    assert.equal(Buffer.compare(decode(flac, { output: "raw" }), pcm), 0, path);
  }

  const random = new Random(9), counts: Record<string, number> = {};
  for (let trial = 0; trial < TRIALS; trial++) {
    const excerpt = excerpts[trial % excerpts.length];
    const { what, input } = damage(excerpt, random);
    let outcome = "right audio";
    try {
      const pcm = decode(input, { output: "raw" });
      assert.equal(Buffer.compare(pcm, excerpt.pcm), 0, `${excerpt.path}: ${what}`);
    } catch (error) {
      if (!(error instanceof FlacError)) throw error;
      outcome = error.code;
    }
    counts[outcome] = (counts[outcome] ?? 0) + 1;
  }
  console.log(`${excerpts.length} files:`, counts);
  assert(counts.crc_mismatch > 0 && counts.malformed > 0 && counts.truncated > 0);
});
