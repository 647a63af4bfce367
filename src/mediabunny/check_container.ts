import { checkOptions, integerIn, isSignal } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { findFormat, MATROSKA, MP4 } from "../formats/table.ts";
import { type LocalSource, seekableSource } from "../streams/seekable_source.ts";
import { walkMatroska } from "./matroska/walk.ts";
import { FileSource } from "./media_source.ts";
import { walkBoxes } from "./mp4/boxes.ts";

/**
 * Throws a `FlacError` if an MP4, QuickTime or Matroska file is cut off, or its framing is damaged.
 * mediabunny reads such a file as far as it can, without a word, and no decoder can tell that from
 * a shorter recording. Of MP4 it reads a few bytes a box; of Matroska everything, to check its CRCs.
 *
 * @example
 * ```ts
 * import { checkContainer } from "@flacstream/flacstream/mediabunny";
 * import { ALL_FORMATS, BlobSource, Input } from "mediabunny";
 *
 * async function open(upload: Blob) {
 *   await checkContainer(upload);
 *   return new Input({ source: new BlobSource(upload), formats: ALL_FORMATS });
 * }
 * ```
 */
export async function checkContainer(
  file: LocalSource,
  options: { signal?: AbortSignal } = {},
): Promise<void> {
  checkOptions(options, { signal: isSignal });
  const source = new FileSource(await seekableSource(file), options);
  integerIn(0)(source.size, "The source's size");
  const format = findFormat(await source.read(0, 8));
  if (format !== MP4 && format !== MATROSKA) {
    const message = "The input is not MP4, QuickTime or Matroska";
    throw new FlacError("unknown_format", message, { offset: 0 });
  }
  const onDamage = (error: FlacError): never => {
    throw error;
  };
  const walk = format === MP4
    ? walkBoxes(source)
    : walkMatroska(source, { onDamage, onWarning(): void {} });
  for await (const _ of walk);
}
