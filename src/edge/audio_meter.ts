import { type AudioFormat, sampleStride } from "../format/audio_format.ts";
import { enforceLimit } from "../format/limits.ts";
import type { HandlerSettings } from "./handler_options.ts";
import { pastCap } from "./refusal.ts";
import type { RequestBody } from "./request_body.ts";

/** Audio that counts for no expansion, so that a recording may start with digital silence. */
const FREE_BYTES = 4 << 20;

/** Holds a request's audio to the operator's caps: by its header first, and then as it passes. */
export class AudioMeter {
  readonly #settings: HandlerSettings;
  readonly #body: RequestBody;
  #samples = 0;

  constructor(settings: HandlerSettings, body: RequestBody) {
    this.#settings = settings;
    this.#body = body;
  }

  /** How much of the upload has arrived. */
  get inputBytes(): number {
    return this.#body.received;
  }

  /** A meter with the same caps and a count of its own. */
  another(): AudioMeter {
    return new AudioMeter(this.#settings, this.#body);
  }

  /** Judges the length that a header declares. */
  declare(samples: number, format: AudioFormat): void {
    this.#check(format, { samples, inputBytes: this.#body.size ?? Infinity });
  }

  /** Counts audio. A declared size is not believed here, since it costs a caller nothing. */
  add(samples: number, format: AudioFormat): void {
    this.#check(format, { samples: this.#samples += samples, inputBytes: this.inputBytes });
  }

  #check(format: AudioFormat, amount: { samples: number; inputBytes: number }): void {
    const { maxSeconds, maxExpansion, limits } = this.#settings;
    const bytes = amount.samples * sampleStride(format);
    if (amount.samples > maxSeconds * format.sampleRate) {
      throw pastCap(`The audio is longer than ${maxSeconds} seconds`, "maxSeconds");
    }
    enforceLimit("maxDecodedBytes", bytes, { limits, what: "The decoded audio" });
    if (bytes > FREE_BYTES + maxExpansion * amount.inputBytes) {
      throw pastCap(
        `The input decodes to more than ${maxExpansion} times its size`,
        "maxExpansion",
      );
    }
  }
}
