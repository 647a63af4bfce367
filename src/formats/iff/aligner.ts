/**
 * Finds out which end of four bytes a narrower sample fills. Microsoft puts it high. ALSA puts it
 * low, under its sign or under zeros, and writes the same header.
 *
 * | Bytes, top first | Seen in                              | Verdict                     |
 * | ---------------- | ------------------------------------ | --------------------------- |
 * | `00 00 00 00`    | silence                              | none is needed              |
 * | `?? ?? ?? xx`    | 24 bits low                          | low                         |
 * | `xx ?? ?? 00`    | 24 bits high                         | high                        |
 * | `00 ?? ?? 00`    | a 16-bit source low, or quiet audio  | low if it wraps around zero |
 * | `FF ?? ?? 00`    | the same, sign-extended              | cannot be told              |
 */
import { FlacError } from "../../format/error.ts";
import type { PcmLayout } from "../../pcm/pcm_layout.ts";
import { ByteQueue } from "../../streams/byte_queue.ts";
import { viewOf } from "../../streams/bytes.ts";
import type { AudioInputOptions } from "../input_format.ts";

/** Samples that fit both ends are weighed after each stretch of this many bytes. */
const STRETCH = 1 << 16;
/** The most that is held back in doubt: over 40 seconds of stereo at 48 kHz. */
export const MAX_HELD = 1 << 24;
const ADVICE = "set validBits to low for ALSA, or else to high";

/** `isStated` if the header says that the samples lie high, which holds until they show otherwise. */
type AlignerOptions = Pick<AudioInputOptions, "validBits" | "onWarning"> & { isStated: boolean };

/** Takes the audio of one file, and gives it with its samples high, as `layout` has them. */
export class Aligner {
  /** Where the input's samples lie, once that is settled. As `validBits`, it settles any part. */
  align: "low" | "high" | undefined;
  readonly #layout: PcmLayout;
  readonly #options: AlignerOptions;
  readonly #held = new ByteQueue();
  /** The held bytes that have been looked at. */
  #seen = 0;
  /** Positive if samples that change sign when read low would leap when read high. */
  #wrapping = 0;
  #hasSignOnTop = false;
  /** Whether a sample would be within 12 dB of full scale when read low. */
  #isLoud = false;
  #isEvident = true;

  constructor(layout: PcmLayout, options: AlignerOptions) {
    this.#layout = layout;
    this.#options = options;
    if (options.validBits !== "all") this.align = options.validBits;
  }

  /** Takes whole samples, and gives those that are no longer in doubt. Silence never is. */
  push(audio: Uint8Array): Uint8Array {
    const held = this.#held;
    if (this.align) return this.#raise(audio);
    held.push(audio);
    const silence = this.#examine();
    if (this.align) return this.#raise(held.take(Infinity));
    const passed = held.take(silence).slice();
    this.#seen -= silence;
    held.release();
    return passed;
  }

  /** Whether the samples are taken for high, though all so far could be low ones under a sign. */
  get isGuessing(): boolean {
    return this.align === "high" && !this.#isEvident;
  }

  /** Gives what is still held at the end of the audio. */
  finish(): Uint8Array {
    if (this.#held.length > 0) this.#weigh(true);
    const rest = this.#raise(this.#held.take(Infinity));
    if (!this.#isEvident) {
      const message = `The samples seem to lie ${this.align} in their 4 bytes: ${ADVICE}`;
      this.#options.onWarning?.({ code: "header_repaired", message, option: "validBits" });
    }
    return rest;
  }

  /** Looks through the held samples for a verdict. Returns the bytes of silence that start them. */
  #examine(): number {
    const { bitsPerSample: depth, channels, endian } = this.#layout;
    const spare = 32 - depth, stride = 4 * channels, little = endian === "little";
    const view = viewOf(this.#held.bytes);
    let start = 0, at = this.#seen;
    for (let isSilent = at === 0; at < view.byteLength && !this.align;) {
      const word = view.getInt32(at, little), low = word << spare >> spare;
      if (word << depth) {
        this.align = "low";
        this.#isEvident = !this.#options.isStated;
      } else if (word >>> depth && word !== low) this.align = "high";
      const last = at - start < stride ? word : view.getInt32(at - stride, little);
      // Leaps average half of the range even in white noise, and a drift past its middle has none.
      if ((word ^ last) << spare < 0) this.#wrapping += Math.abs(word - last) - 2 ** (depth - 2);
      this.#hasSignOnTop ||= word < 0;
      this.#isLoud ||= Math.abs(low) >= 2 ** (depth - 3);
      isSilent &&= word === 0;
      at += 4;
      if (isSilent) start = at - at % stride;
      else if (!this.align && (at - start) % STRETCH === 0) {
        this.#weigh(this.#options.isStated || at - start >= MAX_HELD);
      }
    }
    this.#seen = at;
    return start;
  }

  /** Judges samples that fit both ends. If `isDue`, there is no waiting for more of them. */
  #weigh(isDue: boolean): void {
    const isLow = this.#wrapping > 0 && !this.#hasSignOnTop, { isStated } = this.#options;
    if (!isLow && !isDue) return;
    if (!isLow && !isStated && this.#isLoud) {
      const message = `Cannot tell where the samples lie in their 4 bytes: ${ADVICE}`;
      throw new FlacError("unsupported", message, { option: "validBits" });
    }
    this.align = isLow ? "low" : "high";
    this.#isEvident = false;
  }

  #raise(audio: Uint8Array): Uint8Array {
    const { bitsPerSample: depth, endian } = this.#layout, little = endian === "little";
    // Many a recording starts quietly, so one louder sample, however late, ends the doubt.
    for (let at = 0, view = viewOf(audio); this.isGuessing && at < audio.length; at += 4) {
      const word = view.getInt32(at, little);
      this.#isEvident = word >> depth - 1 !== word >> 31;
    }
    if (this.align !== "low") return audio;
    const raised = new Uint8Array(audio), view = viewOf(raised);
    for (let at = 0; at < raised.length; at += 4) {
      const word = view.getInt32(at, little);
      // No high sample has its lowest bit set, so one that does not fit fails in the conversion.
      const fits = word >>> depth === 0 || word >> depth - 1 === -1;
      view.setInt32(at, fits ? word << 32 - depth : 1, little);
    }
    return raised;
  }
}
