/** As much of R2 as a job uses, and its objects as the library's sources. */
import type { RangeReader, RangeSource } from "@flacstream/flacstream/ranges";

export interface Bucket {
  head(key: string): Promise<R2Object | null>;
  get(key: string, options?: GetOptions): Promise<R2Object | null>;
  put(key: string, value: Uint8Array | string): Promise<unknown>;
  list(options: { prefix: string }): Promise<{ objects: { key: string }[]; truncated: boolean }>;
  delete(keys: string[]): Promise<void>;
  createMultipartUpload(key: string, options: Pick<R2Object, Metadata>): Promise<Upload>;
  resumeMultipartUpload(key: string, uploadId: string): Upload;
}

type Metadata = "customMetadata" | "httpMetadata";

interface R2Object {
  size: number;
  etag: string;
  customMetadata?: Record<string, string>;
  httpMetadata?: { contentType?: string };
  /** Absent from what `head` gives, and if `onlyIf` does not hold. */
  arrayBuffer?(): Promise<ArrayBuffer>;
}

interface GetOptions {
  range?: { offset: number; length: number };
  onlyIf?: { etagMatches: string };
}

export interface Upload {
  uploadId: string;
  uploadPart(partNumber: number, body: ReadableStream<Uint8Array>): Promise<Part>;
  complete(parts: Part[]): Promise<unknown>;
  abort(): Promise<void>;
}

export interface Part {
  partNumber: number;
  etag: string;
}

/** Which version of which object a job encodes. */
export interface Recording {
  key: string;
  size: number;
  etag: string;
}

/** A fault that trying again cannot mend. */
export class Refusal extends Error {}

/** A job's temporary objects lie under this, and then its ID. */
export const TEMPORARY = "flacstream-jobs/";

export const rangeKey = (job: string, index: number): string => `${TEMPORARY}${job}/${index}`;
export const progressKey = (job: string): string => `${TEMPORARY}${job}/progress`;

export async function findRecording(bucket: Bucket, key: string): Promise<Recording> {
  const object = await bucket.head(key);
  if (!object) throw new Refusal(`The bucket has no ${JSON.stringify(key)}`);
  return { key, size: object.size, etag: object.etag };
}

/** Throws unless the recording is still as it was found. */
export async function checkRecording(bucket: Bucket, { key, etag }: Recording): Promise<void> {
  const object = await bucket.head(key);
  if (object?.etag === etag) return;
  const fate = object ? "changed" : "was deleted";
  throw new Refusal(`The source ${JSON.stringify(key)} ${fate} during the job`);
}

/** Removes every temporary object of `job`, those of a run that was started over too. */
export async function removeTemporary(bucket: Bucket, job: string): Promise<void> {
  for (let isMore = true; isMore;) {
    const { objects, truncated } = await bucket.list({ prefix: `${TEMPORARY}${job}/` });
    if (objects.length > 0) await bucket.delete(objects.map(({ key }) => key));
    isMore = truncated;
  }
}

/** Each read is conditional, so no byte of another version gets in. */
export function sourceOf(bucket: Bucket, recording: Recording): RangeSource {
  const { key, size, etag } = recording;
  async function read(offset: number, length: number): Promise<Uint8Array> {
    try {
      const object = await bucket.get(key, {
        range: { offset, length },
        onlyIf: { etagMatches: etag },
      });
      if (object?.arrayBuffer) return new Uint8Array(await object.arrayBuffer());
      throw new Error(`R2 did not give ${JSON.stringify(key)}`);
    } catch (error) {
      await checkRecording(bucket, recording);
      throw error;
    }
  }
  return { size, etag, read };
}

/** Reads the ranges that `job` has stored. */
export function readerOf(bucket: Bucket, job: string): RangeReader {
  return async ({ index, offset, byteLength: length }) => {
    const key = rangeKey(job, index);
    try {
      const object = await bucket.get(key, { range: { offset, length } });
      return object && new Uint8Array(await object.arrayBuffer!());
    } catch (error) {
      // R2 throws for a read past the end. The join has the better words for a range cut short.
      if (((await bucket.head(key))?.size ?? 0) <= offset) return new Uint8Array(0);
      throw error;
    }
  };
}

declare const FixedLengthStream: new (length: number) => TransformStream<Uint8Array, Uint8Array>;

/** Streams a part, whose length R2 must know beforehand. */
export async function sendPart(
  upload: Upload,
  part: { number: number; length: number; body: ReadableStream<Uint8Array> },
): Promise<Part> {
  const { readable, writable } = new FixedLengthStream(part.length);
  const [{ partNumber, etag }] = await Promise.all([
    upload.uploadPart(part.number, readable),
    // Aborting at once would let R2's word for a broken body overtake the cause.
    part.body.pipeTo(writable, { preventAbort: true }),
  ]).catch((error) => {
    writable.abort(error).catch(() => {});
    throw error;
  });
  return { partNumber, etag };
}
