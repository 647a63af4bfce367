import type { WarningHandler } from "../../format/warning.ts";
import type { PcmLayout } from "../../pcm/pcm_layout.ts";
import { type SeekableSource, sourceChanged } from "../../streams/seekable_source.ts";
import { Aligner, MAX_HELD } from "./aligner.ts";
import { mayLieLow } from "./format_chunk.ts";

/** The samples of a file, and what its header says of them. */
interface Samples {
  layout: PcmLayout;
  /** The position of the first sample. */
  start: number;
  /** The position after the last. */
  end: number;
  /** Whether the header says that they lie high, as an extensible one does. */
  isStated: boolean;
  onWarning?: WarningHandler;
}

const SAMPLES_A_READ = 1 << 14;

/**
 * Where a file's samples lie in their bytes: the verdict that the encoder reaches in reading it from
 * the start, or its error. It reads as far as the first evidence. Where the header's word
 * settles the verdict, it looks for that evidence only so far, and then warns.
 */
export async function findAlignment(
  source: SeekableSource,
  { layout, start, end, ...options }: Samples,
): Promise<"low" | "high"> {
  if (!mayLieLow(layout)) return "high";
  const aligner = new Aligner(layout, options), step = 4 * layout.channels * SAMPLES_A_READ;
  for (let at = start; at < end; at += step) {
    if (aligner.align && !(aligner.isGuessing && at - start < MAX_HELD)) break;
    const length = Math.min(step, end - at), bytes = await source.read(at, length);
    if (bytes.length < length) throw sourceChanged("source", at);
    aligner.push(bytes.subarray(0, length));
  }
  aligner.finish();
  return aligner.align ?? "high";
}
