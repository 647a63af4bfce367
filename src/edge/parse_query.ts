import { checkEncodeOptions, type EncodeOptions } from "../encode/options/encode_options.ts";
import { DEFAULT_LEVEL } from "../encode/options/presets.ts";
import { checkOptions, integerIn, isBoolean, oneOf, show } from "../format/arguments.ts";
import { AUDIO_FORMAT_CHECKS, MAX_SAMPLE_RATE } from "../format/audio_format.ts";
import { enforceLimit } from "../format/limits.ts";
import type { PcmFormat } from "../pcm/pcm_format.ts";
import type { HandlerSettings } from "./handler_options.ts";
import { Refusal } from "./refusal.ts";

/** What a caller can ask for, and its media type. */
export const MEDIA_TYPES = {
  flac: "audio/flac",
  ogg: "audio/ogg",
  wav: "audio/wav",
  aiff: "audio/aiff",
  raw: "application/octet-stream",
} as const;

export type Output = keyof typeof MEDIA_TYPES;

/** What a request's query asks for. */
interface Query {
  output?: Output;
  finalize?: boolean;
  filename?: string;
  encoding: EncodeOptions;
  /** The name of a parameter that was given and that only the encoder can honour. */
  encoderOnly?: string;
}

type Parse = (text: string, name: string) => unknown;

export const text: Parse = (value) => value;
export const filename: Parse = (value) => {
  integerIn(0, 255)(value.length, "the length of filename");
  return value;
};
const number: Parse = (value) => /^\d{1,15}$/.test(value) ? Number(value) : value;
const flag: Parse = (value, name) => {
  // A ticked checkbox sends "on".
  oneOf("", "true", "false", "1", "0", "on")(value, name);
  return value !== "false" && value !== "0";
};

const RESPONSE = { output: text, finalize: flag, filename };
const ENCODING = {
  level: number,
  floatToBits: number,
  validBits: text,
  ignoreDeclaredLength: flag,
  allowTruncated: flag,
};
const FORMAT = {
  sampleRate: number,
  channels: number,
  bitsPerSample: number,
  encoding: text,
  endian: text,
  bytesPerSample: number,
  align: text,
};

const TARGET = {
  toSampleRate: number,
  toChannels: number,
  toBitsPerSample: number,
  toDither: flag,
};

/** The name of every parameter. */
export const PARAMETERS: readonly string[] = [
  ...Object.keys({ ...RESPONSE, ...ENCODING, ...FORMAT, ...TARGET }),
  "tag",
];

/** The work of ending a stream grows with the ratio of the rates, whatever the size of the upload. */
const LEAST_TARGET_RATE = 1000;

/** What a host's client adds for the host itself. */
const HOST_PARAMETERS = ["forceFunctionRegion"];

/** Reads and checks a query. Its parameters are named as the library's options are. */
export function parseQuery(params: URLSearchParams, settings: HandlerSettings): Query {
  return refusingBadQuery(() => read(params, settings));
}

/** Runs `parse`, and makes a 400 of the errors that checks of arguments throw. */
export function refusingBadQuery<Result>(parse: () => Result): Result {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    throw new Refusal(400, `Bad query: ${error.message.replace(/^format\./, "")}`);
  }
}

/** Throws for a parameter that is not among those `known`. */
export function checkNames(params: URLSearchParams, known: readonly string[]): void {
  for (const name of params.keys()) {
    if (known.includes(name) || HOST_PARAMETERS.includes(name)) continue;
    throw new TypeError(`${show(name)} is unknown: use ${known.join(", ")}`);
  }
}

function read(params: URLSearchParams, { maxLevel, limits }: HandlerSettings): Query {
  checkNames(params, PARAMETERS);
  const response = pick(params, RESPONSE) as Partial<Query>;
  if (response.output !== undefined) oneOf(...Object.keys(MEDIA_TYPES))(response.output, "output");

  const format = pick(params, FORMAT);
  const tags = params.getAll("tag");
  enforceLimit("maxTags", tags.length, { limits, what: "The number of tags" });
  enforceLimit("maxMetadataBytes", tags.join("").length, { limits, what: "The size of the tags" });
  const encoding: EncodeOptions = {
    level: Math.min(DEFAULT_LEVEL, maxLevel),
    ...pick(params, ENCODING),
    format: Object.keys(format).length > 0 ? format as unknown as PcmFormat : undefined,
    to: targetOf(params),
    tags: tags.map(splitTag),
  };
  integerIn(0, maxLevel)(encoding.level, "level");
  checkEncodeOptions(encoding);
  const encoderOnly = [...params.keys()].find((name) => name === "level" || name === "tag");
  return { ...response, encoding, encoderOnly };
}

export function targetOf(params: URLSearchParams): EncodeOptions["to"] {
  const given = pick(params, TARGET);
  if (Object.keys(given).length === 0) return undefined;
  checkOptions(given, {
    toSampleRate: integerIn(LEAST_TARGET_RATE, MAX_SAMPLE_RATE),
    toChannels: AUDIO_FORMAT_CHECKS.channels,
    toBitsPerSample: AUDIO_FORMAT_CHECKS.bitsPerSample,
    toDither: isBoolean,
  });
  return {
    sampleRate: given.toSampleRate,
    channels: given.toChannels,
    bitsPerSample: given.toBitsPerSample,
    dither: given.toDither,
  } as EncodeOptions["to"];
}

export function pick(
  params: URLSearchParams,
  table: Record<string, Parse>,
): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  for (const [name, parse] of Object.entries(table)) {
    const [value, repeat] = params.getAll(name);
    if (repeat !== undefined) throw new TypeError(`${name} is given twice`);
    if (value !== undefined) values[name] = parse(value, name);
  }
  return values;
}

function splitTag(tag: string): [string, string] {
  const at = tag.indexOf("=");
  if (at < 0) throw new TypeError(`tag must be NAME=value, not ${show(tag)}`);
  return [tag.slice(0, at), tag.slice(at + 1)];
}
