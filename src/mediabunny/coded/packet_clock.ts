import type { WarningHandler } from "../../format/warning.ts";
import type { CodecName } from "../../formats/codec.ts";
import { clockFault, type Packet, timeText } from "../container.ts";
import type { TrackDecoder } from "./track_decoder.ts";

/** Matroska's times are in milliseconds, so the step between two may be this far off. */
const ROUNDING = 0.0015;

/** The time of a packet, and the samples that were decoded before it. */
interface Mark {
  timestamp: number;
  decoded: number;
}

/** Holds what a track's packets decode to against the times that its container gives them. */
export class PacketClock {
  readonly #decoder: TrackDecoder;
  readonly #onWarning: WarningHandler;
  /** Vorbis's packets overlap, and muxers differ on which one the overlap counts towards. */
  readonly #timesEachPacket: boolean;
  /** Present if the container gives each packet a duration, and so keeps a clock of its own. */
  #first: Mark | undefined;
  #latest: Mark | undefined;
  #hasWarned = false;

  constructor(
    decoder: TrackDecoder,
    { codec, onWarning }: { codec: CodecName; onWarning: WarningHandler },
  ) {
    this.#decoder = decoder;
    this.#onWarning = onWarning;
    this.#timesEachPacket = codec !== "vorbis";
  }

  /** Takes a packet that has just been decoded, after `decoded` samples. */
  add({ timestamp, duration }: Packet, decoded: number): void {
    if (timestamp === undefined) return;
    const decoder = this.#decoder, previous = this.#latest;
    this.#latest = { timestamp, decoded };
    if (duration !== undefined) this.#first ??= this.#latest;
    if (!previous) return;
    const step = timestamp - previous.timestamp;
    const lasted = (decoded - previous.decoded) / decoder.sampleRate;
    if (previous.decoded > 0) decoder.checkClock(step - lasted);

    // Timestamps may drift, but drift does not give a packet exactly the next packet's duration.
    const next = (decoder.decoded - decoded) / decoder.sampleRate;
    const isWrong = Math.abs(step - next) <= ROUNDING && Math.abs(step - lasted) > ROUNDING;
    if (!isWrong || !this.#timesEachPacket) return;
    this.#warn(
      `The packet at ${timeText(previous.timestamp)} lasts ${timeText(step)} by the track's ` +
        `clock, and decodes to ${timeText(lasted)}: it may be damaged`,
    );
  }

  finish(): void {
    const first = this.#first, last = this.#latest, { sampleRate, hasJumped } = this.#decoder;
    if (!first || !last || hasJumped) return;
    const samples = last.decoded - first.decoded;
    const fault = clockFault(last.timestamp - first.timestamp, { samples, sampleRate });
    if (fault) this.#warn(fault);
  }

  #warn(message: string): void {
    if (!this.#hasWarned) this.#onWarning({ code: "length_mismatch", message });
    this.#hasWarned = true;
  }
}
