/** The lossless audio of an MP4 or Matroska file, in a form that the rest of the library reads. */
import type * as Mediabunny from "mediabunny";
import type { FlacInfo } from "../decode/flac_info.ts";
import { Timeline } from "../decode/timeline.ts";
import { formatOf, sameFormat, sampleStride } from "../format/audio_format.ts";
import { FlacError, type FlacErrorCode } from "../format/error.ts";
import { readFrameHeader } from "../format/frame_header.ts";
import { UNKNOWN_MD5 } from "../format/stream_info.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { serializeMetadata } from "../metadata/blocks/block_bytes.ts";
import type { PcmFormat } from "../pcm/pcm_format.ts";
import { PacketDecoder, readDescription } from "./packet_decoder.ts";

/** A track as one run of bytes: a native FLAC stream or, with `pcm`, raw samples. */
export interface TrackStream {
  chunks: AsyncGenerator<Uint8Array>;
  size?: number;
  pcm?: { format: PcmFormat; metadata: MetadataBlock[] };
}

export interface TrackContext {
  /** Its packets, from the first. */
  packets(options?: { metadataOnly: boolean }): AsyncIterable<Mediabunny.EncodedPacket>;
  /** Adds the container's tags and pictures to the track's own blocks. */
  withTags(blocks: MetadataBlock[]): MetadataBlock[];
  isMp4: boolean;
  /** Whether the framing shows that no fragment is lost, whatever the timestamps suggest. */
  isUnbroken: boolean;
  /** Where the container says that the track ends, in seconds. In Matroska, that any track does. */
  statedEnd: number | null;
  /** Whether to go on after damage. */
  recover: boolean;
  /** Throws, or in recovery warns. */
  onDamage(error: FlacError): void;
  onWarning: WarningHandler;
}

/** Timestamps are rounded, and a recorder's clock wanders. Less than this is no gap, in seconds. */
const TOLERANCE = 0.1;

/**
 * Frames that are one stream from its start pass through, so that the decoder checks them as it
 * does any file's. A piece cut from a stream, or several joined, are decoded here.
 */
export async function readFlacTrack(
  config: { description?: ArrayBufferLike | ArrayBufferView },
  context: TrackContext,
): Promise<TrackStream> {
  const info = readDescription(config.description, context.onWarning), stated = info.streamInfo!;
  // Seek points count bytes of another file, and padding was for another file's edits.
  const metadata = context.withTags(
    info.metadata.slice(1).filter(({ type }) => type !== "seektable" && type !== "padding"),
  );
  const timeline = new Timeline(stated);
  let samples = 0, frameBytes = 0, isOneStream = true;
  const start = await survey(context, (packet) => {
    if (packet.byteLength === 0) return;
    const header = readFrameHeader(packet.data, stated);
    if (typeof header === "string" || timeline.distanceTo(header) !== 0) isOneStream = false;
    if (typeof header === "string") return;
    if (!timeline.started && header.codedNumber > 0) {
      const message = `The first frame is numbered ${header.codedNumber}, not 0: the track is ` +
        "a part of a longer one, or its start is lost";
      context.onWarning({ code: "length_mismatch", message });
    }
    timeline.advance(header);
    samples += header.blockSize;
    frameBytes += packet.byteLength;
  });
  if (start < 0 || !isOneStream && !context.recover) {
    const format = formatOf(stated);
    const chunks = trimmed(decodePackets(info, context), start, format);
    return { chunks, pcm: { format, metadata } };
  }

  const streamInfo = { ...stated, totalSamples: isOneStream ? samples : 0 };
  if (stated.totalSamples > 0 && streamInfo.totalSamples !== stated.totalSamples) {
    streamInfo.md5 = UNKNOWN_MD5;
    const what = `STREAMINFO states ${stated.totalSamples} samples, and the track has ${samples}`;
    // A copy of a part keeps the STREAMINFO of the whole, but then the container gives a length.
    if (samples < stated.totalSamples && context.statedEnd === null) {
      context.onDamage(new FlacError("truncated", `The track is truncated: ${what}`));
    } else {
      context.onWarning({ code: "length_mismatch", message: `${what}: all of those are read` });
    }
  }
  const head = serializeMetadata([{ type: "streaminfo", ...streamInfo }, ...metadata]);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield head;
    for await (const { data } of context.packets()) yield data;
  }
  return { chunks: chunks(), size: head.length + frameBytes };
}

async function* decodePackets(info: FlacInfo, context: TrackContext): AsyncGenerator<Uint8Array> {
  const decoder = new PacketDecoder(info, context);
  for await (const packet of context.packets()) {
    for (const { format, pcm, timestamp } of decoder.push(packet)) {
      if (!sameFormat(format, info.format)) {
        throw at(timestamp, "format_changed", "The track changes its format");
      }
      yield pcm;
    }
  }
}

/** The format of a PCM codec, as mediabunny names it: `pcm-s24be`, `ulaw`. */
export function pcmFormatOf(codec: string): Omit<PcmFormat, "sampleRate" | "channels"> | undefined {
  if (codec === "ulaw") return { encoding: "mulaw", bitsPerSample: 8 };
  if (codec === "alaw") return { encoding: "alaw", bitsPerSample: 8 };
  const [, kind, bits, big] = /^pcm-([suf])(\d+)(be)?$/.exec(codec) ?? [];
  if (!kind) return undefined;
  const encoding = kind === "s" ? "signed" : kind === "u" ? "unsigned" : "float";
  return { encoding, bitsPerSample: Number(bits), endian: big ? "big" : "little" };
}

/** PCM has no checksums and no numbers. Only its timestamps can show that some of it is missing. */
export async function readPcmTrack(format: PcmFormat, context: TrackContext): Promise<TrackStream> {
  const stride = sampleStride(format);
  let size = 0, due: number | undefined;
  const start = await survey(context, ({ byteLength, timestamp }) => {
    if (byteLength % stride !== 0) {
      context.onDamage(at(timestamp, "malformed", "The track has a packet that splits a sample"));
    }
    const gap = timestamp - (due ?? timestamp);
    if (gap > TOLERANCE && context.isUnbroken) {
      // ffmpeg delays all but the first packets of a fragmented file, to make room for B-frames.
      const message = `The track's clock jumps by ${gap.toFixed(3)} s at ${due!.toFixed(3)} s, ` +
        "though no fragment is missing: no silence is put in";
      context.onWarning({ code: "length_mismatch", message });
    } else if (gap > TOLERANCE) {
      context.onDamage(at(due!, "malformed", `The track lacks ${gap.toFixed(3)} s`));
    }
    due = timestamp + byteLength / stride / format.sampleRate;
    size += byteLength - byteLength % stride;
  }, { metadataOnly: true });

  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const { data } of context.packets()) {
      yield data.subarray(0, data.length - data.length % stride);
    }
  }
  return {
    chunks: trimmed(chunks(), start, format),
    // A packet that lies past the end of the file is listed all the same, and then not read.
    size: context.recover ? undefined : Math.max(0, size - bytesBefore(start, format)),
    pcm: { format, metadata: context.withTags([]) },
  };
}

/**
 * Visits every packet, and holds the last to the container's word. Gives the time of the first if
 * an MP4's edit list puts it before 0, and otherwise 0.
 */
async function survey(
  context: TrackContext,
  visit: (packet: Mediabunny.EncodedPacket) => void,
  options?: { metadataOnly: boolean },
): Promise<number> {
  let start: number | undefined, end = 0;
  for await (const packet of context.packets(options)) {
    visit(packet);
    start ??= packet.timestamp;
    end = packet.timestamp + packet.duration;
  }
  if (!context.isMp4) return 0;
  if ((context.statedEnd ?? 0) > end + TOLERANCE) {
    const stated = context.statedEnd!.toFixed(3);
    const what = `The track is truncated: it should last ${stated} s, but ends`;
    context.onDamage(at(end, "truncated", what));
  }
  if (start === undefined || start >= 0) return 0;
  const message = `Ignored the first ${(-start).toFixed(3)} s of the track, as its edit list asks`;
  context.onWarning({ code: "bytes_ignored", message });
  return start;
}

function bytesBefore(start: number, format: PcmFormat): number {
  return Math.round(-start * format.sampleRate) * sampleStride(format);
}

/** The samples from time 0 on, of `chunks` that begin at `start`. */
async function* trimmed(
  chunks: AsyncIterable<Uint8Array>,
  start: number,
  format: PcmFormat,
): AsyncGenerator<Uint8Array> {
  let left = bytesBefore(start, format);
  for await (const chunk of chunks) {
    if (left < chunk.length) yield chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}

function at(seconds: number, code: FlacErrorCode, what: string): FlacError {
  return new FlacError(code, `${what} at ${seconds.toFixed(3)} s`);
}
