/** Runs the stream case that the query names on the request's body, and answers with its outcome. */
import * as library from "@flacstream/flacstream";

const bytesOf = async (stream) => new Uint8Array(await new Response(stream).arrayBuffer());

async function intoMemory(call, source, options) {
  const sink = new library.MemorySink();
  await call(source, sink, options);
  return sink.bytes();
}

/** A stream of `bytes` in pieces of `size`, which then does `end` with its controller. */
function pieces(bytes, size, end = (controller) => controller.close()) {
  let at = 0;
  return new ReadableStream({
    pull: (controller) =>
      at < bytes.length ? controller.enqueue(bytes.slice(at, at += size)) : end(controller),
  });
}

/** Each makes a stream from a request. */
const SOURCES = {
  body: (request) => request.body,
  blob: async (request) => (await request.blob()).stream(),
  pieces: async (request) => pieces(await bytesOf(request.body), 1001),
  whole: async (request) => pieces(await bytesOf(request.body), Infinity),
  failing: async (request) =>
    pieces(await bytesOf(request.body), 1001, (controller) => controller.error(new Error("lost"))),
};

/** Each takes WAV to FLAC. */
export const ENCODERS = {
  FlacEncoderStream: (source) => bytesOf(source.pipeThrough(new library.FlacEncoderStream())),
  encodeTo: (source) => intoMemory(library.encodeTo, source),
  stages: (source) =>
    bytesOf(["PcmChunker", "BlockAnalyzer", "SubframeEncoder", "FrameWriter"]
      .reduce((stream, stage) => stream.pipeThrough(new library[stage]()), source)),
};

/** Each takes FLAC of 16 bits to raw PCM. */
export const DECODERS = {
  FlacDecoderStream: (source) =>
    bytesOf(source.pipeThrough(new library.FlacDecoderStream({ output: "raw" }))),
  decodeTo: (source) => intoMemory(library.decodeTo, source, { output: "raw" }),
  async FlacSampleStream(source) {
    const values = [];
    for await (const { samples } of source.pipeThrough(new library.FlacSampleStream())) {
      samples[0].forEach((_, at) => values.push(...samples.map((channel) => channel[at])));
    }
    return new Uint8Array(Int16Array.from(values).buffer);
  },
};

export default {
  async fetch(request) {
    const query = new URL(request.url).searchParams;
    const run = { ...ENCODERS, ...DECODERS }[query.get("entry")];
    try {
      return new Response(await run(await SOURCES[query.get("source")](request)));
    } catch (error) {
      return new Response(error.code ?? error.message, { status: 400 });
    }
  },
};
