/** The seam between the reader and the code that takes tracks out of media files. */
import type { FlacError } from "../format/error.ts";
import type { Limits } from "../format/limits.ts";
import type { WarningHandler } from "../format/warning.ts";
import { skipLeader } from "../metadata/id3v2.ts";
import type { PcmFormat } from "../pcm/pcm_format.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import type { SeekableSource } from "../streams/seekable_source.ts";
import type { KnownAudio } from "./input_format.ts";
import { OGG_FLAC } from "./flac.ts";
import { lookUp } from "./recognise.ts";

/** How a track is read. */
export interface TrackOptions {
  onWarning: WarningHandler;
  /** Fires when no more of the track is wanted. */
  signal: AbortSignal;
  limits?: Limits;
  /** Turns damage into warnings, and reads what is left. Only the command offers it. */
  recover?: boolean;
  /** Is told how many more bytes of a stream are about to be held. It may throw to refuse them. */
  onHold?: (bytes: number) => void | Promise<void>;
}

/** The audio track of a media file, in a form that the reader takes. */
export interface Track {
  /** A native FLAC stream or, with `format`, raw samples. Ending it early frees all that it holds. */
  chunks: AsyncGenerator<Uint8Array>;
  format?: PcmFormat;
  /** What the container says of raw samples. */
  known?: KnownAudio;
  /** The bytes in all the chunks, where that is certain before they are read. */
  size?: number;
  /** Its place among the audio tracks, from 1. */
  number: number;
  audioTracks: number;
  /** Whether the file holds other tracks, chapters or attached files. */
  holdsMore: boolean;
}

/**
 * Opens the track of an MP4, Matroska, Ogg, MP3 or ADTS file, with any ID3v2 tag before it. The
 * chunks of a stream belong to the receiver.
 */
export type OpenTrack = (
  source: SeekableSource | AsyncIterable<Uint8Array>,
  options: TrackOptions,
) => Promise<Track>;

/**
 * Whether the input is a file for {@linkcode OpenTrack}. With `mayBeRaw`, it may be samples that only
 * happen to begin as MP3 and AAC do.
 */
export function* isMedia(input: ByteQueue, { mayBeRaw }: { mayBeRaw: boolean }): Parser<boolean> {
  try {
    yield* skipLeader(input);
  } catch (error) {
    // It is for the reader to say that a tag is cut short.
    if ((error as FlacError).code === "truncated") return false;
    throw error;
  }
  const format = yield* lookUp(input);
  if (format === OGG_FLAC) return yield* lacksFlac(input);
  if (mayBeRaw && input.position === 0 && input.bytes[0] === 0xff) return false;
  return format?.isMedia ?? false;
}

const PAGE_HEADER_BYTES = 27, IS_FIRST_PAGE = 2;

/** Each stream of an Ogg file opens with a page that names its codec, before any other page. */
function* lacksFlac(input: ByteQueue): Parser<boolean> {
  let streams = 0;
  while ((yield* input.fill(PAGE_HEADER_BYTES)) && input.bytes[5] & IS_FIRST_PAGE) {
    const start = PAGE_HEADER_BYTES + input.bytes[PAGE_HEADER_BYTES - 1];
    yield* input.fill(start + 5);
    if (!spells(input.bytes, "OggS") || spells(input.bytes, "\x7fFLAC", start)) return false;
    if (spells(input.bytes, "fLaC", start)) return false;
    const sizes = input.bytes.subarray(PAGE_HEADER_BYTES, start);
    yield* input.skip(sizes.reduce((sum, size) => sum + size, start));
    streams++;
  }
  return streams > 0;
}
