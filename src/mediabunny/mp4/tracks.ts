/** The tracks of an MP4's index. mediabunny reads their codecs, and this adds what it leaves out. */
import type * as Mediabunny from "mediabunny";
import { sampleStride } from "../../format/audio_format.ts";
import { FlacError } from "../../format/error.ts";
import { speakersOfLayout } from "../../formats/core_audio_layout.ts";
import { needsMaskTag, type Speakers, speakersOf } from "../../formats/speakers.ts";
import type { PcmFormat } from "../../pcm/pcm_format.ts";
import { concat, equalBytes, spells, toHex, toLatin1, viewOf } from "../../streams/bytes.ts";
import { type AudioTrack, uintAt } from "../container.ts";
import { boxesIn, childrenOf, timeWidth } from "./boxes.ts";

/** The parts of mediabunny that are used, so that a bundle need not carry the rest. */
export type Demuxer = Pick<
  typeof Mediabunny,
  "Input" | "BufferSource" | "MP4" | "Logging" | "LogLevel"
>;

/** A track of any kind. */
export interface Trak {
  id: number;
  /** Its ticks in a second, and the count of them that it states, or 0. */
  timescale: number;
  ticks: number;
  /** Its `stbl` box, unless its samples are in another file. */
  table: Uint8Array | undefined;
  /** The bytes of a sample whose size is given as 1. */
  unit: number;
  /** The parts that are played: the tick that each starts at, and its length in the movie's. */
  edits: { start: number; length: number }[];
  /** The movie's ticks that it is played for: as its header states, or 0, and by its edit list. */
  played: { stated: number; listed: number | undefined };
  /** Its box, with all that is in it. */
  box: Uint8Array;
  audio?: AudioTrack;
  /** Why it cannot be read, if it cannot. */
  refusal?: FlacError;
}

/** The ticks in a second and the duration of an `mvhd` or `mdhd` box. They follow two dates. */
export function clockOf(header: Uint8Array | undefined): { timescale: number; ticks: number } {
  const width = timeWidth(header), at = 4 + 2 * width, ticks = uintAt(header, at + 4, width);
  const isUnknown = ticks >= 2 ** (8 * width) - 1 || ticks === 2 ** 32 - 1;
  return { timescale: uintAt(header, at), ticks: isUnknown ? 0 : ticks };
}

/** Each track takes time to describe, and no real file comes near this. */
const MAX_TRACKS = 1024;

export async function readTraks(moov: Uint8Array, media: Demuxer): Promise<Trak[]> {
  const [mvhd = new Uint8Array(0)] = boxesIn(moov, "mvhd"), traks: Trak[] = [];
  const boxes = boxesIn(moov, "trak");
  if (boxes.length > MAX_TRACKS) {
    throw new FlacError("unsupported", `The MP4 file has more than ${MAX_TRACKS} tracks`);
  }
  for (const trak of boxes) {
    const [tkhd] = boxesIn(trak, "tkhd"), id = uintAt(tkhd, 4 + 2 * timeWidth(tkhd));
    const [table] = boxesIn(trak, "mdia/minf/stbl"), [dref] = boxesIn(trak, "mdia/minf/dinf/dref");
    const entries = childrenOf(boxesIn(table, "stsd")[0]?.subarray(8)).map(([, body]) => body);
    const isSound = boxesIn(trak, "mdia/hdlr").some((hdlr) => spells(hdlr, "soun", 8));
    const found = isSound && entries[0] && await describe(trak, { mvhd, media });
    const audio = found ? withEntry({ ...found, id }, entries[0]) : undefined;
    const isElsewhere = childrenOf(dref?.subarray(8)).some(([, place]) => !(place[3] & 1));
    const fault = isElsewhere
      ? "The track's audio is in another file"
      : entries.some((entry) => !equalBytes(entry, entries[0])) && "The track has several formats";
    const width = timeWidth(tkhd), rows = editsOf(boxesIn(trak, "edts/elst")[0]);
    const listed = rows.length > 0 ? rows.reduce((sum, { length }) => sum + length, 0) : undefined;
    traks.push({
      id,
      box: trak,
      played: { stated: uintAt(tkhd, 12 + 2 * width, width), listed },
      ...clockOf(boxesIn(trak, "mdia/mdhd")[0]),
      table: isElsewhere ? undefined : table,
      unit: audio?.pcm ? sampleStride(audio.pcm) : audio ? unitOf(entries[0]) : 1,
      edits: rows.filter(({ start }) => start >= 0),
      audio,
      refusal: fault
        ? new FlacError("unsupported", `${fault}: convert it to WAV first`)
        : undefined,
    });
  }
  return traks;
}

/** An empty edit starts at −1, and only delays the track. */
function editsOf(elst: Uint8Array | undefined): Trak["edits"] {
  const width = timeWidth(elst), edits = [];
  for (let at = 8; elst && at + 2 * width + 4 <= elst.length; at += 2 * width + 4) {
    const start = elst[at + width] < 0x80 ? uintAt(elst, at + width, width) : -1;
    edits.push({ length: uintAt(elst, at, width), start });
  }
  return edits;
}

/** The readers at work, and the level of logging that mediabunny had before the first. */
let hush: { readers: number; level: Mediabunny.LogLevel } | undefined;

function boxOf(type: string, ...parts: Uint8Array[]): Uint8Array {
  const box = concat([toLatin1(`\0\0\0\0${type}`), ...parts]);
  viewOf(box).setUint32(0, box.length);
  return box;
}

/** A sound track as mediabunny sees it, in a file that holds nothing else. */
async function describe(
  trak: Uint8Array,
  { mvhd, media }: { mvhd: Uint8Array; media: Demuxer },
): Promise<Omit<AudioTrack, "id"> | undefined> {
  const file = boxOf("moov", boxOf("mvhd", mvhd), boxOf("trak", trak));
  const input = new media.Input({ formats: [media.MP4], source: new media.BufferSource(file) });
  // It logs each codec and edit list that it does not know.
  (hush ??= { readers: 0, level: media.Logging.level }).readers++;
  media.Logging.level = media.LogLevel.Silent;
  try {
    const [track] = await input.getAudioTracks();
    if (!track) return undefined;
    const codec = await track.getCodec(), packing = codec && packingOf(codec);
    const sampleRate = await track.getSampleRate(), channels = await track.getNumberOfChannels();
    return {
      codec: packing ? "pcm" : codec ?? String(await track.getInternalCodecId()),
      isDefault: (await track.getDisposition()).default,
      sampleRate,
      channels,
      description: (await track.getDecoderConfig())?.description as Uint8Array | undefined,
      pcm: packing ? { ...packing, sampleRate, channels } : undefined,
      statesLength: false,
    };
  } catch (cause) {
    const message = "The container is damaged, or of a kind that cannot be read " +
      `(${(cause as Error).message})`;
    throw new FlacError("malformed", message, { cause });
  } finally {
    input.dispose();
    if (--hush.readers === 0) [media.Logging.level, hush] = [hush.level, undefined];
  }
}

/** The format of a PCM codec, as mediabunny names it: `pcm-s24be`, `ulaw`. */
function packingOf(codec: string): Omit<PcmFormat, "sampleRate" | "channels"> | undefined {
  if (codec === "ulaw") return { encoding: "mulaw", bitsPerSample: 8 };
  if (codec === "alaw") return { encoding: "alaw", bitsPerSample: 8 };
  const [, kind, bits, big] = /^pcm-([suf])(\d+)(be)?$/.exec(codec) ?? [];
  if (!kind) return undefined;
  const encoding = kind === "s" ? "signed" : kind === "u" ? "unsigned" : "float";
  return { encoding, bitsPerSample: Number(bits), endian: big ? "big" : "little" };
}

/** Where the boxes start in a sample entry, by its version. ISO's version 1 is as long as 0. */
const ENTRY_BYTES = [28, 44, 64];

/** QuickTime's entries of version 1 and 2 give the samples and the bytes of a packet. */
function unitOf(entry: Uint8Array): number {
  const [samples, bytes] = [[], [28, 36], [60, 56]][uintAt(entry, 8, 2)] ?? [];
  return samples && uintAt(entry, samples) ? uintAt(entry, bytes) / uintAt(entry, samples) : 1;
}

/** `track` with its speakers, and with ALAC's description. */
function withEntry(track: AudioTrack, entry: Uint8Array): AudioTrack {
  const find = (path: string): Uint8Array | undefined =>
    ENTRY_BYTES.flatMap((start) => boxesIn(entry.subarray(start), path))[0];
  if (track.codec === "alac") {
    return { ...track, description: (find("alac") ?? find("wave/alac"))?.subarray(4) };
  }
  const { pcm, channels } = track, chnl = find("chnl"), chan = find("chan")?.subarray(4);
  const speakers = chnl
    ? speakersOfChnl(chnl, channels)
    : chan && speakersOfLayout(chan, { channels, container: "QuickTime" });
  if (!pcm || speakers?.channelMask === undefined) return track;
  // Speakers that are FLAC's own need no tag.
  const isOwn = !needsMaskTag(speakers.channelMask, channels);
  return { ...track, speakers: isOwn ? { sources: speakers.sources } : speakers };
}

// deno-fmt-ignore
/** For each speaker position of ISO/IEC 23091-3, its bit in a mask, if it has one. */
const POSITION_BITS: Record<number, number> = {
  0: 0, 1: 1, 2: 2, 3: 3, 4: 9, 5: 10, 6: 6, 7: 7, 8: 4, 9: 5, 10: 8, 13: 9, 14: 10,
  17: 12, 18: 14, 19: 13, 20: 15, 21: 17, 22: 16, 25: 11,
};

/** The positions in each of that standard's numbered layouts. */
const LAYOUTS: Record<number, number[]> = {
  1: [2],
  2: [0, 1],
  3: [2, 0, 1],
  4: [2, 0, 1, 10],
  5: [2, 0, 1, 4, 5],
  6: [2, 0, 1, 4, 5, 3],
  7: [2, 6, 7, 0, 1, 4, 5, 3],
  9: [0, 1, 10],
  10: [0, 1, 4, 5],
  11: [2, 0, 1, 4, 5, 10, 3],
  12: [2, 0, 1, 4, 5, 8, 9, 3],
  14: [2, 0, 1, 4, 5, 3, 17, 18],
};

/**
 * After a byte that says whether there are channels, version 0 of a `chnl` box has the number of a
 * layout and a map of the channels that it lacks, or else a 0 and each channel's position.
 */
function speakersOfChnl(chnl: Uint8Array, channels: number): Speakers {
  const [version, , , , structure, layout] = chnl, omitted = uintAt(chnl, 10);
  const positions = version !== 0 || structure !== 1
    ? []
    : layout === 0
    ? [...chnl.subarray(6, 6 + channels)]
    : LAYOUTS[layout]?.filter((_, i) => !(omitted >> i & 1)) ?? [];
  const bits = positions.map((position) => 2 ** POSITION_BITS[position] || 0);
  const speakers = bits.length === channels ? speakersOf(bits) : undefined;
  return speakers ?? (channels > 2 ? { channelMask: 0, channelOrder: `MP4 ${toHex(chnl)}` } : {});
}
