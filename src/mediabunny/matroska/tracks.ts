/** What a Matroska track says of its audio, and how its blocks give packets. */
import { FlacError } from "../../format/error.ts";
import { enforceLimit, type Limits } from "../../format/limits.ts";
import { dialectOf } from "../../formats/iff/dialect.ts";
import { readFormatChunk } from "../../formats/iff/format_chunk.ts";
import type { PcmFormat } from "../../pcm/pcm_format.ts";
import { concat, toLatin1 } from "../../streams/bytes.ts";
import { type AudioTrack, uintAt } from "../container.ts";
import { elementsIn, floatIn, lengthAt, numberAt, textIn, uintIn } from "./elements.ts";

export const TRACK_ENTRY = 0xae, TRACK_NUMBER = 0xd7;
const TRACK_TYPE = 0x83, FLAG_DEFAULT = 0x88, CODEC_ID = 0x86, CODEC_PRIVATE = 0x63a2;
const CODEC_DELAY = 0x56aa, AUDIO = 0xe1, SAMPLE_RATE = 0xb5, CHANNELS = 0x9f, BIT_DEPTH = 0x6264;
const AUDIO_TYPE = 2;

const CODECS: Record<string, string> = {
  "A_FLAC": "flac",
  "A_OPUS": "opus",
  "A_VORBIS": "vorbis",
  "A_MPEG/L3": "mp3",
  "A_AAC": "aac",
  "A_ALAC": "alac",
};

const PACKINGS: Record<string, Pick<PcmFormat, "encoding" | "endian">> = {
  "A_PCM/INT/LIT": { encoding: "signed", endian: "little" },
  "A_PCM/INT/BIG": { encoding: "signed", endian: "big" },
  "A_PCM/FLOAT/IEEE": { encoding: "float", endian: "little" },
};

/** The track of a TrackEntry, if it is audio. */
export async function audioTrackOf(
  entry: Uint8Array,
  { limits, statesLength }: { limits?: Limits; statesLength: boolean },
): Promise<AudioTrack | undefined> {
  if (uintIn(entry, TRACK_TYPE) !== AUDIO_TYPE) return undefined;
  const [audio] = elementsIn(entry, AUDIO), name = textIn(entry, CODEC_ID) ?? "unknown";
  const shape = {
    sampleRate: floatIn(audio, SAMPLE_RATE) ?? 8000,
    channels: uintIn(audio, CHANNELS) ?? 1,
  };
  const [stored] = elementsIn(entry, CODEC_PRIVATE), delay = uintIn(entry, CODEC_DELAY);
  const unpack = stored && unpackerOf(entry, { scope: PRIVATE_DATA, limits });
  const track: AudioTrack = {
    ...shape,
    id: uintIn(entry, TRACK_NUMBER) ?? 0,
    codec: Object.hasOwn(CODECS, name) ? CODECS[name] : name,
    isDefault: uintIn(entry, FLAG_DEFAULT) !== 0,
    description: unpack ? await unpack(stored) : stored,
    delay: delay && delay / 1e9,
    statesLength,
  };
  if (name === "A_MS/ACM") return { ...track, ...readWavFormat(track.description) };
  if (!Object.hasOwn(PACKINGS, name)) return track;
  const bitsPerSample = uintIn(audio, BIT_DEPTH) ?? 0;
  const pcm: PcmFormat = { ...shape, ...PACKINGS[name], bitsPerSample, align: "high" };
  return {
    ...track,
    codec: "pcm",
    pcm: bitsPerSample > 8 ? pcm : { ...pcm, encoding: "unsigned" },
  };
}

/** A track for a codec of Windows is described as a WAV file is, and that codec may be PCM. */
function readWavFormat(body: Uint8Array = new Uint8Array(0)): Partial<AudioTrack> {
  try {
    const dialect = dialectOf(toLatin1("RIFF\0\0\0\0WAVE"))!;
    const { format, channelMask } = readFormatChunk(body, { dialect, offset: 0 });
    const { sampleRate, channels } = format;
    return { codec: "pcm", sampleRate, channels, pcm: format, speakers: { channelMask } };
  } catch (error) {
    if (error instanceof FlacError) return {};
    throw error;
  }
}

const ENCODINGS = 0x6d80, ENCODING = 0x6240, ORDER = 0x5031, SCOPE = 0x5032, TYPE = 0x5033;
const COMPRESSION = 0x5034, ALGORITHM = 0x4254, SETTINGS = 0x4255;
export const FRAMES = 1, PRIVATE_DATA = 2;
const ZLIB = 0, STRIPPED_HEADER = 3;

/** What undoes the compression of a track's frames or private data, if they have any. */
export function unpackerOf(
  entry: Uint8Array,
  { scope, limits }: { scope: number; limits?: Limits },
): ((bytes: Uint8Array) => Promise<Uint8Array>) | undefined {
  const steps = elementsIn(elementsIn(entry, ENCODINGS)[0], ENCODING)
    .filter((step) => (uintIn(step, SCOPE) ?? FRAMES) & scope)
    .sort((a, b) => (uintIn(b, ORDER) ?? 0) - (uintIn(a, ORDER) ?? 0));
  if (steps.length === 0) return undefined;
  return async (bytes) => {
    for (const step of steps) {
      const [compression] = elementsIn(step, COMPRESSION);
      const algorithm = uintIn(step, TYPE) ? undefined : uintIn(compression, ALGORITHM) ?? ZLIB;
      if (algorithm === ZLIB) bytes = await inflate(bytes, limits);
      else if (algorithm === STRIPPED_HEADER) {
        bytes = concat([...elementsIn(compression, SETTINGS), bytes]);
      } else {
        const how = algorithm === undefined ? "encrypted" : "packed with bzip2 or LZO";
        throw new FlacError("unsupported", `The track is ${how}, so it cannot be read`);
      }
    }
    return bytes;
  };
}

async function inflate(bytes: Uint8Array, limits: Limits | undefined): Promise<Uint8Array> {
  const reader = new Blob([bytes.slice()]).stream()
    .pipeThrough(new DecompressionStream("deflate")).getReader();
  const fail = (cause: unknown): never => {
    throw new FlacError("malformed", "The track is damaged: zlib cannot unpack it", { cause });
  };
  const parts = [];
  try {
    for (let size = 0, part; (part = (await reader.read().catch(fail)).value); parts.push(part)) {
      enforceLimit("maxFrameBytes", size += part.length, { limits, what: "An unpacked block" });
    }
    // Deno takes a stream that is cut short for a whole one, so its checksum is looked at here.
    const whole = concat(parts);
    return adler32(whole) === uintAt(bytes.subarray(-4), 0) ? whole : fail(undefined);
  } finally {
    await reader.cancel().catch(() => {});
  }
}

function adler32(bytes: Uint8Array): number {
  let low = 1, high = 0;
  for (let at = 0; at < bytes.length; at++) {
    high = (high + (low = (low + bytes[at]) % 65521)) % 65521;
  }
  return high * 65536 + low;
}

const XIPH_LACING = 1, FIXED_LACING = 2;

/**
 * The frames of a block, from its flags on, unless their sizes do not fit it. A laced block has a
 * count, and the sizes of all frames but the last: as sums of bytes, not at all, or as differences.
 */
export function framesOf(body: Uint8Array): Uint8Array[] | undefined {
  const lacing = body[0] >> 1 & 3;
  if (lacing === 0) return [body.subarray(1)];
  const count = body[1] + 1, sizes: number[] = [];
  let at = 2;
  while (sizes.length < count - 1) {
    let size = 0;
    if (lacing === FIXED_LACING) size = (body.length - 2) / count;
    else if (lacing === XIPH_LACING) { do size += body[at]; while (body[at++] === 255); }
    else {
      const length = lengthAt(body, at), middle = 2 ** (7 * length - 1) - 1;
      size = numberAt(body, at) + (sizes.length > 0 ? sizes.at(-1)! - middle : 0);
      at += length;
    }
    sizes.push(size);
  }
  sizes.push(sizes.reduce((left, size) => left - size, body.length - at));
  if (!sizes.every((size) => Number.isInteger(size) && size >= 0)) return undefined;
  return sizes.map((size) => body.subarray(at, at += size));
}
