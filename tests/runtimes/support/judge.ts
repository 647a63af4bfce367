import { run, tempDir } from "../../support/tools.ts";

/** Has `flac` test a file and decode it, and gives the PCM and what `metaflac` lists. */
export function judge(flac: Uint8Array) {
  using dir = tempDir();
  const path = dir.file("judged.flac");
  Deno.writeFileSync(path, flac);
  run("flac", ["-s", "-t", path]);
  const raw = ["--force-raw-format", "--endian=little", "--sign=signed"];
  return {
    pcm: run("flac", ["-sdc", ...raw, path]),
    listing: new TextDecoder().decode(run("metaflac", ["--list", path])),
  };
}
