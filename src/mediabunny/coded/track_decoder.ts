/** Takes a track's packets through a codec, and trims and interleaves what comes out. */
import { FlacError } from "../../format/error.ts";
import type {
  Codec,
  CodecConfig,
  CodecDecoder,
  CodecName,
  DecodedPacket,
} from "../../formats/codec.ts";
import type { KnownAudio } from "../../formats/input_format.ts";
import type { TrackOptions } from "../../formats/media.ts";
import { speakersOf } from "../../formats/speakers.ts";
import type { FoundTags } from "../../formats/tags/found_tags.ts";
import { isPcmFormat, type PcmFormat } from "../../pcm/pcm_format.ts";
import type { Parser } from "../../streams/byte_queue.ts";
import { TOLERANCE } from "../container.ts";

export interface DecodeOptions extends TrackOptions {
  codecs?: readonly Codec[];
  /** Throws, or in recovery warns. */
  onDamage(error: FlacError): void;
}

export const CODEC_TITLES: Record<CodecName, string> = {
  opus: "Opus",
  mp3: "MP3",
  vorbis: "Vorbis",
  aac: "AAC",
  alac: "ALAC",
};

/** No encoder's delay or padding is longer. So many samples are held back, to be taken for padding. */
export const MOST_PADDING = 8192;
/** The samples that make a chunk worth passing on. */
const CHUNK_SAMPLES = 16384;

export class TrackDecoder {
  /** All the samples that the codec has given, for each channel. */
  decoded = 0;
  /** The rate of the audio: the container's word, until a packet is decoded. */
  sampleRate = 0;
  /** Whether the container's clock has been seen to jump. */
  hasJumped = false;
  readonly #options: DecodeOptions;
  #title = "";
  #channels = 0;
  #decoder: CodecDecoder | undefined;
  #speakers: readonly number[] | undefined;
  #bitsPerSample: number | undefined;
  #memory = 0;
  /** Interleaved samples that have not been taken. It is absent until the format is certain. */
  #buffer: Float32Array | Int32Array | undefined;
  /** The samples in it, for each channel. */
  #held = 0;
  /** The samples that are still to be dropped as they come, and that may still be taken. */
  #skip = 0;
  #room = Infinity;
  #lastLength = 0;

  constructor(options: DecodeOptions) {
    this.#options = options;
    options.signal.addEventListener("abort", this.close);
  }

  /** Opens a codec for the packets to come, and gives the samples of delay that its header states. */
  async open(name: CodecName, config: CodecConfig): Promise<number> {
    const { codecs, onHold, signal } = this.#options, title = this.#title = CODEC_TITLES[name];
    const codec = codecs?.find((codec) => codec.name === name);
    if (!codec) {
      const message = `The audio is ${title}, whose decoder was not given: add ` +
        `import { ${name} } from "@flacstream/flacstream/codecs/${name}", and list it in codecs`;
      throw new FlacError("unsupported", message, { option: "codecs" });
    }
    if (codec.memory > this.#memory) await onHold?.(codec.memory - this.#memory);
    this.#memory = Math.max(this.#memory, codec.memory);
    this.#free();
    const decoder = this.#decoder = await codec.open(config).catch((cause) => {
      if (cause instanceof FlacError) throw cause;
      const message = `The ${title} header is damaged (${reasonOf(cause)})`;
      throw new FlacError("malformed", message, { cause });
    });
    signal.throwIfAborted();
    if (!this.#buffer) {
      [this.sampleRate, this.#channels] = [config.sampleRate, config.channels];
      [this.#speakers, this.#bitsPerSample] = [decoder.speakers, decoder.bitsPerSample];
    }
    return decoder.delay ?? 0;
  }

  /** Frees the codec's memory. */
  readonly close = (): void => {
    this.#options.signal.removeEventListener("abort", this.close);
    this.#free();
  };

  #free(): void {
    const decoder = this.#decoder;
    this.#decoder = undefined;
    try {
      decoder?.close();
    } catch {
      // A decoder that damage has crashed may crash again, which would hide the first error.
    }
  }

  /** How the samples that are taken lie, and what else the codec says of them. */
  describe(): { format: PcmFormat; known: KnownAudio } {
    const format = this.#format(), { channels } = format;
    let speakers = this.#speakers?.length === channels ? speakersOf(this.#speakers) : undefined;
    if (!speakers && channels > 2) {
      speakers = { channelMask: 0 };
      const message = `The speakers of the ${this.#title} track are not known: its ${channels} ` +
        "channels are kept in their order, and assigned to none";
      this.#options.onWarning({ code: "channel_order", message });
    }
    return { format, known: { ...speakers, isCompressed: true, isLossy: this.isLossy } };
  }

  #format(): PcmFormat {
    const { sampleRate } = this, channels = this.#channels, bitsPerSample = this.#bitsPerSample;
    const format: PcmFormat = bitsPerSample
      ? { sampleRate, channels, bitsPerSample, bytesPerSample: 4 }
      : { sampleRate, channels, bitsPerSample: 32, encoding: "float" };
    try {
      isPcmFormat(format, "its format");
    } catch (error) {
      throw new FlacError("unsupported", `FLAC cannot hold the track: ${reasonOf(error)}`);
    }
    return format;
  }

  get isLossy(): boolean {
    return !this.#bitsPerSample;
  }

  /** Decodes a packet. In recovery, a damaged one becomes as much silence as the last gave. */
  decode(packet: Uint8Array): void {
    const { signal, onDamage } = this.#options;
    if (!this.#decoder) signal.throwIfAborted();
    let audio: DecodedPacket;
    try {
      audio = this.#decoder!.decode(packet);
    } catch (cause) {
      const message = `The ${this.#title} packet ${this.#where} is damaged (${reasonOf(cause)})`;
      onDamage(new FlacError("malformed", message, { cause, sample: this.decoded }));
      const silence = new Int32Array(this.#lastLength);
      audio = { sampleRate: this.sampleRate, samples: Array(this.#channels).fill(silence) };
    }
    if (audio.samples[0]?.length) this.#append(audio);
  }

  #append({ sampleRate, samples }: DecodedPacket): void {
    const channels = samples.length, { length } = samples[0];
    if (!this.#buffer) {
      [this.sampleRate, this.#channels] = [sampleRate, channels];
      this.#format();
    }
    if (sampleRate !== this.sampleRate || channels !== this.#channels) {
      const message = `The ${this.#title} audio changes ${this.#where} from ${this.#channels} ` +
        `channels at ${this.sampleRate} Hz to ${channels} at ${sampleRate} Hz`;
      throw new FlacError("format_changed", message, { sample: this.decoded });
    }
    const start = this.#held * channels, end = start + length * channels;
    if (!this.#buffer || end > this.#buffer.length) {
      const grown = new (this.isLossy ? Float32Array : Int32Array)(2 * end);
      grown.set(this.#buffer ?? []);
      this.#buffer = grown;
    }
    const buffer = this.#buffer;
    for (let channel = 0; channel < channels; channel++) {
      const source = samples[channel];
      for (let i = 0, at = start + channel; i < length; i++, at += channels) buffer[at] = source[i];
    }
    this.#held += length;
    this.decoded += this.#lastLength = length;
  }

  /** Drops `count` more samples from the start of what has not been taken. */
  skip(count: number): void {
    this.#skip += count;
  }

  /** Lets only `count` more samples be taken. */
  limit(count: number): void {
    this.#room = count;
  }

  /** Drops the last `count` samples, up to `MOST_PADDING`. */
  dropPadding(count: number): void {
    this.#held -= Math.max(0, Math.min(count, this.#held, MOST_PADDING));
  }

  /** Warns, once, if the container's clock has run ahead of the audio by `seconds`. */
  checkClock(seconds: number): void {
    if (seconds <= TOLERANCE || this.hasJumped) return;
    this.hasJumped = true;
    const message = `The track's clock jumps by ${seconds.toFixed(3)} s ${this.#where}: the ` +
      "recording was paused, or audio is lost. No silence is put in";
    this.#options.onWarning({ code: "length_mismatch", message });
  }

  /** Whether enough audio has gathered to be worth taking. */
  get isFull(): boolean {
    return this.#held >= MOST_PADDING + CHUNK_SAMPLES;
  }

  /** Gives the samples that cannot be padding, if there are any, or at the end all of them. */
  *take({ isEnd = false } = {}): Generator<Uint8Array, void, void> {
    const count = this.#held - (isEnd ? 0 : MOST_PADDING), channels = this.#channels;
    const start = Math.max(0, Math.min(this.#skip, count)),
      end = Math.min(count, start + this.#room);
    if (isEnd && count > 0 && this.#skip > count) {
      const message = `The ${this.#title} stream ends before the start that it states: it is empty`;
      this.#options.onWarning({ code: "length_mismatch", message });
    }
    // One stream's delay is not the next one's.
    this.#skip = isEnd ? 0 : this.#skip - start;
    if (count <= 0) return;
    const samples = this.#buffer!.slice(start * channels, end * channels);
    this.#buffer!.copyWithin(0, count * channels, this.#held * channels);
    this.#held -= count;
    this.#room -= end - start;
    if (end > start) yield new Uint8Array(samples.buffer);
  }

  get #where(): string {
    return `at ${(this.decoded / this.sampleRate || 0).toFixed(3)} s`;
  }
}

function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A file with no container to speak of, which its parser fills in as it goes. */
export interface BareFile {
  decoder: TrackDecoder;
  options: DecodeOptions;
  tags: FoundTags;
  /** Whether an ID3v2 tag starts it, and whether any tag has come after the start of its audio. */
  hasLeader?: boolean;
  hasLaterTag?: boolean;
  /** The place of the stream that is read among the audio streams, from 1. */
  number: number;
  audioTracks: number;
  holdsMore: boolean;
}

/** Yields samples, or a promise that must be awaited before it goes on. */
export type BareParser<Result = void> = Parser<Result, Uint8Array | Promise<unknown>>;
