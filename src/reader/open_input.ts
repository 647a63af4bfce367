/** Opens any source for the reader, and makes use of one that can seek. */
import { isInstance } from "../format/arguments.ts";
import { openLocalSource } from "../seek/byte_source.ts";
import type { Core } from "../streams/core.ts";
import { deferred } from "../streams/deferred.ts";
import { PacedStream } from "../streams/paced_stream.ts";
import { chunksOf } from "../streams/parse_start.ts";
import { isLocalSource, seekableSource } from "../streams/seekable_source.ts";
import { type OpenSource, openSource, type Source, streamFrom } from "../streams/source.ts";
import { type AudioSource, type EncoderInput, sourceOf, withFormatOf } from "./encoder_input.ts";
import { scanTags } from "./read_input_tags.ts";
import type { ReaderOptions } from "./read_options.ts";
import { seekStart } from "./seek_start.ts";
import { withMedia } from "./with_media.ts";

type InputOptions = ReaderOptions & { signal?: AbortSignal };

/** The bytes to give the reader, and the options with which it takes them. */
interface OpenInput<Options> {
  source: Source;
  options: Promise<Options>;
}

/**
 * A source that can seek has its tags found ahead, is read from near `start`, and lets the media
 * reader go to an index at its end.
 */
export function openInput<Options extends InputOptions>(
  input: AudioSource,
  given: Options,
): OpenInput<Options> {
  const options = withFormatOf(input, { ...given }), source = sourceOf(input, options);
  if (!isLocalSource(source)) return { source, options: Promise.resolve(options) };

  const { signal = new AbortController().signal } = options;
  const opened = (async () => {
    signal.throwIfAborted();
    const file = await seekableSource(source), bytes = await openLocalSource(file);
    const { inputSize = file.size, tagsFromInput, format } = options;
    const tagChunks = options.tagChunks ??
      (tagsFromInput && !format ? await scanTags(file, options) : undefined);
    const whole = { ...options, file, inputSize, tagChunks };
    const { chunks, reading } = await seekStart(bytes, { options: whole, signal });
    return { chunks, options: { ...whole, ...reading } };
  })();
  // A read of the source may never settle.
  const { promise: ready, resolve, reject } = deferred<Options>();
  const stop = (): void => reject(signal.reason);
  signal.addEventListener("abort", stop);
  opened.then(({ options }) => resolve(options), reject)
    .then(() => signal.removeEventListener("abort", stop));
  // Bytes and Blobs have faster streams of their own.
  if (!options.start && "slice" in source) return { source, options: ready };
  const chunks = async function* (): AsyncGenerator<Uint8Array> {
    yield* (await opened).chunks;
  };
  return { source: streamFrom(chunks()), options: ready };
}

/** Runs a core over any source, for callers that pull. Leaving the loop cancels the source. */
export async function* pullThrough<Options extends InputOptions, Event>(
  input: AudioSource,
  given: Options,
  makeCore: (options: Options) => Core<EncoderInput, Event>,
): AsyncGenerator<Event> {
  const { source, options: ready } = openInput(input, given), opened = openSource(source);
  const options = await ready, { signal, inputSize = opened.size } = options;
  const core = makeCore({ ...options, inputSize });
  for await (const chunk of chunksOf(behindMedia(opened, options), signal)) {
    for (const event of core.push(chunk)) {
      signal?.throwIfAborted();
      yield event;
    }
    if (core.done) break;
  }
  yield* core.finish();
}

/** The source's chunks or, if it is a media file, those of its track. */
function behindMedia(opened: OpenSource, options: ReaderOptions): OpenSource {
  if (!options.media || options.format || opened.error) return opened;
  const front = new PacedStream(withMedia<Uint8Array>({
    // A copy, since the pipe reads ahead and the source may reuse its buffer.
    write: async (chunk, emit) =>
      await emit(isInstance(chunk, Uint8Array) ? new Uint8Array(chunk) : chunk as never),
    close: () => Promise.resolve(),
  }, options));
  return { stream: opened.stream.pipeThrough(front) };
}
