/** The Workflow on Miniflare, as wrangler.jsonc configures it. Nothing leaves this machine. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as esbuild from "esbuild";
import { Miniflare, Response as MiniflareResponse } from "miniflare";
import { openSource } from "../../../src/ranges/source.ts";
import type { RangeSource } from "../../../src/ranges/mod.ts";
import type { JobRequest } from "../request.ts";
import type { JobStatus } from "../routes.ts";

const pathOf = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
const CONFIG = JSON.parse(
  readFileSync(pathOf("../wrangler.jsonc"), "utf8").replace(/^ *\/\/.*/gm, ""),
);
const UPLOAD_BYTES = 32 << 20;

/** A Worker's script, with this clone for the package. */
export async function bundle(entry: string = pathOf(`../${CONFIG.main}`)): Promise<string> {
  const { outputFiles } = await esbuild.build({
    entryPoints: [entry],
    bundle: true,
    write: false,
    format: "esm",
    external: ["cloudflare:*"],
    alias: {
      "@flacstream/flacstream": pathOf("../../../mod.ts"),
      "@flacstream/flacstream/ranges": pathOf("../../../src/ranges/mod.ts"),
    },
  }).finally(esbuild.stop);
  return outputFiles[0].text;
}

/** A bucket, the Workflow and its routes, until it is disposed of. */
export class LocalPlatform implements AsyncDisposable {
  readonly #token: string = crypto.randomUUID();
  readonly #miniflare: Miniflare;

  /** `script` is from `bundle`. */
  constructor(script: string) {
    const [{ binding, name, class_name: className }] = CONFIG.workflows;
    const [bucket] = CONFIG.r2_buckets;
    const common = {
      modules: true,
      compatibilityDate: CONFIG.compatibility_date,
      r2Buckets: { [bucket.binding]: bucket.bucket_name },
      bindings: { TOKEN: this.#token },
      outboundService: () => new MiniflareResponse("No request may leave", { status: 403 }),
      unsafeDirectSockets: [{ host: "127.0.0.1" }],
    };
    this.#miniflare = new Miniflare({
      host: "127.0.0.1",
      cf: false,
      // The engine logs each failure with its stack, and a job's status has the message.
      handleRuntimeStdio: (...streams: { resume(): void }[]) =>
        streams.forEach((each) => each.resume()),
      workers: [
        { ...common, name: "worker", script, workflows: { [binding]: { name, className } } },
        { ...common, name: "files", script: readFileSync(pathOf("files.js"), "utf8") },
      ],
    });
  }

  /** A request with the token, to the Worker or to the bucket's files. */
  async fetch(path: string, init: RequestInit & { worker?: string } = {}): Promise<Response> {
    const url = new URL(path, await this.#miniflare.unsafeGetDirectURL(init.worker ?? "worker"));
    return await fetch(url, { headers: { authorization: `Bearer ${this.#token}` }, ...init });
  }

  async put(key: string, source: RangeSource, onProgress?: (share: number) => void): Promise<void> {
    const { size, read } = await openSource(source);
    const post = <T>(query: string, body?: BodyInit): Promise<T> =>
      this.#json(`/${encodeURIComponent(key)}?${query}`, { worker: "files", method: "POST", body });
    const upload = new URLSearchParams({ uploadId: await post("") }), parts = [];
    for (let at = 0; at < size || parts.length === 0;) {
      const bytes = await read(at, at = Math.min(at + UPLOAD_BYTES, size));
      parts.push(
        await post(`${upload}&part=${parts.length + 1}`, bytes as Uint8Array<ArrayBuffer>),
      );
      onProgress?.(size ? at / size : 1);
    }
    await post(`${upload}`, JSON.stringify(parts));
  }

  /** An object, or for the empty key the list of all keys. */
  get(key: string): Promise<Response> {
    return this.fetch(`/${encodeURIComponent(key)}`, { worker: "files" });
  }

  /** Starts a job through its route, and asks after it until it has ended. */
  async run(request: JobRequest, onStatus?: (status: JobStatus) => unknown): Promise<JobStatus> {
    const { id } = await this.#json<JobStatus>("/jobs", {
      method: "POST",
      body: JSON.stringify(request),
    });
    return await this.watch(id, onStatus);
  }

  /** Asks after a job until it has ended. */
  async watch(id: string, onStatus?: (status: JobStatus) => unknown): Promise<JobStatus> {
    for (let wait = 25;; wait = Math.min(2 * wait, 500)) {
      await new Promise((resolve) => setTimeout(resolve, wait));
      const status = await this.#json<JobStatus>(`/jobs/${id}`);
      if (["complete", "errored", "terminated"].includes(status.status)) return status;
      await onStatus?.(status);
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#miniflare.dispose();
  }

  async #json<T>(...request: Parameters<LocalPlatform["fetch"]>): Promise<T> {
    const response = await this.fetch(...request), text = await response.text();
    if (response.ok) return JSON.parse(text);
    throw new Error(text.startsWith("{") ? JSON.parse(text).message : `${response.status} ${text}`);
  }
}
