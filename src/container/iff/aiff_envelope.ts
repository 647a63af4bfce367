import { type AudioFormat, sampleStride } from "../../format/audio_format.ts";
import { layoutOf } from "../../pcm/pcm_format.ts";
import type { Envelope } from "../envelope.ts";
import { type Field, packFields } from "./fields.ts";

/** The members of the AIFF family that can be written. */
type AiffKind = "aiff" | "aifc" | "aifc-sowt";

/** AIFF's sizes are signed to many readers, so the placeholder for one stays below 2 GiB. */
const UNKNOWN_SIZE = 0x7f000000;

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

  const header = (samples: number = Math.floor(UNKNOWN_SIZE / stride)): Uint8Array => {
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
