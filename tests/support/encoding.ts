/** Ways to run the encoder, and to look at what it made. */
import assert from "node:assert/strict";
import { decode, encode, getTags } from "../../mod.ts";
import { BlockAnalyzer } from "../../src/encode/analyzer/block_analyzer.ts";
import type { PlannedBlock } from "../../src/encode/blocks.ts";
import type { EncodeOptions } from "../../src/encode/options/encode_options.ts";
import { FlacEncoderStream } from "../../src/encode/flac_encoder_stream.ts";
import { FrameWriter } from "../../src/encode/writer/frame_writer.ts";
import { PcmChunker } from "../../src/encode/chunker/pcm_chunker.ts";
import { SubframeEncoder } from "../../src/encode/subframes/subframe_encoder.ts";
import { parseMetadata } from "../../src/metadata/parse_metadata.ts";
import { ParserCore, runCore } from "../../src/streams/core.ts";
import { chunked, collect } from "./streams.ts";
import { warningLog } from "./warnings.ts";

/** Encodes with `FlacEncoderStream`, in chunks of `size`. */
export async function viaStream(input: Uint8Array, options: EncodeOptions = {}, size?: number) {
  const encoder = new FlacEncoderStream(options);
  const bytes = await collect(chunked(input, size).pipeThrough(encoder));
  return { bytes, ...await encoder.result };
}

/** The samples, tags and warnings of `file` as FLAC. Fed byte by byte, it must give that audio too. */
export async function transcribe(file: Uint8Array, options: EncodeOptions = {}) {
  const log = warningLog(), flac = encode(file, { ...options, onWarning: log.onWarning });
  const { streamInfo, metadata } = metadataOf(flac);
  const streamed = await viaStream(file, { ...options, patchable: true }, 1);
  assert.deepEqual(streamed.streamInfo, streamInfo);
  return {
    pcm: decode(flac, { output: "raw" }),
    tags: { ...getTags(metadata) },
    codes: log.codes(),
  };
}

type Detour = { size?: number; change?: (block: PlannedBlock) => PlannedBlock[] };

/** Encodes with the four stages, and any `change` as a fifth after the analyzer. */
export async function viaStages(input: Uint8Array, options: EncodeOptions, detour: Detour = {}) {
  const { size, change } = detour;
  const writer = new FrameWriter(options);
  const fifth = new TransformStream<PlannedBlock, PlannedBlock>({
    transform: (block, controller) => change!(block).forEach((each) => controller.enqueue(each)),
  });
  const plans = chunked(input, size).pipeThrough(new PcmChunker(options))
    .pipeThrough(new BlockAnalyzer(options));
  const flac = (change ? plans.pipeThrough(fifth) : plans)
    .pipeThrough(new SubframeEncoder()).pipeThrough(writer);
  return { bytes: await collect(flac), ...await writer.result };
}

/** The metadata of a native FLAC file, and the types of its blocks after STREAMINFO. */
export function metadataOf(flac: Uint8Array) {
  const core = new ParserCore((input) => parseMetadata(input));
  Array.from(runCore(core, flac));
  const found = core.outcome!.value;
  return { ...found, types: found.metadata.slice(1).map(({ type }) => type) };
}
