/** Decodes a track that is neither FLAC nor PCM, with a codec that the user has passed in. */
import type { CodecConfig, CodecName } from "../formats/codec.ts";
import type { Track } from "../formats/media.ts";
import { FoundTags } from "../formats/tags/found_tags.ts";
import { ByteQueue } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import { type SeekableSource, sourceChanged } from "../streams/seekable_source.ts";
import { readLeader } from "./coded/file_tags.ts";
import { PacketClock } from "./coded/packet_clock.ts";
import { readFrames } from "./coded/read_frames.ts";
import { readOgg } from "./coded/read_ogg.ts";
import {
  type BareFile,
  type BareParser,
  type DecodeOptions,
  MOST_PADDING,
  TrackDecoder,
} from "./coded/track_decoder.ts";
import type { Packet } from "./container.ts";

/** A track of an MP4 or Matroska file. Times are in seconds. */
export interface CodedTrack extends CodecConfig {
  codec: CodecName;
  /** What an edit list or CodecDelay cuts from the start. */
  skip?: number;
  /** How much an edit list keeps from there on, if it cuts more than its rounding explains. */
  length?: number;
  /** The text of Apple's tag, which says the same in samples. */
  iTunSMPB?: string;
  /** Present if there is an edit list. Then the last packet's duration leaves out its padding. */
  edit?: object;
  packets: AsyncIterable<readonly Packet[]>;
}

type DecodedTrack = Required<Pick<Track, "chunks" | "format" | "known">>;

/** Decodes the packets of a container. */
export function decodeTrack(track: CodedTrack, options: DecodeOptions): Promise<DecodedTrack> {
  const decoder = new TrackDecoder(options);
  return start(decoder, decodePackets(track, decoder, options));
}

async function* decodePackets(
  track: CodedTrack,
  decoder: TrackDecoder,
  { onWarning }: DecodeOptions,
): AsyncGenerator<Uint8Array> {
  const delay = await decoder.open(track.codec, track);
  const clock = new PacketClock(decoder, { codec: track.codec, onWarning });
  let cut: { skip: number; length: number } | undefined;
  /** The samples by which the latest packet outlasts its stated duration. */
  let excess = 0;
  for await (const packets of track.packets) {
    for (const packet of packets) {
      const { data, duration, discard } = packet, before = decoder.decoded;
      if (data.length > 0) decoder.decode(data);
      clock.add(packet, before);
      excess = duration ? decoder.decoded - before - Math.round(duration * decoder.sampleRate) : 0;
      // Only the audio shows its rate for certain.
      if (!cut && decoder.decoded > 0) {
        cut = cutOf(track, decoder, delay);
        checkHeaders(track, { decoder, delay, onWarning });
        decoder.skip(cut.skip);
        decoder.limit(cut.length);
      }
      if (discard) decoder.dropPadding(Math.round(discard * decoder.sampleRate));
      if (decoder.isFull) yield* decoder.take();
    }
    yield* decoder.take();
  }
  clock.finish();
  if (track.edit && decoder.isLossy) decoder.dropPadding(excess);
  yield* decoder.take({ isEnd: true });

  const { skip = 0, length = Infinity } = cut ?? {};
  for (
    const [part, count] of [["first", skip], ["last", decoder.decoded - skip - length]] as const
  ) {
    if (count <= (decoder.isLossy ? MOST_PADDING : 0)) continue;
    const seconds = (count / decoder.sampleRate).toFixed(3);
    const message = `Ignored the ${part} ${seconds} s of the track, as the file asks`;
    onWarning({ code: "bytes_ignored", message });
  }
}

/** MP4 has 16 bits for a track's rate, so writers put all sorts of numbers for a higher one. */
const MAX_STATED_RATE = 0xffff;

/** Warns where the container and the codec's own header do not agree. */
function checkHeaders(
  track: CodedTrack,
  { decoder: { sampleRate, isLossy }, delay, onWarning }:
    & { decoder: TrackDecoder; delay: number }
    & Pick<DecodeOptions, "onWarning">,
): void {
  const warn = (what: string): void =>
    onWarning({ code: "damage", message: `The track may be damaged: ${what}` });
  if (!isLossy && sampleRate !== track.sampleRate && sampleRate <= MAX_STATED_RATE) {
    warn(`its codec states ${sampleRate} Hz, which is used, and its container ${track.sampleRate}`);
  }
  if (track.codec === "opus" && !track.description) warn("it lacks Opus's header");
  // An edit list may start anywhere. ffmpeg 5 counts CodecDelay at a lower rate that it was given.
  const stated = track.edit ? 0 : Math.round((track.skip ?? 0) * sampleRate);
  if (stated > 0 && delay > 0 && delay % stated !== 0) {
    warn(`its codec states a delay of ${delay} samples, and its container ${stated}`);
  }
}

/** The samples to drop, and then to keep. `delay` is what the codec's own header says. */
function cutOf(
  track: CodedTrack,
  { sampleRate, isLossy }: TrackDecoder,
  delay: number,
): { skip: number; length: number } {
  let { skip, length } = track;
  const [, priming, , total] = track.iTunSMPB?.match(/\b[\da-f]{8,16}\b/gi) ?? [];
  if (!skip && isLossy && total) {
    [skip, length] = [priming, total].map((hex) => parseInt(hex, 16) / track.sampleRate);
  }
  return {
    // ffmpeg 5 states too short a delay for Opus that it made from a lower rate.
    skip: Math.max(Math.round((skip ?? 0) * sampleRate), delay),
    length: length! > 0 ? Math.round(length! * sampleRate) : Infinity,
  };
}

/** Decodes an Ogg, MP3 or ADTS file as it arrives. */
export async function readBareAudio(
  source: SeekableSource | AsyncIterable<Uint8Array>,
  options: DecodeOptions,
): Promise<Track> {
  const decoder = new TrackDecoder(options), tags = new FoundTags(options);
  const file: BareFile = { decoder, options, tags, number: 1, audioTracks: 1, holdsMore: false };
  const chunks = Symbol.asyncIterator in source ? source : chunksOf(source);
  const { known, ...rest } = await start(decoder, parse(chunks, file));
  const { number, audioTracks, holdsMore } = file;
  return { ...rest, known: { ...known, metadata: tags.finish() }, number, audioTracks, holdsMore };
}

async function* chunksOf(source: SeekableSource): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < source.size; at += READ_BYTES) {
    const length = Math.min(READ_BYTES, source.size - at), chunk = await source.read(at, length);
    if (chunk.length < length) throw sourceChanged("file", at + chunk.length);
    yield chunk;
  }
}

const READ_BYTES = 1 << 17;

async function* parse(
  chunks: AsyncIterable<Uint8Array>,
  file: BareFile,
): AsyncGenerator<Uint8Array> {
  const input = new ByteQueue(), parser = readFile(input, file);
  /** Runs the parser until it waits for input, or is done. */
  async function* advance(): AsyncGenerator<Uint8Array> {
    for (let event; (event = parser.next().value);) {
      if (event instanceof Promise) await event;
      else yield event;
    }
    yield* file.decoder.take();
    input.release();
  }
  for await (const chunk of chunks) {
    input.push(chunk);
    yield* advance();
  }
  input.end();
  yield* advance();
}

function* readFile(input: ByteQueue, file: BareFile): BareParser {
  yield* readLeader(input, file);
  file.hasLeader = input.position > 0;
  yield* input.fill(4);
  yield* (spells(input.bytes, "OggS") ? readOgg : readFrames)(input, file);
}

/** Decodes as far as the first samples, which settle the format. */
async function start(
  decoder: TrackDecoder,
  pcm: AsyncGenerator<Uint8Array>,
): Promise<DecodedTrack> {
  let described: Omit<DecodedTrack, "chunks">;
  async function* run(): AsyncGenerator<Uint8Array> {
    try {
      const first = await pcm.next();
      described = decoder.describe();
      // A generator that has started runs its `finally` when it is ended early.
      yield new Uint8Array(0);
      if (!first.done) yield first.value;
      yield* pcm;
    } finally {
      decoder.close();
      await pcm.return(undefined);
    }
  }
  const chunks = run();
  await chunks.next();
  return { chunks, ...described! };
}
