/** Opens a media file: finds what it is, picks its track, and hands that to what can read it. */
import { FlacError } from "../format/error.ts";
import { enforceLimit } from "../format/limits.ts";
import type { Codec, CodecName } from "../formats/codec.ts";
import type { OpenTrack, Track, TrackOptions } from "../formats/media.ts";
import { findFormat, MATROSKA, MP4 } from "../formats/table.ts";
import { id3v2Length } from "../metadata/id3v2.ts";
import { spells } from "../streams/bytes.ts";
import type { SeekableSource } from "../streams/seekable_source.ts";
import { CODEC_TITLES } from "./coded/track_decoder.ts";
import type { AudioTrack, Packet, Pass } from "./container.ts";
import { decodeTrack, readBareAudio } from "./decode_track.ts";
import {
  readFlacTrack,
  readPcmTrack,
  type TrackAudio,
  type TrackContext,
} from "./lossless/read_track.ts";
import { openMatroska } from "./matroska/open_matroska.ts";
import { FileSource, type MediaSource, StreamSource } from "./media_source.ts";
import { openMp4 } from "./mp4/open_mp4.ts";
import type { Demuxer } from "./mp4/tracks.ts";
import { withTags } from "./track_tags.ts";

export interface OpenerOptions {
  /** mediabunny, or what loads it. Only MP4 needs it. */
  media: Demuxer | (() => Promise<Demuxer>);
  codecs?: readonly Codec[];
  /** The most of a stream that is held while its index is awaited. */
  maxHeldBytes?: number;
}

export const DEFAULT_HELD_BYTES = 64 << 20;

export function trackOpener(opener: OpenerOptions): OpenTrack {
  return async (given, options) => {
    if (!(Symbol.asyncIterator in given)) return await openTrack(given, { ...opener, ...options });
    const { maxHeldBytes = DEFAULT_HELD_BYTES } = opener;
    const stream = new StreamSource(given, { ...options, maxHeldBytes });
    try {
      const track = await openTrack(stream, { ...opener, ...options });
      return { ...track, chunks: await closing(track.chunks, stream) };
    } catch (error) {
      await stream.close();
      throw error;
    }
  };
}

/** `chunks`, made to close `stream` when they end, even if none of them was asked for. */
async function closing(chunks: Track["chunks"], stream: StreamSource): Promise<Track["chunks"]> {
  const started = (async function* (): Track["chunks"] {
    try {
      yield new Uint8Array(0);
      yield* chunks;
    } finally {
      await chunks.return(undefined);
      await stream.close();
    }
  })();
  await started.next();
  return started;
}

/** Enough to tell a container, or the length of an ID3v2 tag. */
const HEAD_BYTES = 10;

async function openTrack(
  given: SeekableSource | StreamSource,
  options: OpenerOptions & TrackOptions,
): Promise<Track> {
  const { media, limits, onWarning } = options, pass = passOf(options);
  let source: MediaSource = given instanceof StreamSource ? given : new FileSource(given, options);
  const head = await source.read(0, HEAD_BYTES),
    origin = spells(head, "ID3") ? id3v2Length(head) : 0;
  enforceLimit("maxMetadataBytes", origin, { limits, what: "The ID3v2 tag", offset: 0 });
  const format = findFormat((await source.read(0, origin + HEAD_BYTES)).subarray(origin));
  if (format !== MP4 && format !== MATROSKA) {
    const bytes = given instanceof StreamSource ? given.rest() : given;
    return await readBareAudio(bytes, { ...options, ...pass });
  }
  if (origin > 0) {
    onWarning({ code: "metadata_dropped", message: "The ID3v2 tag before the file is not kept" });
    if (given instanceof StreamSource) given.origin = origin;
    else source = new FileSource(given, { ...options, origin });
  }

  const container = format === MATROSKA
    ? await openMatroska(source, pass)
    : await openMp4(source, { media: typeof media === "function" ? await media() : media, limits });
  const { tracks } = container, track = chooseTrack(tracks, options.codecs);
  const read = track.pcm ? readPcmTrack : track.codec === "flac" ? readFlacTrack : readCodedTrack;
  const audio = await read(track, { ...options, container, pass });
  const place = { number: tracks.indexOf(track) + 1, audioTracks: tracks.length };
  return { ...audio, ...place, holdsMore: container.holdsMore };
}

/** Has a codec decode the track. */
async function readCodedTrack(
  track: AudioTrack,
  { container, pass, ...options }: TrackContext & OpenerOptions & TrackOptions,
): Promise<TrackAudio> {
  const found = container.tagsOf(track), metadata = withTags([], found, pass.onWarning);
  const rest = container.packets(track, pass), { value: first = [] } = await rest.next();
  async function* packets(): AsyncGenerator<Packet[]> {
    yield first;
    yield* rest;
  }
  const { known, ...audio } = await decodeTrack({
    ...track,
    codec: track.codec as CodecName,
    skip: track.edit ? Math.max(0, -(first[0]?.timestamp ?? 0)) : track.delay,
    length: track.edit?.length,
    iTunSMPB: found.tags.find(([name]) => name === "iTunSMPB")?.[1],
    packets: packets(),
  }, { ...options, ...pass });
  return { ...audio, known: { ...known, metadata } };
}

function passOf({ recover, onWarning, limits }: TrackOptions): Pass {
  const onDamage = (error: FlacError): void => {
    if (recover) return onWarning({ code: "damage", message: error.message });
    if (recover === undefined) throw error;
    const message = `${error.message}: use a good copy, or save what is left with recover`;
    throw new FlacError(error.code, message, { offset: error.offset, option: "recover" });
  };
  return { onDamage, onWarning, limits };
}

const CODEC_NAMES: Record<string, string> = {
  ac3: "AC-3",
  A_AC3: "AC-3",
  eac3: "E-AC-3",
  A_EAC3: "E-AC-3",
  truehd: "TrueHD",
  A_TRUEHD: "TrueHD",
  A_WAVPACK4: "WavPack",
  "A_MS/ACM": "a Windows codec, such as ADPCM",
  ima4: "IMA ADPCM",
};

/**
 * Lossless tracks come first, then those whose codec was passed in, and then those for which one
 * could be. Among equals it is the first that is marked as the default, or else the first.
 */
function chooseTrack(tracks: AudioTrack[], codecs: readonly Codec[] = []): AudioTrack {
  const passed: string[] = codecs.map(({ name }) => name);
  const lossless = ["flac", "pcm", ...passed.filter((name) => name === "alac")];
  for (const names of [lossless, passed, Object.keys(CODEC_TITLES)]) {
    const equals = tracks.filter(({ codec }) => names.includes(codec));
    if (equals.length > 0) return equals.find(({ isDefault }) => isDefault) ?? equals[0];
  }
  if (tracks.length === 0) throw new FlacError("unsupported", "The file has no audio track");
  const names = tracks.map(({ codec }) =>
    Object.hasOwn(CODEC_NAMES, codec) ? CODEC_NAMES[codec] : codec.replace(/^A_/, "").toUpperCase()
  );
  const message =
    `The audio in it is ${[...new Set(names)].join(" and ")}, which cannot be read: ` +
    "convert it to WAV first";
  throw new FlacError("unsupported", message);
}
