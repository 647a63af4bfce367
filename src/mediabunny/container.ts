/** What MP4 and Matroska have in common, once they are opened. */
import { FlacError, type FlacErrorCode } from "../format/error.ts";
import type { Limits } from "../format/limits.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { Speakers } from "../formats/speakers.ts";
import type { PcmFormat } from "../pcm/pcm_format.ts";
import type { ContainerTags } from "./track_tags.ts";

/** A piece of a track: one packet of its codec, or any number of whole PCM samples. */
export interface Packet {
  data: Uint8Array;
  /** The length of `data`, also in a pass that leaves it out. */
  size: number;
  /** In seconds, like the other times. It is absent if the packet shares a block with the last. */
  timestamp?: number;
  duration?: number;
  /** The time at its end that is only padding. */
  discard?: number;
}

export interface AudioTrack {
  id: number;
  /** "flac", "pcm", the name of one of our codecs, or else the container's own word. */
  codec: string;
  isDefault: boolean;
  sampleRate: number;
  channels: number;
  /** What the codec needs before its first packet, in the form that WebCodecs gives it. */
  description?: Uint8Array;
  pcm?: PcmFormat;
  speakers?: Speakers;
  /** The seconds that a lossy encoder put before the audio, if the container states them. */
  delay?: number;
  /** Present if only the audio from time 0 on is to be played, and only for `length` seconds. */
  edit?: { length?: number };
  /** Whether the container says how long the track is. */
  statesLength: boolean;
}

/** One reading of a container, and where its faults go. */
export interface Pass {
  /** Throws, or in recovery warns. */
  onDamage(error: FlacError): void;
  onWarning: WarningHandler;
  limits?: Limits;
  /** Lets the packets come without their data, where that saves reading it. */
  sizesOnly?: boolean;
  /** Lets checksums go unchecked, since another pass checks them. */
  skipsChecksums?: boolean;
}

export interface Container {
  tracks: AudioTrack[];
  /** Whether it holds several tracks of any kind, chapters or attached files. */
  readonly holdsMore: boolean;
  /** Whether `packets` may be called more than once. */
  canRepeat: boolean;
  tagsOf(track: AudioTrack): ContainerTags;
  /** Walks the whole file and checks it, and gives the track's packets as they come, in batches. */
  packets(track: AudioTrack, pass: Pass): AsyncGenerator<Packet[]>;
}

/** Timestamps are rounded, and a recorder's clock wanders. Less than this is no gap, in seconds. */
export const TOLERANCE = 0.1;

/** What is wrong, if a track's clock and its samples differ by more than rounding, jitter and drift. */
export function clockFault(
  clock: number,
  { samples, sampleRate }: { samples: number; sampleRate: number },
): string | undefined {
  const seconds = samples / sampleRate;
  const leeway = 0.003 + Math.min(TOLERANCE, seconds / 10) + seconds / 1000;
  if (Math.abs(clock - seconds) <= leeway) return undefined;
  return `The track lasts ${timeText(clock)} by its clock, and ${timeText(seconds)} at ` +
    `${sampleRate} Hz: samples may be missing, or its format may be stated wrongly`;
}

/** The big-endian number of `length` bytes at `at`, or 0 if they are not all there. */
export function uintAt(bytes: Uint8Array | undefined, at: number, length: number = 4): number {
  if (!bytes || at + length > bytes.length) return 0;
  let value = 0;
  for (let i = 0; i < length; i++) value = 256 * value + bytes[at + i];
  return value;
}

/** A time as messages give it. */
export function timeText(seconds: number): string {
  return `${seconds.toFixed(3)} s`;
}

export function faultAt(seconds: number, code: FlacErrorCode, what: string): FlacError {
  return new FlacError(code, `${what} at ${timeText(seconds)}`);
}

export function joinedFile(kind: string, offset: number): FlacError {
  const message = `Another ${kind} file is joined on at byte ${offset}: read each by itself`;
  return new FlacError("unsupported", message, { offset });
}
