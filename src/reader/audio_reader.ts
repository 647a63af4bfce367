/** The one way in: from the bytes of any input to a description, and then canonical PCM. */
import { Clipping } from "../convert/clipping.ts";
import { Converter, describeAfter } from "../convert/converter.ts";
import { SampleRange } from "../convert/sample_range.ts";
import { formatChanged } from "../decode/flac_event.ts";
import { sameFormat, sampleStride } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { AudioDescription, DecodedAudio, FormatEvent } from "../formats/input_format.ts";
import { readRawPcm } from "../formats/raw.ts";
import { recognise } from "../formats/recognise.ts";
import { speakersIn, warnOfOrder } from "../formats/speakers.ts";
import { TagChunks } from "../formats/tags/tag_chunks.ts";
import { strideOf } from "../pcm/pcm_layout.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { type Core, ParserCore } from "../streams/core.ts";
import { bytesOf, type EncoderInput, withFormatOf } from "./encoder_input.ts";
import { LengthCheck } from "./length_check.ts";
import type { ReaderOptions } from "./read_options.ts";
import { Unpacker } from "./unpacker.ts";

/** The audio as the reader will give it: that is, trimmed and converted. */
export interface ReadAudio extends AudioDescription {
  /** Whether `start` or `end` may leave out some of the input, so that positions in it are void. */
  trimmed: boolean;
}

/** Whole samples of canonical PCM. */
export interface AudioPiece extends DecodedAudio {
  /** True if `pcm` is a view of the input, and so is valid only until the next event. */
  isOnLoan?: boolean;
  /** The input's bytes up to the end of this piece. */
  inputBytes: number;
  /** How many of those a sample takes, or 0 if the input is behind its audio by no fixed distance. */
  inputStride: number;
  /** What a compressed format decoded, of which this is the part in the range. */
  whole?: DecodedAudio;
}

/** What the media reader says, before the first bytes of a track. */
interface TrackStart {
  track: Pick<ReaderOptions, "format" | "known" | "inputSize" | "containerBytes" | "read">;
}

/** The input in chunks. Where it is a track out of a media file, the track's start comes first. */
export type ReaderInput = EncoderInput | TrackStart;

/** One description, and then the pieces. */
export type ReaderEvent = ReadAudio | AudioPiece;

/** No piece holds more of the input than this, so that a large chunk is not converted at once. */
const PIECE_BYTES = 1 << 20;

/** Recognises the input, and runs the reader of its format, which gives the samples as stored. */
export function* readStored(input: ByteQueue, given: ReaderOptions): Parser<void, FormatEvent> {
  const { format, fallbackFormat, tagsFromInput } = given;
  const tagChunks = given.tagChunks ?? (tagsFromInput ? new TagChunks(given) : undefined);
  const floatToBits = floatDepth(given);
  const options = { ...given, tagChunks, floatToBits, mayBeRaw: fallbackFormat !== undefined };
  const read = options.read ?? (format ? undefined : (yield* recognise(input, options))?.read);
  yield* read?.(input, options) ??
    readRawPcm(input, format ?? fallbackFormat!, { ...options, isGuess: !format });
}

/** The depth that floats are rounded to. Dither needs a finer one to start from. */
export function floatDepth(
  { floatToBits, to, known, defaultFloatBits }: ReaderOptions,
): number | undefined {
  const wanted = to?.bitsPerSample && (to.dither ? 32 : to.bitsPerSample);
  return floatToBits ?? wanted ?? (known?.isLossy ? 16 : defaultFloatBits);
}

/** Runs {@linkcode readStored} as far as its description, and adds what the caller knows. */
export function* describeAudio(
  events: Parser<void, FormatEvent>,
  { known, channelMask, to }: ReaderOptions,
): Parser<AudioDescription> {
  let event;
  while (!(event = events.next().value)) yield;
  const audio = { ...event as AudioDescription, ...known };
  const tagged = speakersIn(audio.metadata);
  return {
    ...audio,
    channelMask: channelMask ?? audio.channelMask ?? tagged.channelMask,
    channelOrder: channelMask ? undefined : audio.channelOrder ?? tagged.channelOrder,
    isScaled: !!to?.gain && audio.stored.encoding === "float",
  };
}

/** Reads any input, and trims and converts its audio. Nothing after it asks what the input was. */
export class AudioReader implements Core<ReaderInput, ReaderEvent> {
  #options: ReaderOptions;
  #parser: ParserCore<ReaderEvent, number>;
  #hasInput = false;

  constructor(options: ReaderOptions) {
    this.#options = options;
    this.#parser = parserFor(options);
  }

  /** True once no more input is wanted, which may be before its end. */
  get done(): boolean {
    return this.#parser.outcome !== undefined;
  }

  /** The bytes that were read, once `done`. */
  get inputBytes(): number {
    return this.#parser.outcome!.value;
  }

  push(chunk: ReaderInput): Iterable<ReaderEvent> {
    const { track } = Object(chunk) as Partial<TrackStart>;
    if (!this.#hasInput) {
      // The first chunk may say what the input is, and then the reader begins anew with that.
      const given = this.#options;
      this.#options = track ? { ...given, ...track } : withFormatOf(chunk, given);
      if (this.#options !== given) this.#parser = parserFor(this.#options);
    }
    const bytes = track ? new Uint8Array(0) : bytesOf(chunk as EncoderInput, this.#options);
    this.#hasInput ||= bytes.length > 0;
    return this.#parser.push(bytes);
  }

  finish(): Iterable<ReaderEvent> {
    return this.#parser.finish();
  }
}

function parserFor(options: ReaderOptions): ParserCore<ReaderEvent, number> {
  return new ParserCore((input) => readAudio(input, options), options.offset);
}

function* readAudio(input: ByteQueue, options: ReaderOptions): Parser<number, ReaderEvent> {
  const { to, asItComes, inputMeter, containerBytes, clipping = new Clipping() } = options;
  const events = readStored(input, options);
  const audio = yield* describeAudio(events, options);
  if (audio.format.sampleRate === 0 && (to || !asItComes)) {
    throw new FlacError("unsupported", "The input is not audio: its sample rate is 0");
  }
  inputMeter?.declare(audio.totalSamples, audio.format);
  const range = new SampleRange(audio, options);
  const length = asItComes ? undefined : new LengthCheck(range, options);
  const converter = to && new Converter(audio, { ...options, clipping }, range);
  const totalSamples = length?.total ?? range.length;
  const described = describeAfter({ ...audio, totalSamples, sources: undefined }, to, range.start);
  // The encoder warns when it writes the tag. A decoder's output has no place for one.
  if (asItComes) warnOfOrder(described, options.onWarning);
  yield { ...described, trimmed: range.isPartial };

  const unpacker = new Unpacker(audio, { ...options, clipping });
  const trimming = { input, audio, range, unpacker, converter, length, options };
  const pieces = trim(events as Parser<void, Samples>, trimming);
  const converted = converter ? convert(pieces, { converter, audio }) : pieces;
  if (!containerBytes) yield* converted;
  else {
    for (const piece of converted) {
      yield piece && { ...piece, inputBytes: containerBytes(), inputStride: 0 };
    }
  }
  if (!options.clipping) clipping.warn(options.onWarning, to?.gain ?? 0);
  return containerBytes?.() ?? input.position;
}

type Samples = DecodedAudio | Uint8Array;

interface Trimming {
  input: ByteQueue;
  audio: AudioDescription;
  range: SampleRange;
  unpacker: Unpacker;
  /** Present if `to` is. It may need more than the range. */
  converter: Converter | undefined;
  /** Present if the audio is held to its description. */
  length: LengthCheck | undefined;
  options: ReaderOptions;
}

/** Takes the range out of a format's samples. Only those in it are unpacked, and so checked. */
function* trim(
  events: Parser<void, Samples>,
  { input, audio, range, unpacker, converter, length, options }: Trimming,
): Parser<void, AudioPiece> {
  const inputStride = strideOf(audio.stored);
  const step = Math.floor(PIECE_BYTES / inputStride), { format, totalSamples } = audio;
  let wanted = converter?.needed ?? range, latest = format;
  let position = 0, isUnproven: boolean | undefined;
  const admit = (from: number, inputBytes: number): void => {
    length?.admit(position, inputBytes);
    options.inputMeter?.add(range.within(position) - range.within(from), format);
  };

  for (const event of events) {
    if (!event) {
      yield;
      continue;
    }
    if (event instanceof Uint8Array) {
      const first = position, last = first + event.length / inputStride;
      const start = Math.max(0, input.position - event.length);
      for (let sample = Math.max(first, wanted.start); sample < Math.min(last, wanted.end);) {
        position = Math.min(sample + step, last, wanted.end);
        const from = (sample - first) * inputStride, to = (position - first) * inputStride;
        const bytes = event.subarray(from, to), inputBytes = start + to;
        admit(sample, inputBytes);
        const pcm = unpacker.unpack(bytes, { sample, offset: start + from });
        yield { format, sample, pcm, isOnLoan: pcm === bytes, inputBytes, inputStride };
        sample = position;
      }
      position = last;
    } else {
      const inputBytes = input.position;
      if (!sameFormat(event.format, latest)) {
        if (length) throw formatChanged(format, event);
        latest = event.format;
        if (converter) {
          // A new format changes which samples the converter needs. An empty event tells it the
          // format.
          yield { ...event, pcm: new Uint8Array(0), inputBytes, inputStride: 0 };
          wanted = converter.needed;
        }
      }
      const stride = sampleStride(event.format), sample = Math.max(event.sample, wanted.start);
      position = event.sample + event.pcm.length / stride;
      isUnproven = event.isUnproven;
      const count = Math.min(position, wanted.end) - sample;
      if (count > 0) {
        admit(sample, inputBytes);
        const from = (sample - event.sample) * stride;
        const pcm = event.pcm.subarray(from, from + count * stride);
        const { format, offset } = event;
        yield { format, sample, pcm, offset, inputBytes, inputStride: 0, whole: event };
      }
    }
    // Audio that has been read to its stated end is read on, since its checks come after it.
    const isAtEnd = position === totalSamples && (audio.isCompressed || wanted.end === position);
    if (position >= wanted.end && !isAtEnd && !isUnproven) break;
  }
  length?.finish(position, input.position);
}

/**
 * Each change of format costs a new filter, which takes as long as decoding so many samples. Beyond
 * the first few, a stream may have one change for each such stretch.
 */
const SAMPLES_PER_CHANGE = 1 << 18;
const FREE_CHANGES = 256;

function* convert(
  pieces: Parser<void, AudioPiece>,
  { converter, audio }: { converter: Converter; audio: AudioDescription },
): Parser<void, AudioPiece> {
  let latest = audio.format, changes = 0, inputBytes = 0;
  for (const piece of pieces) {
    if (!piece) {
      yield;
      continue;
    }
    const { format, sample, pcm } = piece;
    if (!sameFormat(format, latest) && ++changes > FREE_CHANGES + sample / SAMPLES_PER_CHANGE) {
      const message =
        `The format changes ${changes} times by sample ${sample}, too often to transcode`;
      throw new FlacError("format_changed", message, { sample });
    }
    [latest, inputBytes] = [format, piece.inputBytes];
    // The speakers that were described are those of the channels that the audio starts with.
    const speakers = format.channels === audio.format.channels && audio;
    for (const made of converter.push(pcm, { ...speakers, format }, sample)) {
      yield made.pcm === pcm ? { ...piece, ...made } : { ...made, inputBytes, inputStride: 0 };
    }
  }
  for (const made of converter.finish()) yield { ...made, inputBytes, inputStride: 0 };
}
