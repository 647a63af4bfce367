/** What the splitter needs of the writer of one part, whatever format that writes. */
import type { StreamStart } from "../encode/blocks.ts";
import type { EncodeResult } from "../encode/finalizer/encode_result.ts";
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import type { AudioDescription } from "../formats/input_format.ts";

export type PartResult = Pick<EncodeResult, "header" | "metadata" | "outputBytes">;

/**
 * A part drafts its output before it sends it, and can take a draft back. So it fills a size in
 * bytes, and a cut can move back to a pause. Each `pcm` that it is given starts with the first
 * sample that it has not sent.
 */
export interface Part<Result extends PartResult> {
  /** What to write first. The result of `finish` has what goes over it. */
  readonly firstHeader: Uint8Array;
  /** The samples that it has sent. */
  readonly sampleCount: number;
  /** Those, and the ones that it has drafted. */
  readonly draftedCount: number;
  /** Whether it will take no more. */
  readonly isFull: boolean;
  /** Drafts as much of `pcm` as fits. That is whole blocks, unless the part ends with it. */
  draft(pcm: Uint8Array): void;
  /** Gives the bytes that it has drafted, but none past sample `end`. They may be a view of `pcm`. */
  send(pcm: Uint8Array, end: number): Iterable<Uint8Array>;
  /** Makes the draft end with `pcm`, which is shorter than it is. */
  shortenTo(pcm: Uint8Array): void;
  /** The bytes to write last, which may be none, and what the part has come to. */
  finish(): { trailer: Uint8Array; result: Result };
}

/** `start` describes the part, `audio` the whole input, and `bytes` is the most that it may take. */
export type OpenPart<Result extends PartResult> = (
  start: StreamStart,
  options: EncodeOptions & { audio: AudioDescription; bytes?: number },
) => Part<Result>;
