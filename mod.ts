/**
 * A streaming FLAC encoder, decoder and tag editor, made of web-standard streams.
 *
 * Each direction has a stream, a call that fills a sink, and a call that works in memory:
 * {@linkcode FlacEncoderStream}, {@linkcode encodeTo} and {@linkcode encode};
 * {@linkcode FlacDecoderStream}, {@linkcode decodeTo} and {@linkcode decode}. {@linkcode openFlac}
 * seeks. Bad data throws a {@linkcode FlacError}, and bad arguments a `TypeError` or `RangeError`.
 *
 * @example
 * ```ts
 * import { FlacDecoderStream, FlacEncoderStream } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const wav = new Blob([new Uint8Array(16000)]).stream()
 *   .pipeThrough(new FlacEncoderStream({ format }))
 *   .pipeThrough(new FlacDecoderStream());
 * console.log((await new Response(wav).arrayBuffer()).byteLength); // 16044
 * ```
 *
 * @module
 */

// Encoding
export { FlacEncoderStream } from "./src/encode/flac_encoder_stream.ts";
export { encodeTo, type EncodeToOptions } from "./src/encode/encode_to.ts";
export { encode } from "./src/encode/encode.ts";
export type { EncodeOptions } from "./src/encode/options/encode_options.ts";
export type { MediaReader, ReadOptions, TagsFromInputOptions } from "./src/reader/read_options.ts";
export type { AudioInfo } from "./src/convert/sample_range.ts";
export type { CodingOptions } from "./src/encode/options/coding_options.ts";
export type { AudioInputOptions } from "./src/formats/input_format.ts";
export type { EncodeResult, EncodeToResult } from "./src/encode/finalizer/encode_result.ts";
export type { AudioSource, EncoderInput } from "./src/reader/encoder_input.ts";
export type { WebAudio } from "./src/pcm/web_audio.ts";
export type { SampleArray } from "./src/pcm/pack_samples.ts";
export type { PcmFormat, PcmPacking } from "./src/pcm/pcm_format.ts";
export type { SeekPointRequest } from "./src/metadata/blocks/seek_table_builder.ts";

// The encoder as four stages, and what passes between them
export { PcmChunker } from "./src/encode/chunker/pcm_chunker.ts";
export { BlockAnalyzer } from "./src/encode/analyzer/block_analyzer.ts";
export { SubframeEncoder } from "./src/encode/subframes/subframe_encoder.ts";
export { FrameWriter } from "./src/encode/writer/frame_writer.ts";
export type { BlockInfo, EncodedBlock, PcmBlock, PlannedBlock } from "./src/encode/blocks.ts";
export type { StreamHeader } from "./src/encode/blocks.ts";
export type {
  ConstantPlan,
  FixedPlan,
  LpcPlan,
  RicePlan,
  StereoMode,
  SubframePlan,
  VerbatimPlan,
} from "./src/format/subframe.ts";
export type { BitRange, BitVec } from "./src/bits/bit_vec.ts";
export type { BitOrder } from "./src/bits/bit_field.ts";

// Decoding
export { FlacDecoderStream } from "./src/output/flac_decoder_stream.ts";
export { decodeTo, type DecodeToOptions } from "./src/output/decode_to.ts";
export { decode } from "./src/output/decode.ts";
export { FlacSampleStream } from "./src/output/flac_sample_stream.ts";
export {
  type AudioSamples,
  readSamples,
  type ReadSamplesOptions,
} from "./src/output/read_samples.ts";
export type {
  DecodeOptions,
  MediaOptions,
  OutputOptions,
  RangeOptions,
} from "./src/output/decode_options.ts";
export type { PcmOutput, RawOutput } from "./src/output/pcm_output.ts";
export type { SampleBlock, SampleOptions, SampleTypes } from "./src/output/sample_block.ts";
export type { FlacInfo, FlacInputOptions } from "./src/decode/flac_info.ts";
export type { DecodeResult, DecodeToResult } from "./src/output/decoder_core.ts";
export type { Md5Status } from "./src/decode/flac_event.ts";
export type { Gap } from "./src/decode/recovery/gaps.ts";

// Seeking
export { openFlac, type OpenFlacOptions } from "./src/output/open_flac.ts";
export type { CodedFrame, FlacReader } from "./src/output/open_flac.ts";
export type { HttpOptions } from "./src/seek/http_source.ts";

// Inspecting
export { FlacInspectorStream, type InspectorOptions } from "./src/inspect/flac_inspector_stream.ts";
export { type InspectedFrame, writeInspectedFrame } from "./src/inspect/inspected_frame.ts";
export type { FrameHeader } from "./src/format/frame_header.ts";
export type { Subframe, SubframeContent } from "./src/format/subframe.ts";

// Transcoding and splitting
export type { TargetFormat } from "./src/convert/target.ts";
export { PcmTranscoder, type PcmTranscoderOptions } from "./src/output/pcm_transcoder.ts";
export { type FlacPart, splitAudio } from "./src/split/split_audio.ts";
export type { SplitOptions } from "./src/split/split_options.ts";
export { readInputTags } from "./src/reader/read_input_tags.ts";
export type { InputTagOptions } from "./src/formats/tags/tag_chunks.ts";

// Metadata, errors, warnings and limits
export * from "./src/metadata/mod.ts";
export {
  type FinalizedMetadata,
  finalizeMetadata,
  type FinalizeOptions,
} from "./src/inspect/finalize_metadata.ts";
export {
  type ForeignMetadataOptions,
  readForeignMetadata,
} from "./src/formats/iff/read_foreign_metadata.ts";

// Measuring
export { measureAudio, type MeasureOptions } from "./src/measure/measure_audio.ts";
export { AudioMeter, type MeterBlock } from "./src/measure/audio_meter.ts";
export type { Measurements, MeterOptions } from "./src/measure/core.ts";
export type { Waveform, WaveformOptions } from "./src/measure/waveform.ts";

// ReplayGain
export { ReplayGainAnalyzer } from "./src/replaygain/replay_gain_analyzer.ts";
export type { ReplayGain, ReplayGainOptions } from "./src/replaygain/version.ts";
export { replayGainTags } from "./src/replaygain/replay_gain_tags.ts";
export {
  replayGainTransform,
  type ReplayGainTransformOptions,
} from "./src/replaygain/replay_gain_transform.ts";

// Sources and sinks
export type { LocalSource, SeekableSource } from "./src/streams/seekable_source.ts";
export type { NodeWritable, Sink } from "./src/streams/sink.ts";
export type { SeekableSink } from "./src/streams/seekable_sink.ts";
export { MemorySink } from "./src/streams/memory_sink.ts";
export type { OpenFile } from "./src/streams/open_file.ts";
export type { SyncAccessHandle } from "./src/streams/access_handle_sink.ts";
export type { Progress } from "./src/streams/progress.ts";

// Servers and object stores
export { useKernelModule } from "./src/kernel/load.ts";
export { createFlacHandler } from "./src/edge/create_flac_handler.ts";
export type { FlacHandlerOptions } from "./src/edge/handler_options.ts";
export { serveAudio } from "./src/edge/serve/serve_audio.ts";
export type { ServeOptions } from "./src/edge/serve/serve_options.ts";
export { type R2Reader, r2Source } from "./src/edge/serve/r2_source.ts";
export {
  MultipartSink,
  type MultipartSinkOptions,
  type MultipartUpload,
} from "./src/edge/multipart_sink.ts";
