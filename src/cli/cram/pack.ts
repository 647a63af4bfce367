import fs from "node:fs/promises";
import { breachOf } from "../../cram/limits.ts";
import { type CramResult, CramWriter } from "../../cram/writer.ts";
import type { FlacError } from "../../format/error.ts";
import { nodeFiles } from "../../fs/files.ts";
import { clearLeftovers } from "../../fs/leftovers.ts";
import { splitPath } from "../../fs/paths.ts";
import { writeOutput } from "../../fs/with_output_file.ts";
import type { Sink } from "../../streams/sink.ts";
import { CommandError } from "../shared/flags.ts";
import { gather, type Item, systemPath } from "./gather.ts";
import { countOf, explainExisting, type Job, sizeOf } from "./job.ts";

/** Makes an archive that holds everything, or none. */
export async function pack(job: Job): Promise<boolean> {
  const { archive, settings, terminal, display } = job, { signal } = terminal;
  const toStdout = archive === "-";
  if (toStdout && terminal.outputScreen) {
    throw new CommandError("An archive is not for a screen: redirect it, or name a file");
  }
  // First, or what a killed run left in a folder that is packed would be listed and then be gone.
  if (!toStdout) await clearLeftovers(splitPath(archive).folder, { files: nodeFiles });
  const items = await gather(job);
  const write = (sink: Sink): Promise<CramResult> => writeArchive(job, { items, sink });
  const result = toStdout
    ? await write(new WritableStream({ write: (bytes) => terminal.write(bytes) }))
    : await writeOutput(archive, write, { overwrite: settings.force ?? false, signal }).catch(
      explainExisting,
    );

  const { storedBytes, unpackedBytes } = result, name = toStdout ? "standard output" : archive;
  const files = countOf(items.filter(({ isFolder }) => !isFolder).length, "file");
  const ratio = unpackedBytes > 0 ? `, ratio=${(storedBytes / unpackedBytes).toFixed(3)}` : "";
  display.summary(`${name}: packed ${files} of ${unpackedBytes} bytes into ${storedBytes}${ratio}`);
  const breach = breachOf(result);
  if (breach) display.warning(breach, name);
  return true;
}

async function writeArchive(
  job: Job,
  { items, sink }: { items: Item[]; sink: Sink },
): Promise<CramResult> {
  const total = sizeOf(items), draw = job.display.track(job.archive);
  const writer = new CramWriter(sink, {
    ...job.settings.writing,
    signal: job.terminal.signal,
    onProgress: ({ unpackedBytes, storedBytes }) =>
      draw({ fraction: Math.min(1, unpackedBytes / total), ratio: storedBytes / unpackedBytes }),
  });
  for (const { location, path, isFolder, modified, mode } of items) {
    if (isFolder) {
      await writer.addFolder({ path, modified, mode });
      continue;
    }
    const file = await fs.open(systemPath(location), "r");
    try {
      await writer.addFile(file, { path, modified, mode });
    } catch (cause) {
      if ((cause as FlacError).code !== "source_changed") throw cause;
      throw new CommandError(`${location} changed while it was being packed`, { cause });
    } finally {
      await file.close();
    }
  }
  return await writer.close();
}
