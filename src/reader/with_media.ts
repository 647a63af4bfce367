/** How the entry points put the `media` option before their reader. */
import { isInstance } from "../format/arguments.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { PacedStream, type PacedWork } from "../streams/paced_stream.ts";
import { chunksOf } from "../streams/parse_start.ts";
import type { OpenSource, Source } from "../streams/source.ts";
import type { EncoderInput } from "./encoder_input.ts";
import type { MediaReader, ReaderOptions } from "./read_options.ts";

/** The inside of a {@linkcode MediaReader}. */
export interface MediaFront extends MediaReader {
  /** Whether an input is a media file, and not one that the reader takes by itself. */
  isMedia(input: ByteQueue): Parser<boolean>;
  /**
   * Gives `work` the audio track of an input that is a media file, and any other input as it is.
   * If `source` can seek, the track is read from there.
   */
  before<Output>(
    work: PacedWork<EncoderInput, Output>,
    context: { options: ReaderOptions; source?: unknown },
  ): PacedWork<EncoderInput, Output>;
}

/** `work` behind the media reader, if the options have one. */
export function withMedia<Output>(
  work: PacedWork<EncoderInput, Output>,
  options: ReaderOptions,
  source?: unknown,
): PacedWork<EncoderInput, Output> {
  return (options.media as MediaFront | undefined)?.before(work, { options, source }) ?? work;
}

/** What to give the reader, for callers that pull: the source's chunks, or those of its track. */
export function inputChunks(
  opened: OpenSource,
  { options, source }: { options: ReaderOptions & { signal?: AbortSignal }; source: Source },
): AsyncGenerator<EncoderInput> {
  if (!options.media || options.format || opened.error) return chunksOf(opened, options.signal);
  const front = new PacedStream(withMedia<Uint8Array>(
    {
      // A pipe reads ahead, and the chunks of a source may be on loan.
      write: async (chunk, emit) =>
        await emit(isInstance(chunk, Uint8Array) ? new Uint8Array(chunk) : chunk as never),
      close: () => Promise.resolve(),
    },
    options,
    source,
  ));
  return chunksOf({ stream: opened.stream.pipeThrough(front) }, options.signal);
}
