/** What the packets of a FLAC or PCM track can show of loss that the container's framing does not. */
import { Timeline } from "../../decode/timeline.ts";
import { sampleStride } from "../../format/audio_format.ts";
import { FlacError } from "../../format/error.ts";
import { readFrameHeader } from "../../format/frame_header.ts";
import type { StreamInfo } from "../../format/stream_info.ts";
import type { PcmFormat } from "../../pcm/pcm_format.ts";
import {
  type AudioTrack,
  clockFault,
  faultAt,
  type Packet,
  type Pass,
  timeText,
  TOLERANCE,
} from "../container.ts";

/** Follows a track's packets, and reports what is wrong with them. */
export interface Check {
  add(packet: Packet): void;
  finish(): void;
}

/** Holds the frames of a track to their numbers, and to the length in STREAMINFO. */
export class FrameCheck implements Check {
  samples = 0;
  bytes = 0;
  isOneStream = true;
  readonly #stated: StreamInfo;
  readonly #track: AudioTrack;
  readonly #pass: Pass;
  readonly #timeline: Timeline;

  constructor(stated: StreamInfo, { track, pass }: { track: AudioTrack; pass: Pass }) {
    this.#stated = stated;
    this.#track = track;
    this.#pass = pass;
    this.#timeline = new Timeline(stated);
  }

  add({ data, size }: Packet): void {
    if (size === 0) return;
    const timeline = this.#timeline, header = readFrameHeader(data, this.#stated);
    if (typeof header === "string" || timeline.distanceTo(header) !== 0) this.isOneStream = false;
    if (typeof header === "string") return;
    if (!timeline.started && header.codedNumber > 0) {
      const message = `The first frame is numbered ${header.codedNumber}, not 0: the track is ` +
        "a part of a longer one, or its start is lost";
      this.#pass.onWarning({ code: "length_mismatch", message });
    }
    timeline.advance(header);
    this.samples += header.blockSize;
    this.bytes += size;
  }

  finish(): void {
    const { totalSamples } = this.#stated;
    if (totalSamples === 0 || this.samples === totalSamples) return;
    const what = `STREAMINFO states ${totalSamples} samples, and the track has ${this.samples}`;
    // A copy of a part keeps the STREAMINFO of the whole, but then the container gives a length.
    if (this.samples < totalSamples && !this.#track.statesLength) {
      this.#pass.onDamage(new FlacError("truncated", `The track is truncated: ${what}`));
    } else {
      this.#pass.onWarning({ code: "length_mismatch", message: `${what}: all of those are read` });
    }
  }
}

/** PCM has no checksums and no numbers. Only its timestamps can speak against it. */
export class ClockCheck implements Check {
  bytes = 0;
  readonly #format: PcmFormat;
  readonly #pass: Pass;
  /** The times of the first packet, of the end of the latest, and of the next by its samples. */
  #start: number | undefined;
  #end = 0;
  #due = 0;
  #gaps: { count: number; seconds: number; first: number } | undefined;

  constructor(format: PcmFormat, pass: Pass) {
    this.#format = format;
    this.#pass = pass;
  }

  add({ size, timestamp = this.#due, duration }: Packet): void {
    const stride = sampleStride(this.#format), seconds = size / stride / this.#format.sampleRate;
    if (size % stride !== 0) {
      const what = "The track has a packet that splits a sample";
      this.#pass.onDamage(faultAt(timestamp, "malformed", what));
    }
    const gap = this.#start === undefined ? 0 : timestamp - this.#due;
    if (gap > TOLERANCE) {
      this.#gaps ??= { count: 0, seconds: 0, first: this.#due };
      this.#gaps.count++;
      this.#gaps.seconds += gap;
    }
    this.#start ??= timestamp;
    this.#due = timestamp + seconds;
    this.#end = timestamp + (duration ?? seconds);
    this.bytes += size - size % stride;
  }

  finish(): void {
    const { sampleRate } = this.#format, clock = this.#end - (this.#start ?? 0), gaps = this.#gaps;
    const samples = this.bytes / sampleStride(this.#format);
    let message;
    if (gaps) {
      const more = gaps.count > 1 ? ` in ${gaps.count} places, the first` : "";
      message = `The track's clock jumps by ${timeText(gaps.seconds)}${more} at ` +
        `${timeText(gaps.first)}, as when a recorder stalls: no silence is put in`;
    } else message = clockFault(clock, { samples, sampleRate });
    if (message) this.#pass.onWarning({ code: "length_mismatch", message });
  }
}
