/** The seam between the reader and the code that takes tracks out of media files. */
import type { Limits } from "../format/limits.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { PcmFormat } from "../pcm/pcm_format.ts";
import type { SeekableSource } from "../streams/seekable_source.ts";
import type { KnownAudio } from "./input_format.ts";

/** How a track is read. */
export interface TrackOptions {
  onWarning: WarningHandler;
  /** Fires when no more of the track is wanted. */
  signal: AbortSignal;
  limits?: Limits;
  /** Turns damage into warnings, and reads what is left. Absent if the caller has no such option. */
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
