import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { concat } from "../streams/bytes.ts";
import { ParserCore } from "../streams/core.ts";
import { renumber } from "./checksum.ts";
import { FIRST_PAGE, LAST_PAGE, peekPageHeader, takeJunk } from "./page.ts";

/** Gives what a chunk becomes or, without one, what was still held at the end. */
export type Renumberer = (chunk?: Uint8Array) => Uint8Array;

/** How the pages after a stream's header must change, since it has another number of pages now. */
interface Renumbering {
  serialNumber: number;
  shift: number;
}

/**
 * Passes on all that follows a header, with the stream's pages renumbered. Other streams, later
 * links, junk and a page that is cut off stay as they are.
 */
export function pageRenumberer(change: Renumbering): Renumberer {
  const core = new ParserCore((input) => renumberPages(input, change));
  return (chunk) => concat(Array.from(chunk ? core.push(chunk) : core.finish(), (x) => x.slice()));
}

function* renumberPages(
  input: ByteQueue,
  { serialNumber, shift }: Renumbering,
): Parser<void, Uint8Array> {
  function* pass(count: number): Parser<void, Uint8Array> {
    const end = input.position + count;
    while (input.position < end && (yield* input.fill(1))) yield input.take(end - input.position);
  }

  while (yield* input.fill(1)) {
    const page = yield* peekPageHeader(input);
    if (!page) {
      yield takeJunk(input);
    } else if (page.flags & FIRST_PAGE) {
      break;
    } else if (page.serialNumber !== serialNumber) {
      yield* pass(page.length);
    } else {
      const header = input.take(page.bodyAt).slice();
      renumber(header, { shift, length: page.length });
      yield header;
      yield* pass(page.length - page.bodyAt);
      if (page.flags & LAST_PAGE) break;
    }
  }
  yield* pass(Infinity);
}
