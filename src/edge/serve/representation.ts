/** What a URL stands for, and how a range of it becomes the body of a response. */
import type { Span } from "../../convert/converted_range.ts";
import { FlacError } from "../../format/error.ts";
import { PAGE_BYTES } from "../held_bytes.ts";

/** Bytes of which any range can be made. */
export interface Representation {
  /** The media type. */
  type: string;
  /** `Infinity` if a server does not tell the size of a stored file. */
  size: number;
  /** Bytes that hold all of `range`. */
  read(range: Span): Stretch;
}

/** Bytes from `position` on. A piece is valid only until the next is asked for. */
export interface Stretch {
  position: number;
  pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

/**
 * Resolves once the first page is made, so that a fault at the start still gets a status of its
 * own. Each later page is made when the client asks for it.
 */
export async function bodyOf(
  content: Representation,
  { range, ending }: { range: Span; ending: AbortController },
): Promise<ReadableStream<Uint8Array>> {
  const pages = pagesOf(content.read(range), range);
  let first: IteratorResult<Uint8Array> | undefined = await pages.next();
  const stop = async (reason?: unknown): Promise<void> => {
    // The abort ends a request that is in progress, behind which `return` would wait.
    ending.abort(reason);
    await pages.return(undefined);
  };
  return new ReadableStream({
    async pull(controller): Promise<void> {
      try {
        ending.signal.throwIfAborted();
        const { done, value } = first ?? await pages.next();
        first = undefined;
        if (!done) return controller.enqueue(value);
        controller.close();
        await stop();
      } catch (error) {
        await stop(error);
        throw error;
      }
    },
    cancel: stop,
  }, { highWaterMark: 0 });
}

/**
 * Cuts `range` out of a stretch. The last page waits for the stretch to end, since the checks of
 * the length and the MD5 come then, and a client that had every byte would not hear of them.
 */
async function* pagesOf(
  { position, pieces }: Stretch,
  { start, end }: Span,
): AsyncGenerator<Uint8Array> {
  const pageAt = (at: number): Uint8Array => new Uint8Array(Math.min(PAGE_BYTES, end - at));
  let page = pageAt(start), filled = 0;
  for await (const piece of pieces) {
    const pieceStart = position;
    position += piece.length;
    while (start < Math.min(position, end)) {
      if (filled === page.length) {
        yield page;
        [page, filled] = [pageAt(start), 0];
      }
      const part = piece.subarray(start - pieceStart, start - pieceStart + page.length - filled);
      page.set(part, filled);
      filled += part.length;
      start += part.length;
    }
  }
  if (start < end && end < Infinity) {
    throw new FlacError("truncated", "The stored audio ends before its length: use a good copy");
  }
  yield page.subarray(0, filled);
}
