/** The headers and padding that are written around samples in each dialect. */
import {
  type AudioFormat,
  describeFormat,
  sameFormat,
  sampleStride,
  sampleWidth,
} from "../format/audio_format.ts";
import { FlacError, type FlacErrorCode } from "../format/error.ts";
import { WAVE_FORMAT_EXTENSIBLE } from "../formats/iff/format_chunk.ts";
import { storedAudio, storedFile } from "../formats/iff/stored_file.ts";
import { DEFAULT_MASKS } from "../formats/speakers.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { layoutOf } from "../pcm/pcm_format.ts";
import { concat, toLatin1 } from "../streams/bytes.ts";
import type { Envelope } from "./pcm_output.ts";

/** The members of the WAV family that can be written. */
type WavKind = "wav" | "wav-legacy" | "wav-extensible" | "rf64" | "w64";

const PCM_GUID = "\x01\x00\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71";
const W64_RIFF = "riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\x00\x00";
const W64_SUFFIX = "\xf3\xac\xd3\x11\x8c\xd1\x00\xc0\x4f\x8e\xdb\x8a";
const UNKNOWN_32 = 0xffffffff;
/** Far more than any stream, and still exact as a double after headers are added to it. */
const UNKNOWN_64 = 2 ** 52;

interface WavAudio {
  format: AudioFormat;
  /** 0 assigns no speakers, and none means FLAC's own order. */
  channelMask?: number;
  /** Whether a mask of 0 must be written out, which takes an extensible header. */
  keepsEmptyMask?: boolean;
}

/** WAV, RF64 or Wave64. */
export function wavEnvelope(kind: WavKind, audio: WavAudio): Envelope {
  const { format } = audio, stride = sampleStride(format), fmt = formatBody(kind, audio);
  const alignment = kind === "w64" ? 8 : 2;
  const padded = (size: number): number => Math.ceil(size / alignment) * alignment;
  const long = kind === "w64" || kind === "rf64";

  const fields = (samples: number | undefined): Field[] => {
    const count = samples ?? Math.floor(UNKNOWN_64 / stride);
    const size = count * stride;
    if (kind === "w64") {
      const file: Field[] = [W64_RIFF, [88 + fmt.length + padded(size), 8], "wave", W64_SUFFIX];
      const description: Field[] = ["fmt ", W64_SUFFIX, [24 + fmt.length, 8], fmt];
      return [...file, ...description, "data", W64_SUFFIX, [24 + size, 8]];
    }
    const riffSize = 20 + fmt.length + padded(size);
    const short = (value: number): Field => [long || samples === undefined ? UNKNOWN_32 : value, 4];
    const ds64: Field[] = ["ds64", [28, 4], [36 + riffSize, 8], [size, 8], [count, 8], [0, 4]];
    const file = [long ? "RF64" : "RIFF", short(riffSize), "WAVE", ...long ? ds64 : []];
    return [...file, "fmt ", [fmt.length, 4], fmt, "data", short(size)];
  };

  const encoding = sampleWidth(format) === 1 ? "unsigned" : "signed";
  return {
    name: kind === "w64" ? "Wave64" : long ? "RF64" : "WAV",
    layout: layoutOf({ ...format, encoding, align: "high" }),
    capacity: long ? Infinity : Math.floor((UNKNOWN_32 - 21 - fmt.length) / stride),
    header: (samples) => packFields(fields(samples), "little"),
    trailer: (samples) => new Uint8Array(padded(samples * stride) - samples * stride),
  };
}

function formatBody(kind: WavKind, { format, channelMask, keepsEmptyMask }: WavAudio): Uint8Array {
  const { sampleRate, channels, bitsPerSample } = format;
  const mask = channelMask ?? DEFAULT_MASKS[channels];
  const isPlain = channels <= 2 && [8, 16].includes(bitsPerSample) &&
    (mask === 0 ? !keepsEmptyMask : [3, 4].includes(mask));
  const extensible = kind === "wav-extensible" || kind !== "wav-legacy" && !isPlain;
  const extension: Field[] = [[22, 2], [bitsPerSample, 2], [mask, 4], PCM_GUID];
  return packFields([
    [extensible ? WAVE_FORMAT_EXTENSIBLE : 1, 2],
    [channels, 2],
    [sampleRate, 4],
    [sampleRate * sampleStride(format), 4],
    [sampleStride(format), 2],
    [8 * sampleWidth(format), 2],
    ...extensible ? extension : [],
  ], "little");
}

/** The members of the AIFF family that can be written. */
type AiffKind = "aiff" | "aifc" | "aifc-sowt";

/** AIFF's sizes are signed to many readers, so the placeholder for one stays below 2 GiB. */
const UNKNOWN_AIFF_SIZE = 0x7f000000;

/** AIFF or AIFF-C. */
export function aiffEnvelope(kind: AiffKind, format: AudioFormat): Envelope {
  const { sampleRate, channels, bitsPerSample } = format;
  const stride = sampleStride(format);
  // An AIFF-C type is followed by its name, here an empty string padded to two bytes.
  const type = { "aiff": "", "aifc": "NONE\0\0", "aifc-sowt": "sowt\0\0" }[kind];
  const overhead = 46 + type.length;
  // An 80-bit float: a biased exponent, and a mantissa whose top bit is set.
  const shift = Math.clz32(sampleRate);
  const rate: Field[] = [[16383 + 31 - shift, 2], [sampleRate * 2 ** shift, 4], [0, 4]];

  const header = (samples: number = Math.floor(UNKNOWN_AIFF_SIZE / stride)): Uint8Array => {
    const size = samples * stride;
    const file: Field[] = ["FORM", [overhead + size + size % 2, 4], type ? "AIFC" : "AIFF"];
    const common: Field[] = [[channels, 2], [samples, 4], [bitsPerSample, 2], ...rate, type];
    const sound: Field[] = ["SSND", [8 + size, 4], [0, 4], [0, 4]];
    return packFields([...file, "COMM", [18 + type.length, 4], ...common, ...sound], "big");
  };

  return {
    name: type ? "AIFF-C" : "AIFF",
    layout: layoutOf({ ...format, endian: kind === "aifc-sowt" ? "little" : "big", align: "high" }),
    capacity: Math.floor((0xffffffff - 1 - overhead) / stride),
    header,
    trailer: (samples) => new Uint8Array(samples * stride % 2),
  };
}

/** The file that was encoded, from the foreign metadata among `blocks`. */
export function originalEnvelope(blocks: readonly MetadataBlock[], format: AudioFormat): Envelope {
  const file = storedFile(blocks);
  if (!file) throw refusal("unsupported", "the stream has no foreign metadata");
  const { dialect, parts, audioAt } = file;
  const { layout, samples, padding } = storedAudio(file);
  if (!sameFormat(layout, format)) {
    throw refusal("format_changed", `it was ${describeFormat(layout)}, and the audio is not`);
  }
  const check = (count: number = samples): void => {
    if (count === samples) return;
    throw refusal("length_mismatch", `it had ${samples} samples, and the audio has ${count}`);
  };

  return {
    name: dialect.name,
    layout,
    capacity: Infinity,
    fixed: true,
    header(count: number | undefined): Uint8Array {
      check(count);
      return concat(parts.slice(0, audioAt + 1));
    },
    trailer(count: number): Uint8Array {
      check(count);
      return concat([new Uint8Array(padding), ...parts.slice(audioAt + 1)]);
    },
  };
}

function refusal(code: FlacErrorCode, why: string): FlacError {
  const message = `Cannot restore the original file, since ${why}: choose another output`;
  return new FlacError(code, message, { option: "output" });
}

/** Text, bytes, or a whole number with its width in bytes. */
type Field = string | Uint8Array | readonly [value: number, width: number];

/** Lays `fields` end to end. */
function packFields(fields: readonly Field[], endian: "little" | "big"): Uint8Array {
  return concat(fields.map((field) => {
    if (typeof field === "string") return toLatin1(field);
    if (field instanceof Uint8Array) return field;
    const [value, width] = field;
    const bytes = Uint8Array.from({ length: width }, (_, at) => value / 256 ** at % 256);
    return endian === "little" ? bytes : bytes.reverse();
  }));
}
