// First, since bundlers keep this order: the kernel's text gzips 1 kB smaller ahead of the code.
export { useKernelModule } from "./src/kernel/load.ts";

export { BlockAnalyzer } from "./src/encode/block_analyzer.ts";
export type { BlockInfo, EncodedBlock, PcmBlock, PlannedBlock } from "./src/encode/blocks.ts";
export type { CodingOptions } from "./src/encode/coding_options.ts";
export { encode } from "./src/encode/encode.ts";
export type { AudioInfo, EncodeOptions, EncodeProgress } from "./src/encode/encode_options.ts";
export type { EncodeResult, EncodeToResult } from "./src/encode/encode_result.ts";
export { encodeTo, type EncodeToOptions } from "./src/encode/encode_to.ts";
export type { EncoderInput } from "./src/encode/encoder_input.ts";
export { FlacEncoderStream } from "./src/encode/flac_encoder_stream.ts";
export { FrameWriter } from "./src/encode/frame_writer.ts";
export { PcmChunker } from "./src/encode/pcm_chunker.ts";
export type { StreamHeader } from "./src/encode/stream_header.ts";
export { SubframeEncoder } from "./src/encode/subframe_encoder.ts";
export type { DenoFile, NodeFile } from "./src/streams/file_sink.ts";
export type { SeekableSink, Sink } from "./src/streams/sink.ts";
export type { Source } from "./src/streams/source.ts";
export {
  type ForeignMetadataOptions,
  type RandomAccessInput,
  readForeignMetadata,
} from "./src/container/foreign/read_foreign_metadata.ts";
export type { PcmOutput, RawOutput } from "./src/container/pcm_output.ts";
export type { ReaderOptions } from "./src/container/reader_options.ts";
export type { SampleArray, Samples } from "./src/pcm/pack_samples.ts";
export type { PcmFormat, PcmPacking } from "./src/pcm/pcm_format.ts";

export { decode } from "./src/decode/decode.ts";
export {
  type DecodeProgress,
  decodeTo,
  type DecodeToOptions,
  type DecodeToResult,
} from "./src/decode/decode_to.ts";
export type { DecodeResult } from "./src/decode/decoder_core.ts";
export type {
  DecoderOptions,
  FlacInputOptions,
  OutputOptions,
  RangeOptions,
} from "./src/decode/decoder_options.ts";
export { finalizeMetadata, type FinalizeOptions } from "./src/decode/finalize_metadata.ts";
export { FlacDecoderStream } from "./src/decode/flac_decoder_stream.ts";
export type { Md5Status } from "./src/decode/flac_event.ts";
export type { FlacInfo } from "./src/decode/flac_info.ts";
export { FlacInspectorStream, type InspectorOptions } from "./src/decode/flac_inspector_stream.ts";
export { FlacSampleStream } from "./src/decode/flac_sample_stream.ts";
export { type InspectedFrame, writeInspectedFrame } from "./src/decode/inspected_frame.ts";
export type { Gap } from "./src/decode/recovery.ts";
export type { SampleArrays, SampleBlock, SampleOptions } from "./src/decode/sample_block.ts";
export type { FlacReader } from "./src/decode/seek/flac_reader.ts";
export type { HttpOptions } from "./src/decode/seek/http_source.ts";
export type { LocalSource } from "./src/decode/seek/local_source.ts";
export { openFlac, type OpenFlacOptions } from "./src/decode/seek/open_flac.ts";
export type { AudioFormat } from "./src/format/audio_format.ts";
export { FlacError, type FlacErrorCode, type FlacErrorOptions } from "./src/format/error.ts";

export * from "./src/metadata/mod.ts";
export { type ReplayGain, ReplayGainAnalyzer } from "./src/replaygain/replay_gain_analyzer.ts";
export { replayGainTags } from "./src/replaygain/replay_gain_tags.ts";
export {
  replayGainTransform,
  type ReplayGainTransformOptions,
} from "./src/replaygain/replay_gain_transform.ts";
export type { SeekPointRequest } from "./src/metadata/seek_table_builder.ts";

export type { BitOrder } from "./src/bits/bit_field.ts";
export type { BitRange, BitVec } from "./src/bits/bit_vec.ts";
export type {
  ConstantPlan,
  FixedPlan,
  LpcPlan,
  RicePlan,
  StereoMode,
  SubframePlan,
  VerbatimPlan,
} from "./src/format/subframe.ts";
export type { FrameHeader } from "./src/format/frame_header.ts";
export type { Subframe, SubframeContent } from "./src/format/subframe.ts";

export { createFlacHandler } from "./src/edge/create_flac_handler.ts";
export type { FlacHandlerOptions } from "./src/edge/handler_options.ts";
export {
  MultipartSink,
  type MultipartSinkOptions,
  type MultipartUpload,
} from "./src/edge/multipart_sink.ts";
