import { type SeekableSource, sourceChanged } from "../../streams/seekable_source.ts";

/** As much of Cloudflare's `R2Bucket` as {@linkcode r2Source} uses. */
export interface R2Reader {
  /** Describes an object, or gives `null` if there is none. */
  head(key: string): Promise<{ size: number; etag: string } | null>;
  /** Reads part of an object. If the condition fails, what it gives has no `arrayBuffer`. */
  get(
    key: string,
    options: { range: { offset: number; length: number }; onlyIf: { etagMatches: string } },
  ): Promise<{ etag: string; arrayBuffer?(): Promise<ArrayBuffer> } | null>;
}

/**
 * An object in R2 as a source that can seek, or `null` if there is none. Each read is of the version
 * that was found: once that is gone, it throws a `FlacError` with the code `source_changed`.
 *
 * @example
 * ```ts
 * import { type R2Reader, r2Source, serveAudio } from "@flacstream/flacstream";
 *
 * export default {
 *   fetch: async (request: Request, { BUCKET }: { BUCKET: R2Reader }) =>
 *     serveAudio(request, await r2Source(BUCKET, new URL(request.url).pathname.slice(1))),
 * };
 * ```
 */
export async function r2Source(bucket: R2Reader, key: string): Promise<SeekableSource | null> {
  const found = await bucket.head(key);
  if (!found) return null;
  const { size, etag } = found;
  async function read(offset: number, length: number): Promise<Uint8Array> {
    const asking = { range: { offset, length }, onlyIf: { etagMatches: etag } };
    const object = await bucket.get(key, asking);
    if (!object?.arrayBuffer) throw sourceChanged("object", offset);
    return new Uint8Array(await object.arrayBuffer());
  }
  return { size, etag, read };
}
