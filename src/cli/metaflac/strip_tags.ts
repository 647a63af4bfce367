/** The work of `--remove-foreign-tags`. */
import { findForeignTags, type ForeignTags } from "../../decode/foreign_tags.ts";
import { FlacError } from "../../format/error.ts";
import type { FlacWarning } from "../../format/warning.ts";
import { fileStream } from "../../fs/file_stream.ts";
import type { Original } from "../../fs/replace_metadata.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { parseStart } from "../../streams/parse_start.ts";
import { seekableSource } from "../../streams/seekable_source.ts";
import { CommandError } from "../shared/flags.ts";
import type { Job } from "./job.ts";

/**
 * The tags to remove, if there are any. Damaged audio may look like a tag, so the end of a file is
 * cut only if all that comes before the cut decodes and passes every check.
 */
export async function removableTags(
  { terminal, onWarning }: Job,
  file: Original["file"],
): Promise<ForeignTags | undefined> {
  const source = await seekableSource(file), found = await findForeignTags(source);
  if (found.end === source.size) return found.tags.length > 0 ? found : undefined;

  const { readFlac } = await import("../../decode/read_flac.ts");
  const { withoutRecovery } = await import("../../decode/link.ts");
  const hear = (warning: FlacWarning): void => {
    if (warning.code === "bytes_ignored") onWarning(warning);
  };
  function* decodeAll(input: ByteQueue): Parser {
    yield* input.skip(found.start);
    for (const event of readFlac(input, { onWarning: hear })) if (event === undefined) yield;
  }
  try {
    await parseStart(fileStream(file, found.end), decodeAll, terminal);
  } catch (cause) {
    if (!(cause instanceof FlacError)) throw cause;
    throw new CommandError(
      `No tag was removed, since what looks like one at byte ${found.end} may be damaged audio. ` +
        withoutRecovery(cause).message,
      { cause },
    );
  }
  return found;
}
