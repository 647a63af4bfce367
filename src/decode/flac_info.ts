/** What comes before a stream's first frame, as the decoder reads it. */
import { type AudioFormat, formatOf, MIN_BITS_PER_SAMPLE } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { readFrameHeader } from "../format/frame_header.ts";
import type { Limits } from "../format/limits.ts";
import type { StreamInfo } from "../format/stream_info.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import type { ParseBlockOptions } from "../metadata/blocks/block_bytes.ts";
import { streamInfoOf } from "../metadata/blocks/stream_info.ts";
import { parseMetadata } from "../metadata/parse_metadata.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";

/** How FLAC input is read. */
export interface FlacInputOptions {
  /** Whether to read every link of an Ogg chain, or only the first. Default: `"all"`. */
  links?: "all" | "first";
  /** The serial number of the Ogg stream to read. Default: the first that is FLAC. */
  serialNumber?: number;
  /** Hears of what was repaired or passed over. */
  onWarning?: WarningHandler;
  /** Bounds on what the input can make the library hold or do. */
  limits?: Limits;
}

/**
 * What a stream says about itself before its first sample. An Ogg chain gives that of its first
 * link.
 */
export interface FlacInfo {
  /** Whether the frames are wrapped in Ogg. */
  container: "flac" | "ogg";
  /** The format of the audio at its start. */
  format: AudioFormat;
  /** Missing if the input has frames and no metadata. */
  streamInfo: StreamInfo | undefined;
  /** All metadata blocks, STREAMINFO first. */
  metadata: MetadataBlock[];
}

/** Describes a stream by its blocks, which start at `offset`. */
export function infoOf(
  metadata: MetadataBlock[],
  { container, offset }: { container: FlacInfo["container"]; offset: number },
): FlacInfo {
  const [first] = metadata;
  if (first?.type !== "streaminfo" || first.bitsPerSample < MIN_BITS_PER_SAMPLE) {
    const message = `The metadata at byte ${offset} is damaged: it has no valid STREAMINFO`;
    throw new FlacError("malformed", message, { offset });
  }
  return { container, format: formatOf(first), streamInfo: streamInfoOf(first), metadata };
}

/** Describes audio that has no STREAMINFO. */
export function bareInfo(format: AudioFormat, metadata: MetadataBlock[] = []): FlacInfo {
  return { container: "flac", format, streamInfo: undefined, metadata };
}

/** How a decoder parses blocks: a damaged picture or tag is no reason to refuse the audio. */
export function blockOptions(
  { limits, onWarning }: FlacInputOptions,
): ParseBlockOptions {
  return {
    limits,
    onWarning,
    onDamage: ({ message }) => onWarning?.({ code: "metadata_dropped", message }),
  };
}

/** Reads up to the first frame of a native stream that starts with its metadata, or with a frame. */
export function* readNativeStart(input: ByteQueue, options: FlacInputOptions): Parser<FlacInfo> {
  while (readFrameHeader(input.bytes) === "incomplete" && !input.ended) yield;
  const header = readFrameHeader(input.bytes);
  if (typeof header === "object") return bareInfo(formatOf(header));
  const offset = input.position;
  const { metadata } = yield* parseMetadata(input, blockOptions(options));
  return infoOf(metadata, { container: "flac", offset });
}
