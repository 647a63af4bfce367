/** What other programs make of our output. */
import assert from "node:assert/strict";
import { run } from "./tools.ts";

function lines(program: string, args: string[]) {
  return new TextDecoder().decode(run(program, args)).split("\n").filter(Boolean);
}

/** Asserts that `flac` decodes each file to the audio with the given MD5. */
export function assertFlacDecodes(files: { path: string; md5: string }[]) {
  const paths = files.map(({ path }) => path);
  // `-t` compares the audio with STREAMINFO's MD5, and metaflac shows which MD5 that is.
  run("flac", ["-s", "-t", ...paths]);
  assert.deepEqual(
    lines("metaflac", ["--with-filename", "--show-md5sum", ...paths]),
    files.map(({ path, md5 }) => `${path}:${md5}`),
  );
}

/** The MD5 of each file's samples as ffmpeg decodes them, high in 32 little-endian bits. */
export function ffmpegHashes(paths: string[]) {
  const inputs = paths.flatMap((path) => ["-err_detect", "crccheck+explode", "-i", path]);
  const maps = paths.flatMap((_, index) => ["-map", `${index}:a`]);
  const output = ["-c:a", "pcm_s32le", "-f", "streamhash", "-hash", "md5", "-"];
  return lines("ffmpeg", ["-v", "error", "-xerror", ...inputs, ...maps, ...output])
    .map((line) => line.split("=")[1]);
}

/** The frames of a file, by `flac -a`, with the text of their subframes. */
export function analyzedFrames(path: string) {
  const text = new TextDecoder().decode(run("flac", ["-s", "-a", "-c", path]));
  let samples = 0;
  return text.split(/^(?=frame=)/m).filter(Boolean).map((text) => {
    const field = (name: string) => Number(text.match(`\t${name}=(\\d+)`)![1]);
    const sample = samples, blockSize = field("blocksize");
    samples += blockSize;
    return { sample, blockSize, offset: field("offset"), byteLength: field("bits") / 8, text };
  });
}

/** What `metaflac --list` prints, line by line. */
export function listed(path: string) {
  return lines("metaflac", ["--list", path]);
}
