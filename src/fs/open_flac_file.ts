import type { FlacInputOptions } from "../decode/flac_info.ts";
import { checkOptions, isSignal } from "../format/arguments.ts";
import { FLAC_INPUT_CHECKS } from "../output/decode_options.ts";
import { type FlacReader, openFlac } from "../output/open_flac.ts";
import { sourceChanged } from "../streams/seekable_source.ts";
import { fs, nodePath } from "./builtins.ts";
import { isSameVersion, pathOf } from "./paths.ts";

/**
 * `openFlac` for a path. The file is open only during each read, so there is nothing to close; a
 * read after it has changed is a `FlacError` with the code `source_changed`.
 *
 * @example
 * ```ts
 * import { openFlacFile } from "@flacstream/flacstream/fs";
 *
 * async function firstSecond(path: string) {
 *   const reader = await openFlacFile(path);
 *   return reader.read({ end: reader.format.sampleRate });
 * }
 * ```
 */
export async function openFlacFile(
  path: string | URL,
  options: FlacInputOptions & { signal?: AbortSignal } = {},
): Promise<FlacReader> {
  checkOptions(options, { ...FLAC_INPUT_CHECKS, signal: isSignal });
  const absolute = nodePath.resolve(pathOf(path));
  const first = await fs.stat(absolute);
  if (!first.isFile()) {
    throw new TypeError("The path is not of a regular file: use FlacDecoderStream to read a pipe");
  }
  const read = async (position: number, length: number): Promise<Uint8Array> => {
    const file = await fs.open(absolute, "r");
    try {
      const bytes = new Uint8Array(length);
      const { bytesRead } = await file.read(bytes, 0, length, position);
      if (isSameVersion(await file.stat(), first)) return bytes.subarray(0, bytesRead);
      throw sourceChanged("file", position);
    } finally {
      await file.close();
    }
  };
  return await openFlac({ size: first.size, read }, options);
}
