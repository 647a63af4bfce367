import { CAPTURE_PATTERN } from "../../ogg/page.ts";
import { FlacError } from "../../format/error.ts";
import { readFrameHeader } from "../../format/frame_header.ts";
import { enforceLimit } from "../../format/limits.ts";
import { FrameDecoder } from "../../kernel/frame_decoder.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { spells } from "../../streams/bytes.ts";
import type { Frame } from "../flac_event.ts";
import { type FrameContext, readFrame } from "../read_frame.ts";
import { startsStream } from "../skip_non_audio.ts";

// A forged header takes six bytes, and may take megabytes of decoding to refute. So failures are
// paid for from a budget that only progress through the input refills, and while it is spent,
// candidates are passed over untried. Real damage costs about one frame, and never comes near it.
const FIRST_BUDGET = 1 << 23;
const BUDGET_PER_BYTE = 32;
const FIRST_WINDOW = 2048;

/** Whether a frame header, a marker or an Ogg page may start at `at`, by as much of it as has arrived. */
function mayStart(bytes: Uint8Array, at: number): boolean {
  const isLast = at + 1 === bytes.length;
  if (bytes[at] === 0x66) return isLast || bytes[at + 1] === 0x4c; // "fL"
  if (bytes[at] === 0x4f) return isLast || bytes[at + 1] === 0x67; // "Og"
  if (bytes[at] !== 0xff || !isLast && bytes[at + 1] >> 1 !== 0x7c) return false;
  const header = readFrameHeader(bytes.subarray(at));
  return typeof header === "object" || header === "incomplete" || header === "needs STREAMINFO";
}

/** The work that searches may yet waste. All in one input share it, so a new stream gains none. */
export class SearchBudget {
  left: number = FIRST_BUDGET;
}

/** Finds frames among other bytes, in time proportional to their number. */
export class FrameSearch {
  readonly #context: FrameContext;
  readonly #budget: SearchBudget;

  constructor(
    { format, limits }: Pick<FrameContext, "format" | "limits">,
    budget: SearchBudget = new SearchBudget(),
  ) {
    this.#budget = budget;
    this.#context = { decoder: new FrameDecoder(), format, limits, window: FIRST_WINDOW };
  }

  /**
   * Consumes everything before the next frame that decodes and passes both CRCs. Stops
   * without one at the end of the input, or in front of a stream marker. With `first`, it stops
   * at an Ogg page too, and is held to `limits.maxJunkBytes`.
   */
  *next(input: ByteQueue, first: boolean = false): Parser<Frame | undefined> {
    const junk = {
      limits: this.#context.limits,
      what: "The junk before any frame",
      offset: input.position,
    };
    while (yield* input.fill(1)) {
      const { bytes } = input;
      let at = 0;
      while (at < bytes.length && !mayStart(bytes, at)) at++;
      this.#earn(input.take(at));
      if (first) enforceLimit("maxJunkBytes", input.position - junk.offset, junk);
      if (input.length === 0) continue;

      if (bytes[at] !== 0xff) {
        yield* input.fill(8);
        if (startsStream(input.bytes) || first && spells(input.bytes, CAPTURE_PATTERN)) {
          return undefined;
        }
      } else if (this.#budget.left > 0) {
        const frame = yield* this.#attempt(input);
        if (frame) return frame;
      }
      this.#earn(input.take(1));
    }
    return undefined;
  }

  *#attempt(input: ByteQueue): Parser<Frame | undefined> {
    try {
      const frame = yield* readFrame(input, this.#context);
      if (frame.type === "frame") {
        this.#earn(frame.bytes);
        return frame;
      }
      this.#budget.left -= frame.cost;
    } catch (error) {
      // A zeroed stretch of a disk reads as one endless frame.
      if (!(error instanceof FlacError && error.code === "limit_exceeded")) throw error;
      this.#budget.left -= Math.min(
        input.length,
        this.#context.limits?.maxFrameBytes ?? 2 * FIRST_BUDGET,
      );
    }
    return undefined;
  }

  #earn(passed: Uint8Array): void {
    this.#budget.left += passed.length * BUDGET_PER_BYTE;
  }
}
