import { verifyFrames } from "../decode/verify.ts";
import { Md5 } from "../kernel/md5.ts";
import type { Core } from "../streams/core.ts";
import { Assembler } from "./assembler.ts";
import type { AudioInfo, EncodeOptions } from "./encode_options.ts";
import type { EncodeResult } from "./encode_result.ts";
import type { EncoderInput } from "./encoder_input.ts";
import { FrameEncoder } from "./frame_encoder.ts";
import { Intake, type IntakeEvent } from "./intake.ts";
import { audioInfoOf, type StreamStart } from "./plan_metadata.ts";

/** The whole encoder on the calling thread: an intake, a frame encoder and an assembler. */
export class EncoderCore implements Core<EncoderInput, Uint8Array> {
  readonly #options: EncodeOptions;
  readonly #onReady: ((audio: AudioInfo) => void) | undefined;
  readonly #intake: Intake;
  readonly #md5 = new Md5();
  #stream: { start: StreamStart; frames: FrameEncoder; assembler: Assembler } | undefined;
  #result: EncodeResult | undefined;

  /** `options` have been checked. `onReady` hears that the output's header is made. */
  constructor(options: EncodeOptions, onReady?: (audio: AudioInfo) => void) {
    this.#options = options;
    this.#onReady = onReady;
    this.#intake = new Intake(options);
  }

  get done(): boolean {
    return this.#intake.done;
  }

  /** The result, once `finish` has run. */
  get result(): EncodeResult {
    return this.#result!;
  }

  push(chunk: EncoderInput): Iterable<Uint8Array> {
    return this.#encode(this.#intake.push(chunk));
  }

  *finish(): Generator<Uint8Array> {
    yield* this.#encode(this.#intake.finish());
    const { assembler } = this.#stream!;
    const { trailer, result } = assembler.finish(this.#md5.digest(), this.#intake.inputBytes);
    this.#result = result;
    if (trailer.length > 0) yield trailer;
  }

  /** Throws unless the finished output is right as it was sent. */
  checkUnpatched(): void {
    this.#stream!.assembler.checkUnpatched();
  }

  *#encode(events: Iterable<IntakeEvent>): Generator<Uint8Array> {
    for (const event of events) {
      if ("pcm" in event) {
        const { start: { format }, frames, assembler } = this.#stream!;
        const { pcm, firstSample } = event;
        const batch = frames.encode(pcm, firstSample, this.#md5);
        if (this.#options.verify) verifyFrames(batch.bytes, { pcm, format, firstSample });
        const bytes = assembler.add(batch, event);
        if (bytes.length > 0) yield bytes;
      } else {
        const assembler = new Assembler(event, this.#options);
        this.#stream = { start: event, frames: new FrameEncoder(event.coding), assembler };
        this.#onReady?.(audioInfoOf(event));
        yield assembler.header;
      }
    }
  }
}
