import { inputNeeded } from "../convert/converted_range.ts";
import type { Frame } from "../decode/flac_event.ts";
import type { FlacInputOptions } from "../decode/flac_info.ts";
import { checkOptions, isSignal } from "../format/arguments.ts";
import type { AudioFormat } from "../format/audio_format.ts";
import type { StreamInfo } from "../format/stream_info.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import {
  checkRangeOptions,
  FLAC_INPUT_CHECKS,
  OUTPUT_CHECKS,
  type OutputOptions,
  RANGE_CHECKS,
  type RangeOptions,
} from "./decode_options.ts";
import { DecoderCore, flacReading, type Renderer } from "./decoder_core.ts";
import { sampleRenderer } from "./flac_sample_stream.ts";
import { PcmRenderer } from "./pcm_renderer.ts";
import {
  SAMPLE_CHECKS,
  type SampleBlock,
  type SampleOptions,
  type SampleTypes,
} from "./sample_block.ts";
import type { LocalSource } from "../streams/seekable_source.ts";
import { type ByteSource, parseAt } from "../seek/byte_source.ts";
import { HTTP_CHECKS, type HttpOptions } from "../seek/http_source.ts";
import { openResource } from "../seek/open_resource.ts";
import { type Route, routeTo } from "../seek/route.ts";
import { readInfo, type Survey, surveyStream } from "../seek/survey_stream.ts";

/**
 * Random access to the audio of one resource. Reads may overlap in time. A reader holds nothing
 * open between them, so there is nothing to close.
 */
export interface FlacReader {
  /** The format of the audio at its start. */
  readonly format: AudioFormat;
  /** Missing if the resource has frames and no metadata. Of a chain, it is the first link's. */
  readonly streamInfo: StreamInfo | undefined;
  /** Decodes a range of samples to WAV, or to what `output` names. */
  read(options?: RangeOptions & OutputOptions): ReadableStream<Uint8Array<ArrayBuffer>>;
  /** Decodes a range of samples to blocks, an array for each channel. */
  readSamples<Type extends keyof SampleTypes = "int32">(
    options?: RangeOptions & SampleOptions<Type>,
  ): ReadableStream<SampleBlock<Type>>;
  /** Gives each frame that a range touches as it is stored, once it has passed its checks. */
  readFrames(options?: Pick<RangeOptions, "start" | "end">): ReadableStream<CodedFrame>;
  /** Fetches all metadata blocks. Opening the resource jumps over large pictures. */
  readMetadata(): Promise<MetadataBlock[]>;
}

/** One frame of FLAC, which can be copied into another container without being coded again. */
export interface CodedFrame {
  /** The position of its first sample in the stream. */
  firstSample: number;
  /** The samples in it. */
  sampleCount: number;
  /** All of it, from the sync code to the CRC-16. */
  bytes: Uint8Array<ArrayBuffer>;
}

const FRAME_RENDERER: Renderer<CodedFrame> = {
  render({ whole }): CodedFrame[] {
    const { sample, format, bytes } = whole as Frame;
    return [{ firstSample: sample, sampleCount: format.blockSize, bytes: bytes.slice() }];
  },
};

/** The options of {@linkcode openFlac}. */
export interface OpenFlacOptions extends FlacInputOptions, HttpOptions {
  /** Stops the opening, and every read of the reader. To stop one read, cancel its stream. */
  signal?: AbortSignal;
}

/**
 * Opens FLAC for reads that are exact to the sample. A string is a URL, and is read by Range
 * requests. A seek uses the seek table if there is one, but does not need it or trust it.
 *
 * Ogg FLAC is searched by its pages. Frames without metadata, and a server that ignores Range, give
 * the same samples, but each read decodes from the start.
 *
 * @example
 * ```ts
 * import { encode, openFlac } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const reader = await openFlac(new Blob([encode(new Uint8Array(160000), { format })]));
 *
 * const { sampleRate } = reader.format;
 * const second = reader.read({ start: 3 * sampleRate, end: 4 * sampleRate, output: "raw" });
 * console.log((await new Response(second).arrayBuffer()).byteLength); // 16000
 * ```
 */
export async function openFlac(
  resource: string | URL | LocalSource,
  options: OpenFlacOptions = {},
): Promise<FlacReader> {
  checkOptions(options, { ...HTTP_CHECKS, signal: isSignal, ...FLAC_INPUT_CHECKS });
  const { fetch, headers, retries, signal = new AbortController().signal, ...input } = options;
  signal.throwIfAborted();
  const source = await openResource(resource, { fetch, headers, retries, signal });
  const survey = await surveyStream(source, { options: input, signal });

  return {
    format: survey.info.format,
    streamInfo: survey.info.streamInfo,
    read(range: RangeOptions & OutputOptions = {}): ReadableStream<Uint8Array<ArrayBuffer>> {
      checkRangeOptions(range, { ...RANGE_CHECKS, ...OUTPUT_CHECKS });
      const options = { ...input, ...range };
      // Foreign metadata is among the blocks that were jumped over, and is of the whole file
      // anyway.
      const whole = range.output === "original" ? { info: survey.info } : survey;
      const renderer = new PcmRenderer(options, false) as Renderer<Uint8Array<ArrayBuffer>>;
      return readRange(renderer, { source, survey: whole, options, signal });
    },
    readSamples<Type extends keyof SampleTypes>(
      range: RangeOptions & SampleOptions<Type> = {},
    ): ReadableStream<SampleBlock<Type>> {
      checkRangeOptions(range, { ...RANGE_CHECKS, ...SAMPLE_CHECKS });
      const options = { ...input, ...range };
      return readRange(sampleRenderer(range.sampleType), { source, survey, options, signal });
    },
    readFrames(range: Pick<RangeOptions, "start" | "end"> = {}): ReadableStream<CodedFrame> {
      checkRangeOptions(range, { start: RANGE_CHECKS.start, end: RANGE_CHECKS.end });
      const options = { ...input, ...range };
      return readRange(FRAME_RENDERER, { source, survey, options, signal });
    },
    async readMetadata(): Promise<MetadataBlock[]> {
      const quiet = { ...input, onWarning: undefined };
      const info = await parseAt((bytes) => readInfo(bytes, quiet), { source, start: 0, signal });
      return info.metadata;
    },
  };
}

interface RangeContext {
  source: ByteSource;
  survey: Survey;
  options: FlacInputOptions & RangeOptions & Pick<OutputOptions, "to">;
  signal: AbortSignal | undefined;
}

/** A stream that seeks when it is first read, and decodes no faster than it is read. */
function readRange<Output>(
  renderer: Renderer<Output>,
  context: RangeContext,
): ReadableStream<Output> {
  const cancelled = new AbortController();
  const signal = context.signal ? eitherOf(cancelled, context.signal) : cancelled.signal;
  const outputs = decodeRange(renderer, { ...context, signal });
  return new ReadableStream<Output>({
    async pull(controller: ReadableStreamDefaultController<Output>): Promise<void> {
      if (signal.aborted) await outputs.throw(signal.reason);
      const { done, value } = await outputs.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    async cancel(reason: unknown): Promise<void> {
      // The abort ends a request that is in progress, behind which `return` would wait.
      cancelled.abort(reason);
      await outputs.return(undefined);
    },
  }, { highWaterMark: 0 });
}

/** A signal for both. Browsers got `AbortSignal.any` a year after all else that is needed here. */
function eitherOf(own: AbortController, other: AbortSignal): AbortSignal {
  if (AbortSignal.any) return AbortSignal.any([own.signal, other]);
  if (other.aborted) own.abort(other.reason);
  other.addEventListener("abort", () => own.abort(other.reason), { signal: own.signal });
  return own.signal;
}

async function* decodeRange<Output>(
  renderer: Renderer<Output>,
  { source, survey, options, signal }: RangeContext & { signal: AbortSignal },
): AsyncGenerator<Output> {
  const range = { start: options.start ?? 0, end: options.end ?? Infinity };
  const needed = inputNeeded(range, survey.info.format, options.to);
  const route = await routeTo(needed, { source, survey, signal, isConverted: !!options.to });
  yield* decodeRoute(renderer, route, options);
}

/** Decodes the bytes of a route, and reads no more of them than the range needs. */
export async function* decodeRoute<Output>(
  renderer: Renderer<Output>,
  { chunks, reading }: Route,
  options: RangeContext["options"] = {},
): AsyncGenerator<Output> {
  const core = new DecoderCore(renderer, flacReading({ ...options, ...reading }));
  for await (const chunk of chunks) {
    yield* core.push(chunk);
    if (core.done) return;
  }
  yield* core.finish();
}
