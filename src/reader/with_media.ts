/** How the entry points put the `media` option before their reader. */
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import type { PacedWork } from "../streams/paced_stream.ts";
import type { EncoderInput } from "./encoder_input.ts";
import type { MediaReader, ReaderOptions } from "./read_options.ts";

/** The inside of a {@linkcode MediaReader}. */
export interface MediaFront extends MediaReader {
  /** Whether an input is a media file, and not one that the reader takes by itself. */
  isMedia(input: ByteQueue): Parser<boolean>;
  /**
   * Gives `work` the audio track of an input that is a media file, and any other input as it is.
   * The track is read from the `file` of the options, if they have one.
   */
  before<Output>(
    work: PacedWork<EncoderInput, Output>,
    options: ReaderOptions,
  ): PacedWork<EncoderInput, Output>;
}

/** `work` behind the media reader, if the options have one. */
export function withMedia<Output>(
  work: PacedWork<EncoderInput, Output>,
  options: ReaderOptions,
): PacedWork<EncoderInput, Output> {
  return (options.media as MediaFront | undefined)?.before(work, options) ?? work;
}
