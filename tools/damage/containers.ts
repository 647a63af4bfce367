/** The containers that are damaged, as other programs write them, and what each cannot tell. */
import { fromLatin1 } from "../../src/streams/bytes.ts";
import { CD, music } from "../../tests/support/signals.ts";
import { run, tempDir } from "../../tests/support/tools.ts";
import type { Audio, BlindSpot, Container, Harm } from "./trials.ts";

const DEEP = { sampleRate: 48000, channels: 2, bitsPerSample: 24 };
const CD_AUDIO: Audio = { format: CD, pcm: music(CD, 3000) };
const DEEP_AUDIO: Audio = { format: DEEP, pcm: music(DEEP, 3000) };
/** A dozen packets of a lossy codec. */
const LONG_AUDIO: Audio = { format: CD, pcm: music(CD, 13000) };

/** Has ffmpeg write a file, with a title, by the flags in `line`. A last `-` makes it use a pipe. */
function ffmpeg(line: string): Container["make"] {
  return ({ format: { sampleRate, channels, bitsPerSample }, pcm }) => {
    using folder = tempDir();
    const raw = `-v error -f s${bitsPerSample}le -ar ${sampleRate} -ac ${channels} -i -`;
    const args = `${raw} -bitexact -metadata title=Song ${line}`.split(" ");
    if (args.at(-1) === "-") return run("ffmpeg", args, { input: pcm });
    run("ffmpeg", [...args, folder.file("out")], { input: pcm });
    return Deno.readFileSync(folder.file("out"));
  };
}

/** Flips in the `length` bytes that lie `skip` bytes after the start of the first `name`. */
function field(
  why: string,
  { name, skip, length, harms }: { name: string; skip: number; length: number; harms: Harm[] },
): BlindSpot {
  return {
    why,
    covers({ at, bit, harm, file }): boolean {
      const start = fromLatin1(file).indexOf(name) + skip;
      return bit !== undefined && harms.includes(harm) && at >= start && at < start + length;
    },
  };
}

const SAMPLE_VALUE: BlindSpot = {
  why: "PCM has no checksum, so a flip may change one sample",
  covers: ({ bit, harm }) => bit !== undefined && harm === "one sample",
};

const PACKET_VALUES: BlindSpot = {
  why: "a packet has no checksum, so a flip may change what it decodes to",
  covers: ({ at, bit, harm, packets }) =>
    bit !== undefined && (harm === "one sample" || harm === "values") &&
    packets.some(({ start, end }) => at >= start && at < end),
};

const UNSTATED_END: BlindSpot = {
  why: "no length is stated, so a cut between samples or frames looks like the end",
  covers: ({ bit, harm }) => bit === undefined && harm === "end missing",
};

const AIFF_RATE = field("the rate is stated only once", {
  name: "COMM",
  skip: 16,
  length: 10,
  harms: ["rate"],
});

const CAF_FORMAT = field("the rate and the byte order are each stated only once", {
  name: "desc",
  skip: 12,
  length: 16,
  harms: ["rate", "values"],
});

const AU_FORMAT = field("the encoding, rate and channels are each stated only once", {
  name: ".snd",
  skip: 12,
  length: 12,
  harms: ["rate", "format", "values", "length"],
});

const AU_OFFSET = field("with no size to check it by, a smaller offset makes samples of the text", {
  name: ".snd",
  skip: 7,
  length: 1,
  harms: ["length"],
});

const MATROSKA_RATE: BlindSpot = {
  why: "a rate that is under a tenth off looks like a recorder's wandering clock",
  covers({ at, bit, harm, file }): boolean {
    // The rate is a float of 64 bits, whose first 14 have more weight than that.
    const place = 8 * (at - fromLatin1(file).indexOf("\xb5\x88") - 2) + 7 - bit!;
    return harm === "rate" && place >= 14 && place < 64;
  },
};

const OPUS_GAIN = field("Opus's gain is stated only once", {
  name: "OpusHead",
  skip: 16,
  length: 2,
  harms: ["values"],
});

const WEBM_END: BlindSpot = {
  why: "no time follows the last block, and muxers differ on whether a duration counts its padding",
  covers({ at, bit, harm, packets }): boolean {
    // Behind the block lie the ID, the size and the value of its DiscardPadding.
    const { start, end } = packets.at(-1)!;
    return bit !== undefined && /length|end/.test(harm) && at >= start && at < end + 7;
  },
};

const EDIT_START = field("the start of an edit is stated only once", {
  name: "elst",
  skip: 16,
  length: 4,
  harms: ["length", "values"],
});

const MP4_TRIM: BlindSpot = {
  why: "a trim that moves by a few milliseconds looks like a rounded or a wandering clock",
  covers({ at, bit, harm, file }): boolean {
    const text = fromLatin1(file);
    /** The weight of the flipped bit in the 32-bit number that ends at `last`. */
    const weightIn = (last: number): number =>
      at > last ? Infinity : 2 ** bit! * 256 ** (last - at);
    // The last packet's duration, and the clock's rate.
    const isSmall = weightIn(text.indexOf("stts") + 27) < 0.002 * CD.sampleRate ||
      weightIn(text.indexOf("mdhd") + 19) < CD.sampleRate / 10;
    return isSmall && /length|end|values/.test(harm);
  },
};

const FLAC_FRAMES = "-c:a flac -frame_size 576 -metadata_header_padding 8";
const FRAGMENTS = "-movflags empty_moov -frag_duration 20000";
const CLUSTERS = "-cluster_time_limit 20";
const PAGES = "-page_duration 60000";
const OPUS = "-c:a libopus -b:a 48k";
/** FAAD2 makes other noise each time that a band asks for it. */
const AAC = "-c:a aac -b:a 64k -aac_pns 0";

export const CONTAINERS: Container[] = [
  {
    name: "wav",
    extension: "wav",
    audio: CD_AUDIO,
    make: ffmpeg("-f wav"),
    cannotTell: [SAMPLE_VALUE],
  },
  {
    name: "wav-extensible",
    extension: "wav",
    audio: DEEP_AUDIO,
    make: ffmpeg("-c:a pcm_s24le -f wav"),
    cannotTell: [SAMPLE_VALUE],
  },
  {
    name: "wav-piped",
    extension: "wav",
    audio: CD_AUDIO,
    make: ffmpeg("-f wav -"),
    cannotTell: [SAMPLE_VALUE, UNSTATED_END],
  },
  {
    name: "rf64",
    extension: "wav",
    audio: CD_AUDIO,
    make: ffmpeg("-rf64 always -f wav"),
    cannotTell: [SAMPLE_VALUE],
  },
  {
    name: "wave64",
    extension: "w64",
    audio: CD_AUDIO,
    make: ffmpeg("-f w64"),
    cannotTell: [SAMPLE_VALUE],
  },
  {
    name: "aiff",
    extension: "aiff",
    audio: CD_AUDIO,
    make: ffmpeg("-write_id3v2 1 -f aiff"),
    cannotTell: [SAMPLE_VALUE, AIFF_RATE],
  },
  {
    name: "aifc",
    extension: "aifc",
    audio: CD_AUDIO,
    make: ffmpeg("-c:a pcm_s16le -f aiff"),
    cannotTell: [SAMPLE_VALUE, AIFF_RATE],
  },
  {
    name: "caf",
    extension: "caf",
    audio: CD_AUDIO,
    make: ffmpeg("-f caf"),
    cannotTell: [SAMPLE_VALUE, CAF_FORMAT],
  },
  {
    name: "caf-piped",
    extension: "caf",
    audio: CD_AUDIO,
    make: ffmpeg("-f caf -"),
    cannotTell: [SAMPLE_VALUE, CAF_FORMAT, UNSTATED_END],
  },
  {
    name: "au",
    extension: "au",
    audio: CD_AUDIO,
    make: ffmpeg("-f au"),
    cannotTell: [SAMPLE_VALUE, AU_FORMAT],
  },
  {
    name: "au-piped",
    extension: "au",
    audio: CD_AUDIO,
    make: ffmpeg("-f au -"),
    cannotTell: [SAMPLE_VALUE, AU_FORMAT, AU_OFFSET, UNSTATED_END],
  },
  {
    name: "flac",
    extension: "flac",
    audio: CD_AUDIO,
    make: ffmpeg(`${FLAC_FRAMES} -f flac`),
    decodes: true,
    cannotTell: [],
  },
  {
    name: "flac-piped",
    extension: "flac",
    audio: CD_AUDIO,
    make: ffmpeg(`${FLAC_FRAMES} -f flac -`),
    decodes: true,
    cannotTell: [UNSTATED_END],
  },
  {
    // ffmpeg states no length in Ogg, so only the last page's flag shows that it is the last.
    name: "ogg-flac",
    extension: "oga",
    audio: CD_AUDIO,
    make: ffmpeg(`${FLAC_FRAMES} -page_duration 20000 -f ogg`),
    decodes: true,
    cannotTell: [],
  },
  {
    name: "mp4-flac",
    extension: "mp4",
    audio: CD_AUDIO,
    make: ffmpeg(`${FLAC_FRAMES} -strict -2 -f mp4`),
    decodes: true,
    cannotTell: [],
  },
  {
    name: "mp4-pcm",
    extension: "mov",
    audio: CD_AUDIO,
    make: ffmpeg("-c:a pcm_s16be -movflags faststart -f mov"),
    decodes: true,
    cannotTell: [SAMPLE_VALUE],
  },
  {
    name: "mp4-fragmented-flac",
    extension: "mp4",
    audio: CD_AUDIO,
    make: ffmpeg(`${FLAC_FRAMES} -strict -2 ${FRAGMENTS} -f mp4`),
    decodes: true,
    cannotTell: [UNSTATED_END],
  },
  {
    name: "mp4-fragmented-pcm",
    extension: "mov",
    audio: CD_AUDIO,
    make: ffmpeg(`-c:a pcm_s16le ${FRAGMENTS} -f mov`),
    decodes: true,
    cannotTell: [SAMPLE_VALUE, UNSTATED_END],
  },
  {
    name: "matroska-flac",
    extension: "mka",
    audio: CD_AUDIO,
    make: ffmpeg(`${FLAC_FRAMES} ${CLUSTERS} -f matroska`),
    decodes: true,
    cannotTell: [],
  },
  {
    name: "matroska-pcm",
    extension: "mka",
    audio: CD_AUDIO,
    make: ffmpeg(`-c:a pcm_s16le ${CLUSTERS} -f matroska`),
    decodes: true,
    cannotTell: [],
  },
  {
    name: "matroska-live-pcm",
    extension: "mka",
    audio: CD_AUDIO,
    make: ffmpeg(`-c:a pcm_s16le ${CLUSTERS} -write_crc32 0 -f matroska -`),
    decodes: true,
    cannotTell: [SAMPLE_VALUE, UNSTATED_END, MATROSKA_RATE],
  },
  {
    name: "ogg-opus",
    extension: "opus",
    audio: LONG_AUDIO,
    make: ffmpeg(`${OPUS} ${PAGES} -f ogg`),
    decodes: true,
    isLossy: true,
    cannotTell: [],
  },
  {
    name: "ogg-vorbis",
    extension: "ogg",
    audio: LONG_AUDIO,
    make: ffmpeg(`-c:a libvorbis ${PAGES} -f ogg`),
    decodes: true,
    isLossy: true,
    cannotTell: [],
  },
  {
    name: "mp3",
    extension: "mp3",
    audio: LONG_AUDIO,
    make: ffmpeg("-b:a 64k -f mp3"),
    decodes: true,
    isLossy: true,
    cannotTell: [],
  },
  {
    name: "mp3-piped",
    extension: "mp3",
    audio: LONG_AUDIO,
    make: ffmpeg("-b:a 64k -f mp3 -"),
    decodes: true,
    isLossy: true,
    cannotTell: [PACKET_VALUES, UNSTATED_END],
  },
  {
    name: "adts",
    extension: "aac",
    audio: LONG_AUDIO,
    make: ffmpeg(`${AAC} -f adts`),
    decodes: true,
    isLossy: true,
    cannotTell: [PACKET_VALUES, UNSTATED_END],
  },
  {
    name: "webm-opus",
    extension: "webm",
    audio: LONG_AUDIO,
    make: ffmpeg(`${OPUS} -cluster_time_limit 100 -f webm`),
    decodes: true,
    isLossy: true,
    cannotTell: [PACKET_VALUES, OPUS_GAIN, WEBM_END],
  },
  {
    name: "webm-live-opus",
    extension: "webm",
    audio: LONG_AUDIO,
    make: ffmpeg(`${OPUS} -cluster_time_limit 100 -f webm -`),
    decodes: true,
    isLossy: true,
    cannotTell: [PACKET_VALUES, OPUS_GAIN, WEBM_END, UNSTATED_END],
  },
  {
    name: "mp4-aac",
    extension: "m4a",
    audio: LONG_AUDIO,
    make: ffmpeg(`${AAC} -f ipod`),
    decodes: true,
    isLossy: true,
    cannotTell: [PACKET_VALUES, EDIT_START, MP4_TRIM],
  },
  {
    name: "mp4-fragmented-aac",
    extension: "mp4",
    audio: LONG_AUDIO,
    make: ffmpeg(`${AAC} -movflags empty_moov -frag_duration 100000 -f mp4`),
    decodes: true,
    isLossy: true,
    cannotTell: [PACKET_VALUES, UNSTATED_END],
  },
  {
    name: "mp4-alac",
    extension: "m4a",
    audio: { format: CD, pcm: music(CD, 5000) },
    make: ffmpeg("-c:a alac -f ipod"),
    decodes: true,
    cannotTell: [PACKET_VALUES],
  },
];
