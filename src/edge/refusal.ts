import { FlacError, type FlacErrorCode } from "../format/error.ts";

/** A fault of the request itself, and not of its audio. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: 400 | 405 | 408 | 415 | 503, message: string) {
    super(message);
    this.status = status;
  }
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
export function describeRefusal(error: unknown): { status: number; json: string } | undefined {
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
  return { status: STATUSES[code] ?? 400, json };
}

/** Advice in a caller's terms. Most options have the same name in the query, and need no change. */
function adviceFor({ message, option }: FlacError): { message: string; option?: string } {
  if (option === "recover") return { message: message.replace(/, or decode with recover.*/, "") };
  if (option === "to.channels") {
    return { message: message.replace(option, "toChannels"), option: "toChannels" };
  }
  if (option !== "format") return { message, option };
  return { message: message.replace(/format$/, "sampleRate, channels and bitsPerSample") };
}
