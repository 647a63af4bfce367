import { sampleStride } from "../../format/audio_format.ts";
import type { WarningHandler } from "../../format/warning.ts";
import type { PcmFormat } from "../../pcm/pcm_format.ts";
import { concat } from "../../streams/bytes.ts";
import { type AudioTrack, timeText } from "../container.ts";

/** Samples, and the time of the packet that they start with. */
export interface Piece {
  data: Uint8Array;
  timestamp?: number;
}

/** The part of a track that its edit list plays. That starts at time 0. */
export class Edit {
  readonly #edit: AudioTrack["edit"];
  readonly #format: PcmFormat;
  readonly #onWarning: WarningHandler;

  constructor(
    { edit }: AudioTrack,
    { format, onWarning }: { format: PcmFormat; onWarning: WarningHandler },
  ) {
    this.#edit = edit;
    this.#format = format;
    this.#onWarning = onWarning;
  }

  /** Whether it leaves out any of a track whose first packet is at `start`. */
  cutsFrom(start: number): boolean {
    const { from, to } = this.#span(start);
    return from > 0 || to < Infinity;
  }

  /** What is left of so many bytes. */
  sizeOf(bytes: number, start: number): number {
    const { from, to } = this.#span(start);
    return Math.max(0, Math.min(bytes, to) - from);
  }

  /** It warns at once, since a reader that has all of its samples may not ask for more. */
  async *apply(batches: AsyncIterable<Piece[]>): AsyncGenerator<Uint8Array> {
    let span, position = 0;
    for await (const pieces of batches) {
      const { from, to } = span ??= this.#announce(pieces[0].timestamp ?? 0);
      const pcm = concat(pieces.map(({ data }) => data));
      const kept = pcm.subarray(Math.max(0, from - position), Math.max(0, to - position));
      position += pcm.length;
      if (kept.length > 0) yield kept;
    }
  }

  #announce(start: number): { from: number; to: number } {
    const span = this.#span(start), parts = [];
    if (span.from > 0) parts.push(`the first ${timeText(-start)} of the track`);
    if (span.to < Infinity) {
      parts.push(`what follows the ${timeText(this.#edit!.length!)} that are played`);
    }
    const message = `Ignored ${parts.join(", and ")}, as the edit list asks`;
    if (parts.length > 0) this.#onWarning({ code: "bytes_ignored", message });
    return span;
  }

  #span(start: number): { from: number; to: number } {
    const bytesIn = (seconds: number): number =>
      Math.round(seconds * this.#format.sampleRate) * sampleStride(this.#format);
    const from = this.#edit ? bytesIn(Math.max(0, -start)) : 0;
    return { from, to: from + bytesIn(this.#edit?.length ?? Infinity) };
  }
}
