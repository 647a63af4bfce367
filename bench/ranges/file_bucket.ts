/** A folder as a bucket, so that a step's memory and CPU hold none of a simulator's. */
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Bucket, Upload } from "../../examples/workflow/bucket.ts";

// workerd's stream of a stated length. A file needs none.
Object.assign(globalThis, {
  FixedLengthStream: function (): TransformStream {
    return new TransformStream();
  },
});

type Found = Awaited<ReturnType<Bucket["get"]>>;

export class FileBucket implements Bucket, Disposable {
  /** As R2 prices them: class A and class B. Deleting is free. */
  readonly calls = { writes: 0, reads: 0 };
  /** Called whenever a step has bytes in hand. */
  onBytes: (() => void) | undefined;
  readonly #folder: string;
  /** The files of each completed upload. Joining them would be R2's work, and not a step's. */
  readonly #uploads = new Map<string, string[]>();

  constructor(folder: string) {
    mkdirSync(this.#folder = folder);
  }

  path(key: string): string {
    return join(this.#folder, encodeURIComponent(key));
  }

  /** That of a completed upload. */
  md5(key: string): string {
    const hash = createHash("md5");
    for (const path of this.#uploads.get(key)!) hash.update(readFileSync(path));
    return hash.digest("hex");
  }

  head(key: string): Promise<Found> {
    this.calls.reads++;
    const stats = statSync(this.path(key), { throwIfNoEntry: false });
    return Promise.resolve(stats ? { size: stats.size, etag: `${stats.mtimeMs}` } : null);
  }

  async get(key: string, options: Parameters<Bucket["get"]>[1]): Promise<Found> {
    const found = await this.head(key), { offset, length } = options!.range!;
    using file = await Deno.open(this.path(key));
    const bytes = new Uint8Array(length);
    await file.seek(offset, Deno.SeekMode.Start);
    if (await file.read(bytes) !== length) throw new Error(`A read of ${key} was short`);
    this.onBytes?.();
    return { ...found!, arrayBuffer: () => Promise.resolve(bytes.buffer) };
  }

  async put(key: string, value: Uint8Array | string): Promise<void> {
    this.calls.writes++;
    this.onBytes?.();
    await writeFile(this.path(key), value);
  }

  list({ prefix }: { prefix: string }): ReturnType<Bucket["list"]> {
    this.calls.writes++;
    const keys = readdirSync(this.#folder).map(decodeURIComponent);
    const objects = keys.filter((key) => key.startsWith(prefix)).map((key) => ({ key }));
    return Promise.resolve({ objects, truncated: false });
  }

  delete(keys: string[]): Promise<void> {
    for (const key of keys) rmSync(this.path(key), { force: true });
    return Promise.resolve();
  }

  createMultipartUpload(key: string): Promise<Upload> {
    this.calls.writes++;
    return Promise.resolve(this.resumeMultipartUpload(key, "upload"));
  }

  resumeMultipartUpload(key: string, uploadId: string): Upload {
    return {
      uploadId,
      uploadPart: async (partNumber, body) => {
        this.calls.writes++;
        const etag = this.path(`${key}.${partNumber}`);
        await Deno.writeFile(etag, body);
        return { partNumber, etag };
      },
      complete: (parts) => {
        this.calls.writes++;
        return Promise.resolve(this.#uploads.set(key, parts.map(({ etag }) => etag)));
      },
      abort: () => Promise.resolve(),
    };
  }

  [Symbol.dispose](): void {
    rmSync(this.#folder, { recursive: true });
  }
}
