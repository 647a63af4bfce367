import { FlacError } from "../format/error.ts";
import { enforceLimit, type Limits } from "../format/limits.ts";
import { warnIgnored, type WarningHandler } from "../format/warning.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import { TAG_LOOKAHEAD, tagLength } from "../metadata/non_audio.ts";
import {
  CAPTURE_PATTERN,
  LARGEST_PAGE,
  LAST_PAGE,
  type PageHeader,
  peekPageHeader,
  takeJunk,
} from "./page.ts";
import { isIntact } from "./checksum.ts";

/** A page whose checksum is right. Its bytes are valid until the parser next waits. */
export interface Page extends PageHeader {
  offset: number;
  /** All of it, header included. */
  bytes: Uint8Array;
}

export interface PageReaderOptions {
  limits?: Limits;
  onWarning?: WarningHandler;
  /** Called in place of throwing, after which reading resumes at the next good page. */
  onDamage?: (error: FlacError) => void;
}

/** Reads the pages of every logical stream. */
export class PageReader {
  readonly #input: ByteQueue;
  readonly #options: PageReaderOptions;
  readonly #start: number;
  #streamEnded = false;
  /** The bytes that were summed for pages that then proved false. */
  #wasted = 0;

  constructor(input: ByteQueue, options: PageReaderOptions) {
    this.#input = input;
    this.#options = options;
    this.#start = input.position;
  }

  /** Consumes the next page, or returns nothing at the end of the input. */
  *next(): Parser<Page | undefined> {
    const input = this.#input;
    const { limits, onDamage, onWarning } = this.#options;
    let junkAt: number | undefined;
    let isStray = false;
    let page: Page | undefined;
    while (!page && (yield* input.fill(1))) {
      const offset = input.position;
      const found = yield* this.#tryPage();
      if (typeof found === "object") {
        page = found;
        break;
      }
      if (junkAt === undefined) {
        // Between streams, stray bytes cost no audio.
        isStray = found === "malformed" && this.#streamEnded;
        if (isStray && (yield* this.#skipTag())) continue;
        if (!isStray && !onDamage) throw this.#errorFor(found, offset);
        if (!isStray) onDamage!(this.#errorFor(found, offset));
        junkAt = offset;
      } else if (isStray && found !== "malformed") {
        junkAt = undefined;
        continue;
      }
      takeJunk(input);
      const what = "The junk between Ogg pages";
      enforceLimit("maxJunkBytes", input.position - junkAt, { limits, what, offset: junkAt });
    }
    if (isStray && junkAt !== undefined) {
      const count = (page?.offset ?? input.position) - junkAt;
      warnIgnored(onWarning, { count, offset: junkAt, why: "no Ogg page" });
    }
    this.#streamEnded = page !== undefined && (page.flags & LAST_PAGE) !== 0;
    return page;
  }

  /** Consumes the page that starts the input, or says why none does. */
  *#tryPage(): Parser<Page | Fault> {
    const input = this.#input;
    const header = yield* peekPageHeader(input);
    if (!spells(input.bytes, CAPTURE_PATTERN.slice(0, input.length))) return "malformed";
    if (!header || !(yield* input.fill(header.length))) return "truncated";

    const { length } = header, offset = input.position, bytes = input.bytes.subarray(0, length);
    if (!isIntact(bytes)) {
      // A good page may start inside a bad one, but a run of false starts must not cost a page
      // each.
      this.#wasted += length;
      if (this.#wasted > 4 * (offset - this.#start + LARGEST_PAGE)) input.take(length - 1);
      return "crc_mismatch";
    }
    input.take(length);
    return { ...header, offset, bytes };
  }

  *#skipTag(): Parser<boolean> {
    yield* this.#input.fill(TAG_LOOKAHEAD);
    const length = tagLength(this.#input.bytes);
    yield* this.#input.skip(length);
    return length > 0;
  }

  #errorFor(fault: Fault, offset: number): FlacError {
    if (fault === "truncated") return this.#input.truncated("an Ogg page");
    const what = fault === "malformed" ? "no page starts" : "a page fails its checksum";
    const message = `The Ogg stream is damaged: ${what} at byte ${offset}`;
    return new FlacError(fault, message, { offset });
  }
}

type Fault = "malformed" | "truncated" | "crc_mismatch";
