import type { FlacError } from "../format/error.ts";
import { enforceLimit, type Limits } from "../format/limits.ts";
import { warnIgnored, type WarningHandler } from "../format/warning.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { isIntact } from "./checksum.ts";
import { damaged, LARGEST_PAGE, LAST_PAGE, type Page, peekPage, takeJunk } from "./page.ts";

export interface ReadPagesOptions {
  limits?: Limits;
  onWarning?: WarningHandler;
  /** Called in place of throwing, after which reading resumes at the next good page. */
  onDamage?: (error: FlacError) => void;
  /** Passes over a tag, if one is next. Between streams, only other bytes draw a warning. */
  skipTag?: (input: ByteQueue) => Parser<boolean>;
}

/** Reads the pages of every logical stream, and yields those whose checksums are right. */
export function* readPages(input: ByteQueue, options: ReadPagesOptions): Parser<void, Page> {
  const { limits, onWarning, skipTag } = options, start = input.position;
  /** The bytes that were summed for pages that then proved false. */
  let wasted = 0;

  /** Consumes the page that starts the input, or says why none does. */
  function* tryPage(): Parser<Page | "malformed" | "truncated" | "crc_mismatch"> {
    const page = yield* peekPage(input);
    if (typeof page === "string") return page;
    if (isIntact(page.bytes)) {
      input.take(page.length);
      return page;
    }
    // A good page may start inside a bad one, but a run of false starts must not cost a page each.
    wasted += page.length;
    if (wasted > 4 * (page.offset - start + LARGEST_PAGE)) input.take(page.length - 1);
    return "crc_mismatch";
  }

  /** Where the bytes that are being passed over start. Between streams, stray ones cost no audio. */
  let junk: { offset: number; isStray: boolean } | undefined;
  const endJunk = (end: number): void => {
    const { offset = end, isStray } = junk ?? {};
    if (isStray) warnIgnored(onWarning, { count: end - offset, offset, why: "no Ogg page" });
    junk = undefined;
  };

  for (let streamEnded = false; yield* input.fill(1);) {
    const offset = input.position, found = yield* tryPage();
    if (typeof found === "object") {
      endJunk(offset);
      streamEnded = (found.flags & LAST_PAGE) !== 0;
      yield found;
      continue;
    }
    if (!junk) {
      const isStray: boolean = found === "malformed" && streamEnded;
      if (isStray && skipTag && (yield* skipTag(input))) continue;
      if (found === "truncated") report(input.truncated("an Ogg page"), options);
      else if (!isStray) report(damaged(found, offset), options);
      junk = { offset, isStray };
    } else if (junk.isStray && found !== "malformed") {
      junk = undefined;
      continue;
    }
    takeJunk(input);
    const context = { limits, what: "The junk between Ogg pages", offset: junk.offset };
    enforceLimit("maxJunkBytes", input.position - junk.offset, context);
  }
  endJunk(input.position);
}

/** Throws `error`, unless the caller wants to hear of damage and go on. */
export function report(error: FlacError, { onDamage }: ReadPagesOptions): void {
  if (!onDamage) throw error;
  onDamage(error);
}
