/** The core of splitting: from the chunker's audio to the bytes of one part after another. */
import { retimed } from "../convert/follow_audio.ts";
import { samplesAfter } from "../convert/target.ts";
import type { StreamStart } from "../encode/blocks.ts";
import { ChunkerCore, type ChunkerEvent } from "../encode/chunker/core.ts";
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import { type AudioFormat, sampleStride } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { FlacWarning } from "../format/warning.ts";
import type { Speakers } from "../formats/speakers.ts";
import { setTags } from "../metadata/tags/set_tags.ts";
import type { Tags } from "../metadata/tags/tags.ts";
import type { EncoderInput } from "../reader/encoder_input.ts";
import type { ReaderOptions } from "../reader/read_options.ts";
import type { Core } from "../streams/core.ts";
import { decodeSheet } from "./cue_text.ts";
import { checkTracks, readTracks, type SheetTrack } from "./cue_tracks.ts";
import { Lead } from "./lead.ts";
import type { OpenPart, Part, PartResult } from "./part.ts";
import { shareMetadata } from "./part_metadata.ts";
import { afterPause, earliestCut } from "./pauses.ts";
import type { SplitOptions } from "./split_options.ts";

/** What the library's own callers may add. */
export interface SplitterOptions extends SplitOptions, ReaderOptions {
  /** In place of `cue`: the tracks of a sheet that has been read. */
  tracks?: SheetTrack[];
  /** Whether that sheet is the input's own. */
  isOwnSheet?: boolean;
  /** Hears that a hidden track among them is not silent, and tells whether it gets a part. */
  keepsHiddenTrack?(): boolean;
  /** Hears the samples of the part that is being written. */
  onPartAudio?(block: Speakers & { format: AudioFormat; samples: Uint8Array }): void;
}

/** Follows the bytes of a part. Its `header` goes over the first of them. */
export type PartEnd<Result extends PartResult = PartResult> = Result & {
  firstSample: number;
  /** Its number in the cue sheet, if that is what it was cut by. */
  track?: number;
};

export type SplitEvent<Result extends PartResult = PartResult> = Uint8Array | PartEnd<Result>;

/** A limit must have room for a frame of so many samples, the least of any level, uncompressed. */
const LEAST_BLOCK = 1152;
/** More than the headers and the footer of any frame. */
const FRAME_OVERHEAD = 64;
/** A part of unknown length gets a seek point for so many bytes, up to a hundred. */
const BYTES_PER_SEEK_POINT = 1 << 17;
/** Resampling spreads a song's first sound over no more of the silence before it than this. */
const RINGING_SECONDS = 0.01;

/** Gives each part's bytes and then its end. It holds a run of audio, and what a cut may pass. */
export class Splitter<Result extends PartResult> implements Core<EncoderInput, SplitEvent<Result>> {
  readonly #options: SplitterOptions;
  readonly #openPart: OpenPart<Result>;
  readonly #chunker: ChunkerCore;
  #start!: StreamStart;
  #tracks: SheetTrack[] = [];
  #trackTags: Tags[] = [];
  /** Present until it is settled whether the first track, which is hidden, gets a part. */
  #lead: Lead | undefined;
  /** The points of `at` that are still to come, the next one last. */
  readonly #points: number[];
  /** Audio that waits for the rest of its block, or for the place of a cut. */
  #pending: Uint8Array = new Uint8Array(0);
  #part: Part<Result> | undefined;
  #index = 0;
  /** Where the current part starts. */
  #firstSample = 0;
  #outputBytes = 0;
  /**
   * The warnings given so far. All parts have the same faults of metadata, so each is reported
   * once.
   */
  readonly #warned = new Set<string>();

  constructor(options: SplitterOptions, openPart: OpenPart<Result>) {
    this.#options = options;
    this.#openPart = openPart;
    this.#points = options.at?.filter((sample) => sample > 0).reverse() ?? [];
    this.#chunker = new ChunkerCore({ ...options, patchable: true });
  }

  get done(): boolean {
    return this.#chunker.done;
  }

  push(chunk: EncoderInput): Iterable<SplitEvent<Result>> {
    return this.#counted(this.#take(this.#chunker.push(chunk)));
  }

  finish(): Iterable<SplitEvent<Result>> {
    return this.#counted(this.#finish());
  }

  *#counted(events: Iterable<SplitEvent<Result>>): Generator<SplitEvent<Result>> {
    for (const event of events) {
      if (event instanceof Uint8Array) this.#outputBytes += event.length;
      if (!(event instanceof Uint8Array) || event.length > 0) yield event;
    }
  }

  get #position(): number {
    return this.#firstSample + (this.#part?.sampleCount ?? 0);
  }

  *#take(events: Iterable<ChunkerEvent>): Generator<SplitEvent<Result>> {
    for (const event of events) {
      if (!("pcm" in event)) {
        this.#begin(event);
        continue;
      }
      yield* this.#lead ? this.#passLead(this.#lead, event.pcm) : this.#add(event.pcm);
      const [sampleCount, { totalSamples }] = [this.#position, this.#start];
      this.#options.onProgress?.({
        sampleCount,
        totalSamples: sampleCount <= totalSamples ? totalSamples : 0,
        inputBytes: event.inputBytes,
        outputBytes: this.#outputBytes,
      });
    }
  }

  #add(pcm: Uint8Array): Generator<SplitEvent<Result>> {
    this.#pending = appended(this.#pending, pcm);
    return this.#drain(false);
  }

  *#passLead(lead: Lead, pcm?: Uint8Array): Generator<SplitEvent<Result>> {
    for (const piece of lead.push(pcm)) {
      if (this.#lead && !(lead.hasSound && this.#options.keepsHiddenTrack?.())) {
        this.#tracks.shift();
        this.#trackTags.shift();
      }
      this.#lead = undefined;
      yield* this.#add(piece);
    }
  }

  *#finish(): Generator<SplitEvent<Result>> {
    yield* this.#take(this.#chunker.finish());
    if (this.#lead) yield* this.#passLead(this.#lead);
    this.#checkCuts(this.#position + this.#pending.length / sampleStride(this.#start.format));
    yield* this.#drain(true);
    // Audio with no samples is one empty part.
    if (this.#index === 0 && !this.#part) yield (this.#part = this.#open()).firstHeader;
    if (this.#part) yield* this.#close(this.#part);
  }

  /** Settles all that can fail before any output. */
  #begin(start: StreamStart): void {
    const options = this.#options, { bytes, seconds, cue, tracks = [] } = options;
    const { format, coding, totalSamples } = start, { stored } = this.#chunker.audio;
    // A cue sheet counts at the input's own rate.
    this.#tracks = (cue === undefined ? tracks : readTracks(decodeSheet(cue, options), stored))
      .map((track) => ({ ...track, start: samplesAfter(track.start, stored, format) }));
    const { shared, own } = shareMetadata(start.metadata, this.#tracks, options);
    this.#start = { ...start, metadata: shared };
    this.#trackTags = own;
    if (this.#tracks[0]?.isHidden) {
      const { sampleRate } = format, isResampled = stored.sampleRate !== sampleRate;
      const ringing = isResampled ? Math.ceil(RINGING_SECONDS * sampleRate) : 0;
      this.#lead = new Lead(this.#tracks[1].start - ringing, format);
    }
    if (totalSamples) this.#checkCuts(totalSamples);
    if (seconds && seconds * format.sampleRate < 1) {
      const message = `${seconds} seconds are less than a sample at ${format.sampleRate} Hz: ` +
        "raise seconds";
      throw new FlacError("unsupported", message, { option: "seconds" });
    }
    if (bytes) {
      const header = this.#open().firstHeader.length;
      const frame = Math.min(coding.blockSize, LEAST_BLOCK) * sampleStride(format) + FRAME_OVERHEAD;
      if (bytes >= header + frame) return;
      const message = `The limit of ${bytes} is too small for the metadata (${header}) and one ` +
        `frame (${frame}): set bytes to ${header + frame} or more`;
      throw new FlacError("too_large", message, { option: "bytes" });
    }
  }

  #checkCuts(totalSamples: number): void {
    const [sample] = this.#points;
    if (sample > totalSamples) {
      const message = `The audio has ${totalSamples} samples, so it cannot be cut at ${sample}: ` +
        "correct at";
      throw new FlacError("length_mismatch", message, { sample, option: "at" });
    }
    checkTracks(this.#tracks, totalSamples);
  }

  /** The sample before which the current part must end. */
  get #cut(): number {
    const { seconds, bytes, at, atSilence } = this.#options, { sampleRate } = this.#start.format;
    const next = this.#index + 1;
    const point = this.#tracks[next]?.start ?? this.#points.at(-1) ?? Infinity;
    if (!seconds) return point;
    // Where no other rule moves a cut, each is counted from the start, so that they do not drift.
    if (!bytes && !at && !atSilence) return Math.round(next * seconds * sampleRate);
    // A product that should be whole may come out a little less.
    return Math.min(point, this.#firstSample + Math.floor(seconds * sampleRate + 1e-6));
  }

  /** Encodes the whole blocks that wait or, if `isLast`, all that does. */
  *#drain(isLast: boolean): Generator<SplitEvent<Result>> {
    const { format, coding: { blockSize } } = this.#start, stride = sampleStride(format);
    const { atSilence } = this.#options;
    while (this.#pending.length > 0) {
      const left = this.#cut - this.#position, waiting = this.#pending.length / stride;
      if (this.#tracks[this.#index]?.isData) {
        this.#passData(Math.min(waiting, left));
        if (waiting >= left) this.#index++;
        continue;
      }
      // The end of the audio is no cut, so a cut that may move waits for a sample after it.
      const isAtCut = atSilence ? waiting > left : waiting >= left;
      const count = isAtCut ? left : isLast ? waiting : waiting - waiting % blockSize;
      if (count === 0 && !isAtCut) return;
      if (!this.#part) yield (this.#part = this.#open()).firstHeader;
      const part = this.#part;
      part.draft(this.#pending.subarray(0, count * stride));
      if (!isAtCut && !part.isFull) {
        const mayMove = atSilence && !isLast;
        return yield* this.#send(part, mayMove ? earliestCut(part.draftedCount, format) : Infinity);
      }
      if (this.#firstSample + part.draftedCount === this.#points.at(-1)) this.#points.pop();
      if (atSilence) this.#moveToPause(part);
      yield* this.#send(part, Infinity);
      yield* this.#close(part);
    }
  }

  #moveToPause(part: Part<Result>): void {
    const { format } = this.#start, { sampleCount, draftedCount } = part;
    const offsetOf = (sample: number): number => (sample - sampleCount) * sampleStride(format);
    const drafted = this.#pending.subarray(0, offsetOf(draftedCount));
    const after = afterPause(drafted.subarray(offsetOf(earliestCut(draftedCount, format))), format);
    part.shortenTo(drafted.subarray(0, offsetOf(draftedCount - after)));
  }

  *#send(part: Part<Result>, end: number): Generator<Uint8Array> {
    const from = part.sampleCount, stride = sampleStride(this.#start.format);
    yield* part.send(this.#pending, end);
    const sent = (part.sampleCount - from) * stride;
    this.#options.onPartAudio?.({
      ...this.#chunker.audio,
      samples: this.#pending.subarray(0, sent),
    });
    this.#pending = this.#pending.subarray(sent);
  }

  /** Leaves out `count` samples of a track of data. */
  #passData(count: number): void {
    const message = `Left out TRACK ${this.#tracks[this.#index].number}, which is data`;
    this.#warnOnce({ code: "bytes_ignored", message });
    this.#pending = this.#pending.subarray(count * sampleStride(this.#start.format));
    this.#firstSample += count;
  }

  #warnOnce(warning: FlacWarning): void {
    if (this.#warned.has(warning.message)) return;
    this.#warned.add(warning.message);
    this.#options.onWarning?.(warning);
  }

  #open(): Part<Result> {
    const { bytes, padding, seekPoints } = this.#options, start = this.#start;
    const options: EncodeOptions = {
      ...this.#options,
      patchable: true,
      onProgress: undefined,
      onWarning: (warning) => this.#warnOnce(warning),
    };
    const end = Math.min(this.#cut, start.totalSamples || Infinity);
    const totalSamples = bytes || end === Infinity ? 0 : Math.max(0, end - this.#firstSample);
    if (bytes) {
      const count = Math.min(100, Math.floor(bytes / BYTES_PER_SEEK_POINT));
      options.padding = padding ?? 0;
      options.seekPoints = seekPoints ?? (count > 0 ? [{ count }] : []);
    }
    const timed = retimed(start.metadata, { start: this.#firstSample });
    const metadata = setTags(timed, this.#trackTags[this.#index] ?? {});
    const { audio } = this.#chunker;
    return this.#openPart({ ...start, totalSamples, metadata }, { ...options, audio, bytes });
  }

  *#close(part: Part<Result>): Generator<SplitEvent<Result>> {
    const { trailer, result } = part.finish();
    yield trailer;
    yield { ...result, firstSample: this.#firstSample, track: this.#tracks[this.#index]?.number };
    this.#firstSample = this.#position;
    this.#part = undefined;
    this.#index++;
  }
}

/** `held` and then `more`, in the buffer of `held` if that is large enough. It seldom moves `held`. */
function appended(held: Uint8Array, more: Uint8Array): Uint8Array {
  const length = held.length + more.length, wanted = length + (held.length >> 1);
  let { buffer, byteOffset } = held;
  if (byteOffset + length > buffer.byteLength) {
    if (wanted > buffer.byteLength) buffer = new ArrayBuffer(wanted + more.length);
    new Uint8Array(buffer).set(held);
    byteOffset = 0;
  }
  const all = new Uint8Array(buffer, byteOffset, length);
  all.set(more, held.length);
  return all;
}
