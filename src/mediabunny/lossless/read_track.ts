/** The FLAC or PCM track of a container, in a form that the rest of the library reads. */
import type { FlacInfo } from "../../decode/flac_info.ts";
import {
  AUDIO_FORMAT_CHECKS,
  formatOf,
  sameFormat,
  sampleStride,
} from "../../format/audio_format.ts";
import { FlacError } from "../../format/error.ts";
import { UNKNOWN_MD5 } from "../../format/stream_info.ts";
import type { WarningHandler } from "../../format/warning.ts";
import type { Track } from "../../formats/media.ts";
import { serializeMetadata } from "../../metadata/blocks/block_bytes.ts";
import { isPcmFormat } from "../../pcm/pcm_format.ts";
import { concat } from "../../streams/bytes.ts";
import { type AudioTrack, type Container, faultAt, type Packet, type Pass } from "../container.ts";
import { PacketDecoder, readDescription } from "../packet_decoder.ts";
import { Edit, type Piece } from "./edit.ts";
import { type Check, ClockCheck, FrameCheck } from "./checks.ts";
import { withTags } from "../track_tags.ts";

export type TrackAudio = Pick<Track, "chunks" | "format" | "known" | "size">;

export interface TrackContext {
  container: Container;
  pass: Pass;
  /** Whether to go on after damage. */
  recover?: boolean;
}

/** The packets in one pass, which `check` sees on their way. */
async function* checked(batches: AsyncIterable<Packet[]>, check: Check): AsyncGenerator<Packet[]> {
  for await (const batch of batches) {
    for (const packet of batch) check.add(packet);
    yield batch;
  }
  check.finish();
}

/**
 * The packets of a track. A stream is checked as it is read. A file is checked first, so that its
 * faults and its length are known before any audio is, and `start` is then its first timestamp.
 */
async function surveyed(
  track: AudioTrack,
  { container, pass, check, recover }: TrackContext & { check: Check },
): Promise<{ batches: AsyncIterable<Packet[]>; start?: number }> {
  if (!container.canRepeat) return { batches: checked(container.packets(track, pass), check) };
  let start;
  const survey = container.packets(track, { ...pass, sizesOnly: track.codec === "pcm" });
  for await (const [first] of checked(survey, check)) start ??= first.timestamp;
  const onDamage = recover ? (): void => {} : pass.onDamage;
  const again = { ...pass, onDamage, onWarning(): void {}, skipsChecksums: true };
  return { batches: container.packets(track, again), start: start ?? 0 };
}

/**
 * Frames that are known to be one stream from its start pass through, so that the decoder checks
 * them as it does any file's. Others are decoded here: those of a stream, a part, or joined pieces.
 */
export async function readFlacTrack(track: AudioTrack, context: TrackContext): Promise<TrackAudio> {
  const { container, pass, recover } = context, { onWarning } = pass;
  const info = readDescription(track.description, onWarning), stated = info.streamInfo!;
  // Seek points count bytes of another file, and padding was for another file's edits.
  const own = info.metadata.slice(1).filter(({ type }) =>
    type !== "seektable" && type !== "padding"
  );
  const metadata = withTags(own, container.tagsOf(track), onWarning);
  const check = new FrameCheck(stated, { track, pass });
  const { batches, start } = await surveyed(track, { ...context, check });

  const format = formatOf(stated), edit = new Edit(track, { format, onWarning });
  if (start === undefined || edit.cutsFrom(start) || !check.isOneStream && !recover) {
    const size = start === undefined || recover
      ? undefined
      : edit.sizeOf(check.samples * sampleStride(format), start);
    const chunks = edit.apply(decodeFrames(batches, { info, onWarning }));
    return { chunks, format, size, known: { metadata, isCompressed: true } };
  }
  const totalSamples = check.isOneStream ? check.samples : 0;
  const md5 = [0, totalSamples].includes(stated.totalSamples) ? stated.md5 : UNKNOWN_MD5;
  const head = serializeMetadata([
    { type: "streaminfo", ...stated, totalSamples, md5 },
    ...metadata,
  ]);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    yield head;
    for await (const batch of batches) yield concat(batch.map(({ data }) => data));
  }
  return { chunks: chunks(), size: head.length + check.bytes };
}

/**
 * Frames are joined up to this many bytes of PCM, since a few compressed frames may hold much
 * audio.
 */
const DECODED_BYTES = 1 << 18;

async function* decodeFrames(
  batches: AsyncIterable<Packet[]>,
  { info, onWarning }: { info: FlacInfo; onWarning: WarningHandler },
): AsyncGenerator<Piece[]> {
  const decoder = new PacketDecoder(info, { onWarning });
  for await (const batch of batches) {
    let pieces: Piece[] = [], size = 0;
    for (const packet of batch) {
      for (const { format, pcm, timestamp } of decoder.push(packet)) {
        if (!sameFormat(format, info.format)) {
          throw faultAt(timestamp, "format_changed", "The track changes its format");
        }
        pieces.push({ data: pcm, timestamp });
        if ((size += pcm.length) < DECODED_BYTES) continue;
        yield pieces;
        [pieces, size] = [[], 0];
      }
    }
    if (pieces.length > 0) yield pieces;
  }
}

export async function readPcmTrack(track: AudioTrack, context: TrackContext): Promise<TrackAudio> {
  const { container, pass } = context, { onWarning } = pass;
  const format = track.pcm!, stride = sampleStride(format);
  try {
    AUDIO_FORMAT_CHECKS.sampleRate(format.sampleRate, "its sample rate");
    AUDIO_FORMAT_CHECKS.channels(format.channels, "its number of channels");
    isPcmFormat(format, "its format");
  } catch (error) {
    throw new FlacError("unsupported", `FLAC cannot hold the track: ${(error as Error).message}`);
  }
  const metadata = withTags([], container.tagsOf(track), onWarning);
  const check = new ClockCheck(format, pass), edit = new Edit(track, { format, onWarning });
  const { batches, start } = await surveyed(track, { ...context, check });
  async function* wholeSamples(): AsyncGenerator<Piece[]> {
    for await (const batch of batches) {
      yield batch.map(({ data, size, timestamp }) => ({
        data: data.subarray(0, size - size % stride),
        timestamp,
      }));
    }
  }
  const size = start === undefined ? undefined : edit.sizeOf(check.bytes, start);
  return {
    chunks: edit.apply(wholeSamples()),
    format,
    size,
    known: { ...track.speakers, metadata },
  };
}
