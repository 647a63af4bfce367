import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createPicture } from "../../src/metadata/mod.ts";
import { run, tempDir } from "../support/tools.ts";

Deno.test("createPicture measures the lossy, lossless and extended WebP that ffmpeg writes", () => {
  using folder = tempDir();
  const kinds = [["VP8 ", "yuv420p", "0", 24], ["VP8L", "bgra", "1", 32], [
    "VP8X",
    "yuva420p",
    "0",
    32,
  ]];
  for (const [chunk, format, lossless, depth] of kinds) {
    const path = folder.file(`${chunk}.webp`);
    const source = "-v error -f lavfi -i color=red@0.5:size=300x70,format=rgba -frames:v 1";
    run("ffmpeg", [
      ...`${source} -c:v libwebp -pix_fmt ${format} -lossless ${lossless}`.split(" "),
      path,
    ]);
    const bytes = readFileSync(path);
    assert.equal(bytes.toString("latin1", 12, 16), chunk);
    const picture = createPicture(bytes);
    assert.deepEqual(
      [picture.mediaType, picture.width, picture.height, picture.depth],
      ["image/webp", 300, 70, depth],
    );
  }
});
