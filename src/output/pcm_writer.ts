import { type AudioFormat, formatOf, sampleStride, sampleWidth } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { AudioDescription } from "../formats/input_format.ts";
import { fromCanonical } from "../kernel/pcm.ts";
import { layoutOf } from "../pcm/pcm_format.ts";
import { aiffEnvelope, originalEnvelope, wavEnvelope } from "./envelopes.ts";
import type { Envelope, PcmOutput, RawOutput } from "./pcm_output.ts";

/** The audio that a {@linkcode PcmWriter} will be given. `metadata` is for `"original"`. */
type PcmAudio =
  & Pick<AudioDescription, "format">
  & Partial<Pick<AudioDescription, "totalSamples" | "channelMask" | "metadata">>;

interface PcmWriterOptions {
  output: PcmOutput;
  /** The speakers, in place of the audio's own. 0 assigns none. */
  channelMask?: number;
  onWarning?: WarningHandler;
}

/** Writes canonical PCM in any output format: `header`, then each `write`, then `finish`. */
export class PcmWriter {
  /** The first bytes of the output, with placeholders for a length that is unknown. */
  readonly header: Uint8Array;
  readonly #envelope: Envelope;
  readonly #stride: number;
  readonly #lengthKnown: boolean;
  readonly #onWarning: WarningHandler | undefined;
  #samples = 0;

  constructor(audio: PcmAudio, options: PcmWriterOptions) {
    const { format, totalSamples = 0 } = audio;
    const envelope = this.#envelope = envelopeOf(audio, options);
    if (totalSamples > envelope.capacity) {
      throw new FlacError(
        "too_large",
        `${totalSamples} samples are more than the 4 GiB that ${envelope.name} holds: ` +
          'set output to "rf64" or "w64"',
        { option: "output" },
      );
    }
    this.header = envelope.header(totalSamples || undefined);
    this.#stride = sampleStride(format);
    this.#lengthKnown = totalSamples > 0;
    this.#onWarning = options.onWarning;
  }

  /** Converts whole samples. The result may be `pcm` itself. */
  write(pcm: Uint8Array): Uint8Array {
    const { name, layout, capacity } = this.#envelope;
    const before = this.#samples;
    this.#samples += pcm.length / this.#stride;
    if (before <= capacity && this.#samples > capacity) {
      this.#onWarning?.({
        code: "length_mismatch",
        message: `The audio is past the 4 GiB that a ${name} header can count. All of it is ` +
          'written, but some programs will stop early: set output to "rf64" or "w64"',
        option: "output",
      });
    }
    return fromCanonical(pcm, layout);
  }

  /**
   * Ends the output with `trailer`. `header` is the true one for what was written, and as long as
   * the first. `patching` says that it will replace the first; if it will not and the length was
   * unknown, padding is left out, since a reader would take it for audio.
   */
  finish(patching: boolean = false): { trailer: Uint8Array; header: Uint8Array } {
    const envelope = this.#envelope;
    const fits = this.#samples <= envelope.capacity;
    const counted = fits && (patching || this.#lengthKnown || envelope.fixed);
    return {
      trailer: counted ? envelope.trailer(this.#samples) : new Uint8Array(0),
      header: envelope.header(fits ? this.#samples : undefined),
    };
  }
}

function envelopeOf(audio: PcmAudio, options: PcmWriterOptions): Envelope {
  const format = formatOf(audio.format), { output, channelMask = audio.channelMask } = options;
  if (typeof output === "object") return rawEnvelope(output, format);
  switch (output) {
    case "raw":
      return rawEnvelope({}, format);
    case "original":
      return originalEnvelope(audio.metadata ?? [], format);
    case "aiff":
    case "aifc":
    case "aifc-sowt":
      return aiffEnvelope(output, format);
    default:
      // A caller's mask of 0 asks only that no speakers be named, as a plain header does.
      return wavEnvelope(output, {
        format,
        channelMask,
        keepsEmptyMask: options.channelMask === undefined,
      });
  }
}

function rawEnvelope(output: RawOutput, format: AudioFormat): Envelope {
  const layout = layoutOf({ ...format, ...output });
  if (layout.bytesPerSample < sampleWidth(format)) {
    throw new FlacError(
      "too_large",
      `${format.bitsPerSample}-bit samples do not fit in ${layout.bytesPerSample} bytes: ` +
        "raise output.bytesPerSample",
      { option: "output.bytesPerSample" },
    );
  }
  const nothing = (): Uint8Array => new Uint8Array(0);
  return { name: "raw PCM", layout, capacity: Infinity, header: nothing, trailer: nothing };
}
