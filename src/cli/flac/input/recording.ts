/** Input from a pipe cannot be read again, so Ctrl-C ends it instead of abandoning the work. */
import type { Terminal } from "../../shared/terminal.ts";
import type { Origin } from "./input.ts";

// The recorder has had the signal too, and is given half a second to write what it holds. That is
// counted in steps, so that a busy machine cannot use it up before the pipe has been looked at.
const WAITS = 10;
const WAIT_MILLISECONDS = 50;
/** More than any pipe holds. Past this, the other program has not been stopped. */
const MOST_BYTES_AFTER = 1 << 22;

/** `pipe`, made to end soon after Ctrl-C once anything has come through it. */
export function asRecording(pipe: Origin, terminal: Terminal): Origin {
  let waits = WAITS, bytesLeft = MOST_BYTES_AFTER;
  /** Ends the read that is in progress. */
  let giveUp: (() => void) | undefined;
  let clock: ReturnType<typeof setInterval> | undefined;
  const stopping = new AbortController();
  const stop = (): void => {
    stopping.abort(null); // No failure.
    clock = setInterval(() => giveUp && --waits <= 0 && giveUp(), WAIT_MILLISECONDS);
  };
  return {
    ...pipe,
    stopped: stopping.signal,
    stop: (failure) => stopping.abort(failure),
    async read(): Promise<Uint8Array | undefined> {
      if (waits <= 0 || bytesLeft <= 0) return undefined;
      const chunk = await new Promise<Uint8Array | undefined>((resolve, reject) => {
        giveUp = () => resolve(undefined);
        pipe.read().then(resolve, reject);
      }).finally(() => giveUp = undefined);
      if (stopping.signal.aborted) bytesLeft -= chunk?.length ?? 0;
      else if (chunk) terminal.deferInterrupt?.(stop);
      return chunk;
    },
    close(): Promise<void> {
      clearInterval(clock);
      // Closing would wait for the read that was given up.
      return waits > 0 ? pipe.close() : Promise.resolve();
    },
  };
}
