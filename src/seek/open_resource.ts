import type { LocalSource } from "../streams/seekable_source.ts";
import { type ByteSource, etagOf, openLocalSource } from "./byte_source.ts";
import { type HttpOptions, openHttpSource } from "./http_source.ts";

/** The last read for a range may go this far past it. */
const PIECE_BYTES = 1 << 19;

/** Opens whatever `openFlac` takes. A string is a URL. */
export async function openResource(
  resource: string | URL | LocalSource,
  options: HttpOptions & { signal: AbortSignal },
): Promise<ByteSource> {
  if (typeof resource === "string" || isUrl(resource)) {
    return await openHttpSource(resource, options);
  }
  return { ...await openLocalSource(resource, PIECE_BYTES), version: await etagOf(resource) };
}

/** Holds for another realm's too. */
function isUrl(resource: unknown): resource is URL {
  return typeof (resource as URL | undefined)?.href === "string";
}
