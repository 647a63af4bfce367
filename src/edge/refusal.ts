import { FlacError, type FlacErrorCode, USE_MEDIA_READER } from "../format/error.ts";

/** A fault of the request itself, and not of its audio. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: 400 | 404 | 405 | 408 | 412 | 415 | 416 | 503, message: string) {
    super(message);
    this.status = status;
  }
}

export function stalled(): Refusal {
  return new Refusal(408, "The request stalled while others waited for memory: send it again");
}

/** The error for a request that is past the operator's cap called `option`. */
export function pastCap(fact: string, option: string, advice?: string): FlacError {
  const message = `${fact}, which is the server's ${option}${advice ? `: ${advice}` : ""}`;
  return new FlacError("limit_exceeded", message, { option });
}

/** Any other code is a 400. */
const STATUSES: Partial<Record<FlacErrorCode, number>> = {
  limit_exceeded: 413,
  too_large: 413,
  unknown_format: 415,
  unsupported: 415,
  kernel_unavailable: 500,
};

/** The status and JSON that tell a caller of `error`, unless it is a bug and none of their business. */
export function describeRefusal(
  error: unknown,
  statusOf: (error: FlacError) => number = ({ code }) => STATUSES[code] ?? 400,
): { status: number; json: string } | undefined {
  if (error instanceof Refusal) {
    const json = JSON.stringify({
      code: error.status === 503 ? "busy" : "bad_request",
      message: error.message,
    });
    return { status: error.status, json };
  }
  if (!(error instanceof FlacError)) return undefined;
  const { code, offset, sample } = error;
  const json = JSON.stringify({ code, ...adviceFor(error), offset, sample });
  return { status: statusOf(error), json };
}

/** The library's advice, and what to tell a client, who has only the query, in its place. */
const REWORDINGS: [RegExp | string, string][] = [
  [/set to\.channels (?=to 1 or 2$)/, "set toChannels "],
  [/with format$/, "with sampleRate, channels and bitsPerSample"],
  [/"rf64" or "w64"$/, "flac or raw"],
  [/, or raise maxHeldBytes$/, ""],
  [/: change or omit serialNumber$/, ""],
  [/read it from a file, not from a stream$/, "write it again, with ffmpeg -movflags faststart"],
  [/: raise (limits\.\w+) to accept it$/, ", which is the server's $1"],
  [/: add (import \{.*)$/, ": the server's operator can add $1"],
  [
    USE_MEDIA_READER,
    ", which this server does not read: its operator can add " +
    'import { mediaReader } from "@flacstream/flacstream/mediabunny", and give it to the handler as media',
  ],
];

function adviceFor({ message, option }: FlacError): { message: string; option?: string } {
  for (const [advice, instead] of REWORDINGS) message = message.replace(advice, instead);
  if (option === "to.channels") return { message, option: "toChannels" };
  return option === "format" ? { message } : { message, option };
}
