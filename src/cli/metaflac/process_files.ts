/** Runs the operations on each file and saves it. */
import type { ForeignTags } from "../../decode/foreign_tags.ts";
import { fileStream } from "../../fs/file_stream.ts";
import { readMetadataThrough } from "../../fs/read_file_metadata.ts";
import { type Original, replaceMetadata, type SaveOptions } from "../../fs/replace_metadata.ts";
import { applyEdit } from "../../metadata/edit/apply_edit.ts";
import { findBlock } from "../../metadata/blocks/block.ts";
import {
  type SeekPointRequest,
  SeekTableBuilder,
} from "../../metadata/blocks/seek_table_builder.ts";
import type { Renumberer } from "../../ogg/renumber_pages.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { skipLeader } from "../../metadata/id3v2.ts";
import { parseStart } from "../../streams/parse_start.ts";
import { CommandError } from "../shared/flags.ts";
import { describeForeignTags } from "../shared/foreign_tags.ts";
import { files } from "../shared/own_files.ts";
import { Job, type JobContext } from "./job.ts";
import { removableTags } from "./strip_tags.ts";

/** Does all operations to one file. It is saved once, and only if they all succeed. */
export async function processFile(context: JobContext): Promise<void> {
  const { path, settings, terminal: { signal }, onWarning } = context;
  const runAll = async (job: Job): Promise<void> => {
    for (const operation of settings.operations) await operation.run?.(job);
  };
  if (!settings.operations.some((operation) => operation.edits)) {
    const { metadata } = await readMetadataThrough(path, { onWarning, signal, files });
    return await runAll(new Job(metadata, context));
  }

  const { output, usePadding } = settings;
  let removed: ForeignTags | undefined;
  await replaceMetadata(path, async ({ file, head }) => {
    const job = new Job(head.metadata, context);
    const renumber = settings.finalize ? await finalize(job, file) : undefined;
    await runAll(job);
    if (renumber && job.seekPoints) {
      throw new CommandError("The repair moves the frames: add seek points in a later command");
    }
    if (head.ogg && settings.seekPoints) {
      throw new CommandError(
        "Ogg FLAC has no seek table, and needs none: leave out --add-seekpoint",
      );
    }
    if (job.seekPoints && !head.ogg) {
      await addSeekPoints(job, { requests: job.seekPoints, file, head });
    }
    if (settings.removeForeignTags) removed = await removableTags(job, file);
    if (!job.isChanged && removed) return { span: removed };
    if (!job.isChanged && output === undefined) return undefined;
    const edited = await applyEdit(head, { edit: () => job.blocks, usePadding });
    return { renumber, span: removed, ...edited };
  }, { ...saveOptions(context), onWarning });
  if (removed) context.onNote(`Removed ${describeForeignTags(removed.tags)}`);
}

export function saveOptions({ settings, terminal }: JobContext): SaveOptions {
  const { output, preserveModtime } = settings;
  return {
    outputPath: output,
    preserveModtime: preserveModtime && !output,
    signal: terminal.signal,
  };
}

/** Gives what the audio must pass through, if `--recover` has repaired it. */
async function finalize(job: Job, file: Original["file"]): Promise<Renumberer | undefined> {
  const { finalizeStream } = await import("../../inspect/finalize_metadata.ts");
  const { settings: { recover }, terminal: { signal }, onWarning } = job;
  const options = { recover, onWarning, signal, rewrites: true };
  const { metadata, renumber } = await finalizeStream(fileStream(file), options);
  job.blocks = metadata;
  return renumber;
}

/** Adds points to the seek table, and works out the old ones afresh, by decoding the whole file. */
async function addSeekPoints(
  job: Job,
  { requests, file, head }: Original & { requests: SeekPointRequest[] },
): Promise<void> {
  const { streamInfo } = job;
  if (streamInfo.totalSamples === 0) {
    throw new CommandError(
      "Seek points need the length of the audio, which is not stated: add --finalize",
    );
  }
  const old = findBlock(job.blocks, "seektable");
  const kept = old?.points.map(({ sample }) => ({ sample })) ?? [];
  const placeholders = old?.placeholders ?? 0;
  const table = new SeekTableBuilder([...kept, { placeholders }, ...requests], streamInfo);
  const { readFlac } = await import("../../decode/read_flac.ts");
  await parseStart(fileStream(file), function* (input: ByteQueue): Parser {
    let offset = head.audioOffset;
    yield* skipLeader(input);
    for (const event of readFlac(input, {})) {
      if (event === undefined) yield;
      else if (event.type === "frame") {
        if (event.offset !== offset) {
          throw new CommandError(`Byte ${offset} starts no frame, so seek points would be wrong`);
        }
        offset += event.bytes.length;
        table.add({ byteLength: event.bytes.length, blockSize: event.format.blockSize });
      }
    }
  }, job.terminal);
  if (old) job.put(table.build(), old);
  else job.blocks = [streamInfo, table.build(), ...job.blocks.slice(1)];
}
