/** `--tags-from-input`. */
import { listenForTags, readInputTags } from "../../../reader/read_input_tags.ts";
import { fs } from "../../../fs/builtins.ts";
import type { MetadataBlock } from "../../../metadata/blocks/block.ts";
import type { Job } from "../job.ts";

interface InputTags {
  metadata: MetadataBlock[];
  /** For an input that is no file: passes it on, and warns of tags that follow its audio. */
  watcher?: TransformStream<Uint8Array, Uint8Array>;
}

/** A file gives all its tags. A pipe or URL gives those in its first `headerBytes`. */
export async function openTags(job: Job, headerBytes: number): Promise<InputTags> {
  const { input, settings: { textEncoding } } = job;
  const options = { textEncoding, onWarning: job.warn.bind(job) };
  if (input.origin.path) {
    const file = await fs.open(input.origin.path, "r");
    return { metadata: await readInputTags(file, options).finally(() => file.close()) };
  }
  const early = listenForTags(undefined, options), late = listenForTags(undefined, options);
  early.hear(await input.head(headerBytes));
  const watcher = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output): void {
      late.hear(chunk);
      output.enqueue(chunk);
    },
  });
  return { metadata: early.blocks(), watcher };
}
