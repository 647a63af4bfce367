/** The recording, and the guards that it is the same one in every call. */
import { integerIn, isBytes, isString } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { etagOf } from "../seek/byte_source.ts";
import { concat } from "../streams/bytes.ts";
import { type LocalSource, seekableSource } from "../streams/seekable_source.ts";
import { checksum } from "./checksum.ts";
import type { SourceIdentity } from "./messages.ts";

/**
 * A recording that can be read in any order. Give a source of your own an `etag` that changes with
 * its content, and every call checks it against the plan's. A file's is its time of modification.
 */
export type RangeSource = LocalSource;

/** Few enough reads for a store that charges and waits for each, and little to hold. */
export const READ_BYTES = 4 << 20;
/** Enough for the header of most files. */
export const HEAD_BYTES = 1 << 16;

/** Any source, behind one interface. */
export interface OpenSource {
  size: number;
  etag: string;
  /** Exactly the bytes from `start` to `end`. */
  read(start: number, end: number): Promise<Uint8Array>;
}

export async function openSource(given: RangeSource, signal?: AbortSignal): Promise<OpenSource> {
  const source = await seekableSource(given), { size } = source, etag = await etagOf(given);
  integerIn(0)(size, "The source's size");
  isString(etag, "The source's etag");
  async function read(start: number, end: number): Promise<Uint8Array> {
    const parts = [];
    while (start < end) {
      signal?.throwIfAborted();
      const bytes = await source.read(start, end - start);
      isBytes(bytes, "What the source reads");
      if (bytes.length === 0) throw changed(`it ends at byte ${start}, and not ${size}`);
      if (parts.length === 0 && bytes.length >= end - start) return bytes.subarray(0, end - start);
      // A copy, since the source may fill the same array again.
      parts.push(new Uint8Array(bytes.subarray(0, end - start)));
      start += bytes.length;
    }
    return concat(parts);
  }
  return { size, etag, read };
}

export async function identify({ size, etag, read }: OpenSource): Promise<SourceIdentity> {
  return { size, etag, head: checksum(await read(0, Math.min(size, HEAD_BYTES))) };
}

/** Throws unless `source` is the one that was planned. */
export async function checkSource(source: OpenSource, planned: SourceIdentity): Promise<void> {
  const { size, etag } = source;
  if (size !== planned.size) throw changed(`it has ${size} bytes, and had ${planned.size}`);
  if (etag && planned.etag) {
    if (etag !== planned.etag) throw changed(`its version is ${etag}, and was ${planned.etag}`);
  } else if ((await identify(source)).head !== planned.head) {
    throw changed("its first bytes are not the same");
  }
}

export function changed(evidence: string): FlacError {
  const message = `The source changed after it was planned (${evidence}): plan again`;
  return new FlacError("source_changed", message);
}
