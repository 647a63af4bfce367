import { inputNeeded, type Span } from "../../convert/converted_range.ts";
import type { TargetFormat } from "../../convert/target.ts";
import { formatChanged } from "../../decode/flac_event.ts";
import type { FlacInfo } from "../../decode/flac_info.ts";
import { damageError } from "../../decode/link.ts";
import { sameFormat, sampleStride } from "../../format/audio_format.ts";
import { FlacError } from "../../format/error.ts";
import type { AudioDescription, DecodedAudio, FormatEvent } from "../../formats/input_format.ts";
import { Md5 } from "../../kernel/md5.ts";
import { decodeRoute } from "../../output/open_flac.ts";
import type { ReaderOptions } from "../../reader/read_options.ts";
import { type ByteSource, HEAD_BYTES, parseAt, readAt, withHead } from "../../seek/byte_source.ts";
import { type Route, routeTo, type Seeking, seekLength } from "../../seek/route.ts";
import { readInfo, surveyStream } from "../../seek/survey_stream.ts";
import type { Parser } from "../../streams/byte_queue.ts";
import { MEDIA_TYPES } from "../parse_query.ts";
import { pastCap } from "../refusal.ts";
import type { Representation } from "./representation.ts";
import type { ServeSettings } from "./serve_options.ts";

/** A stored file, for the time of one request. */
export class StoredAudio {
  /** What tells it from another file, and from itself after a change. */
  readonly identity: unknown;
  readonly #seeking: Seeking;
  readonly #settings: ServeSettings;
  #length = 0;
  /** Whether it has been decoded to its end, which proves the place of every frame. */
  #isScanned = false;

  static async open(
    resource: ByteSource,
    { settings, signal }: { settings: ServeSettings; signal: AbortSignal },
  ): Promise<StoredAudio> {
    const head = await readAt(resource, { start: 0, length: HEAD_BYTES, signal });
    const source = withHead(resource, head), md5 = new Md5();
    const survey = await surveyStream(source, { options: settings.reading, signal });
    md5.update(head);
    const identity = [source.size, source.version, md5.digest()];
    return new StoredAudio({ source, survey, signal }, { identity, settings });
  }

  private constructor(
    seeking: Seeking,
    { identity, settings }: { identity: unknown; settings: ServeSettings },
  ) {
    this.identity = identity;
    this.#seeking = seeking;
    this.#settings = settings;
  }

  /** Its pictures are missing until `readMetadata` has been called. */
  get info(): FlacInfo {
    return this.#seeking.survey.info;
  }

  asItIs(): Representation {
    const { source, signal } = this.#seeking;
    return {
      type: MEDIA_TYPES[this.info.container],
      size: source.size,
      read: ({ start, end }) => ({ position: start, pieces: source.read(start, end, signal) }),
    };
  }

  /** Fetches the blocks that opening jumped over. */
  async readMetadata(): Promise<void> {
    const { source, survey, signal } = this.#seeking, { limits } = this.#settings.reading;
    if (!survey.map) return;
    const reading = { source, start: 0, length: survey.map.first.offset, signal };
    survey.info = await parseAt((input) => readInfo(input, { limits }), reading);
  }

  /** The true count of samples: by a seek to the last frame, or else by decoding all of them. */
  async findLength(): Promise<number> {
    if (this.info.format.sampleRate === 0) {
      throw new FlacError("unsupported", "The stored file is not audio: its sample rate is 0");
    }
    return this.#length = await seekLength(this.#seeking) ?? await this.#scan();
  }

  /** The way to `span`, of audio that is held to what `findLength` found. */
  async routeTo(
    span: Span,
    to: TargetFormat | undefined,
  ): Promise<Route & { reading: ReaderOptions }> {
    const needed = inputNeeded(span, this.info.format, to);
    const { chunks, reading } = await routeTo(needed, this.#seeking);
    const read: typeof reading.read = (input, options) => this.#hold(reading.read(input, options));
    return { chunks, reading: { ...this.#settings.reading, ...reading, ...span, to, read } };
  }

  async #scan(): Promise<number> {
    const { maxScanSeconds, reading: { limits } } = this.#settings;
    const { format, streamInfo } = this.info;
    const check = (samples: number): void => {
      if (samples <= maxScanSeconds * format.sampleRate) return;
      const fact = "The stored file cannot be searched, as when it is cut off or misnumbered or " +
        `its server ignores Range, and it lasts more than ${maxScanSeconds} seconds`;
      throw pastCap(fact, "maxScanSeconds");
    };
    check(streamInfo?.totalSamples ?? 0);
    const route = await routeTo({ start: 0, end: Infinity }, this.#seeking);
    const counter = {
      render: ({ pcm, format }: DecodedAudio) => [pcm.length / sampleStride(format)],
    };
    let length = 0;
    for await (const count of decodeRoute(counter, route, { limits })) check(length += count);
    this.#isScanned = true;
    return length;
  }

  /**
   * The length and format are promised before any audio is read. A decoder would go on past a frame
   * that breaks the promise, and leave the verdict to the MD5, but a player plays what it is sent.
   */
  *#hold(events: Parser<void, FormatEvent>): Parser<void, FormatEvent> {
    const { format } = this.info;
    for (const event of events as Parser<void, AudioDescription | DecodedAudio>) {
      if (!event) yield;
      else if (!("pcm" in event)) yield { ...event, totalSamples: this.#length, mayGoOn: false };
      else if (!sameFormat(event.format, format)) throw formatChanged(format, event);
      else if (this.#isScanned) yield { ...event, isUnproven: false };
      else if (!event.isUnproven && event.sample < this.#length) yield event;
      else {
        const { offset, sample } = event, what = `The frame at byte ${offset} is out of place`;
        throw damageError(what, { code: "malformed", offset, sample });
      }
    }
  }
}
