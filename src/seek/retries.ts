/** When a request is made again, and after how long. */

/** Answers that may be different in a moment. */
const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const FIRST_WAIT_MS = 200;
/** A server that asks for more patience than this is reported instead. */
const LONGEST_WAIT_MS = 60_000;

/** A failure that may pass. `cause` is what to report if it does not. */
export class Setback extends Error {
  /** The least wait that the server asks for, in milliseconds. */
  readonly retryAfter: number;

  constructor(cause: unknown, retryAfter: number = 0) {
    super("The request failed", { cause });
    this.retryAfter = retryAfter;
  }
}

/** Rethrows the failure of a connection as a {@linkcode Setback}. */
export function connectionFailed(error: unknown): never {
  // A permission that Deno refused is not retried, nor is a request that the caller's `fetch`
  // ended.
  const isFinal = ["NotCapable", "AbortError"].includes((error as Error | undefined)?.name ?? "");
  throw isFinal ? error : new Setback(error);
}

/** `error`, as a {@linkcode Setback} if the status that caused it may pass. */
export function statusFailed({ status, headers }: Response, error: Error): Error {
  if (!PASSING_STATUSES.includes(status)) return error;
  const after = headers.get("retry-after") ?? "";
  // A date is by the server's clock.
  const now = Date.parse(headers.get("date") ?? "") || Date.now();
  const wait = /^\d+$/.test(after) ? 1000 * Number(after) : Date.parse(after) - now;
  return new Setback(error, wait || 0);
}

/** Waits before the retry that follows `failures` in a row, or throws if there is to be none. */
export async function backOff(
  error: unknown,
  { failures, retries, signal }: { failures: number; retries: number; signal: AbortSignal },
): Promise<void> {
  signal.throwIfAborted();
  if (!(error instanceof Setback)) throw error;
  if (failures > retries || error.retryAfter > LONGEST_WAIT_MS) throw error.cause;
  // Readers that failed together should not come back together.
  const wait = FIRST_WAIT_MS * 2 ** (failures - 1) * (1 - Math.random() / 2);
  await new Promise<void>((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, Math.max(error.retryAfter, Math.min(wait, LONGEST_WAIT_MS)));
    signal.addEventListener("abort", wake);
  });
  signal.throwIfAborted();
}
