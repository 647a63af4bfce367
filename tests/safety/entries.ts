/** Every public way to read a stream of FLAC to its end. */
import {
  BlockAnalyzer,
  decodeTo,
  encodeTo,
  finalizeMetadata,
  FlacDecoderStream,
  FlacEncoderStream,
  FlacInspectorStream,
  FlacRetagStream,
  FlacSampleStream,
  FrameWriter,
  type Limits,
  PcmChunker,
  readMetadata,
  SubframeEncoder,
} from "../../mod.ts";

type Options = { limits?: Limits; signal?: AbortSignal };
type Entry = (source: ReadableStream<Uint8Array>, options: Options) => Promise<unknown>;

function through<T>(create: (options: Options) => TransformStream<Uint8Array, T>): Entry {
  return async (source, { limits, signal }) => {
    const stream = create({ limits });
    // Unlike pipeThrough, this tells when the source has been let go.
    const ends = [
      source.pipeTo(stream.writable, { signal }),
      stream.readable.pipeTo(new WritableStream()),
    ];
    await Promise.allSettled(ends);
    await ends[1];
  };
}

function stages(options: Options) {
  const { readable, writable } = new PcmChunker(options);
  const flac = readable.pipeThrough(new BlockAnalyzer(options)).pipeThrough(new SubframeEncoder())
    .pipeThrough(new FrameWriter(options));
  return { readable: flac, writable };
}

/** These search for the start of the stream, and read Ogg. */
export const DECODERS: Record<string, Entry> = {
  FlacDecoderStream: through((options) => new FlacDecoderStream(options)),
  FlacSampleStream: through((options) => new FlacSampleStream(options)),
  FlacInspectorStream: through((options) => new FlacInspectorStream(options)),
  decodeTo: (source, options) => decodeTo(source, new WritableStream(), options),
};

export const RECOVERERS: Record<string, Entry> = {
  recovery: through((options) => new FlacDecoderStream({ ...options, recover: true })),
};

/** These read Ogg too. */
export const ENCODERS: Record<string, Entry> = {
  FlacEncoderStream: through((options) => new FlacEncoderStream(options)),
  encodeTo: (source, options) => encodeTo(source, new WritableStream(), options),
  "the four stages": through(stages),
};

export const FINALIZERS: Record<string, Entry> = { finalizeMetadata };

/** These look at no frame. */
export const TAGGERS: Record<string, Entry> = {
  readMetadata,
  FlacRetagStream: through((options) => new FlacRetagStream(options)),
};
