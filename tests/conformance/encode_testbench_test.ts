import assert from "node:assert/strict";
import { basename } from "node:path";
import { encodeTo } from "../../mod.ts";
import { wav as wavOf } from "../support/containers.ts";
import { assertFlacDecodes, ffmpegHashes } from "../support/judges.ts";
import { chunked, md5 } from "../support/streams.ts";
import { run, tempDir, testbenchFiles } from "../support/tools.ts";

const CHANGES_FORMAT = /changing|increasing number/;
const LACKS_METADATA = /file starting/;

/** Has `flac` decode a file into a WAV, and tells the MD5 of its audio. */
function decode(path: string, output: string) {
  if (!LACKS_METADATA.test(path)) {
    run("flac", ["-s", "-d", "-o", output, path]);
    return new TextDecoder().decode(run("metaflac", ["--show-md5sum", path])).trim();
  }
  // For these, which are 16-bit mono, flac 1.4 writes a damaged WAV.
  const raw = ["--force-raw-format", "--endian=little", "--sign=signed"];
  const pcm = run("flac", ["-s", "-d", "-F", "-c", ...raw, path]);
  Deno.writeFileSync(output, wavOf(pcm, { rate: 44100 }));
  return md5(pcm);
}

for (const original of testbenchFiles().filter((path) => !CHANGES_FORMAT.test(path))) {
  Deno.test(`Levels 0, 5 and 8 keep every sample of ${basename(original)}`, async () => {
    using dir = tempDir();
    const wav = dir.file("in.wav");
    const md5 = decode(original, wav);
    const input = await Deno.readFile(wav);
    const paths = [];
    let depth = 0;
    for (const level of [0, 5, 8]) {
      paths.push(dir.file(`${level}.flac`));
      using file = await Deno.create(paths.at(-1)!);
      depth = (await encodeTo(chunked(input), file, { level })).streamInfo.bitsPerSample;
    }
    assertFlacDecodes(paths.map((path) => ({ path, md5 })));

    // Debian 12's ffmpeg cannot decode 32-bit FLAC.
    if (depth === 32) return;
    const [expected, ...hashes] = ffmpegHashes([wav, ...paths]);
    assert.deepEqual(hashes, [expected, expected, expected]);
  });
}
