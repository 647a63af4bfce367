/**
 * S3's multipart upload, for `MultipartSink`. It needs only a `fetch` that signs its requests, such
 * as aws4fetch's:
 *
 *     const aws = new AwsClient({ accessKeyId, secretAccessKey, region, service: "s3", retries: 0 });
 *     const url = "https://BUCKET.s3.REGION.amazonaws.com/take.flac";
 *     await encodeTo(source, new MultipartSink(() => startS3Upload(url, aws)));
 *
 * S3 can fail after it has sent a status of 200, with an error document or with a body that stops.
 * So a request has succeeded only when its answer holds what was asked for.
 */
import type { MultipartUpload } from "@flacstream/flacstream";

interface Signer {
  fetch(url: string, init: RequestInit): Promise<Response>;
}

interface S3Request extends RequestInit {
  query: string;
  /** What the answer must hold beside a good status, and how to find it. */
  proof?: { name: string; find(xml: string, headers: Headers): string | null | undefined };
}

const ATTEMPTS = 4;
const FIRST_WAIT_MS = 200;
const PASSING_CODES = ["InternalError", "RequestTimeout", "ServiceUnavailable", "SlowDown"];
/** Tells the object that an upload made from any other of the same name. */
const MARK = "x-amz-meta-upload";

/** Starts an upload to the object at `url`. A part is known by its ETag. */
export async function startS3Upload(url: string, signer: Signer): Promise<MultipartUpload<string>> {
  const send = (request: S3Request): Promise<string> => retrying(() => ask(request, url, signer));
  const mark = crypto.randomUUID();
  const uploadId = await send({
    method: "POST",
    query: "uploads",
    headers: { "content-type": "audio/flac", [MARK]: mark },
    proof: { name: "an UploadId", find: (xml) => textOf(xml, "UploadId") },
  });
  const query = `uploadId=${encodeURIComponent(uploadId)}`;

  return {
    uploadPart: (number, body) =>
      send({
        method: "PUT",
        query: `partNumber=${number}&${query}`,
        body,
        proof: { name: "an ETag, which CORS must expose", find: (_, head) => head.get("etag") },
      }),
    complete: (etags) =>
      send({
        method: "POST",
        query,
        headers: { "content-type": "application/xml" },
        body: listParts(etags),
        proof: {
          name: "a whole result, so the object may not have been stored",
          find: (xml) => /<\/CompleteMultipartUploadResult>/.exec(xml)?.[0],
        },
      }).catch(async (error) => {
        // If only the answer was lost, the next attempt finds no upload, but the object is there.
        const object = await signer.fetch(url, { method: "HEAD" }).catch(() => undefined);
        if (object?.headers.get(MARK) !== mark) throw error;
      }),
    abort: () => send({ method: "DELETE", query }),
  };
}

/** A failure that another attempt would meet again. */
class Refusal extends Error {}

async function ask(request: S3Request, url: string, signer: Signer): Promise<string> {
  const { query, proof, ...init } = request;
  const response = await signer.fetch(`${url}?${query}`, init);
  const { ok, status, headers } = response, xml = await response.text();
  const answered = `S3 answered a ${init.method} with status ${status}`;
  if (ok && !/<Error[\s>]/.test(xml)) {
    if (!proof) return xml;
    const found = proof.find(xml, headers);
    if (found) return found;
    throw new Error(`${answered}, but without ${proof.name}`);
  }
  const code = textOf(xml, "Code");
  const cause = code ? `, ${code}: ${textOf(xml, "Message") ?? ""}` : "";
  const mayPass = status >= 500 || status === 429 || (code ? PASSING_CODES.includes(code) : ok);
  throw new (mayPass ? Error : Refusal)(answered + cause);
}

async function retrying<T>(work: () => Promise<T>): Promise<T> {
  for (let attempt = 1;; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (error instanceof Refusal || attempt === ATTEMPTS) throw error;
    }
    const wait = FIRST_WAIT_MS * 2 ** (attempt - 1) * (1 - Math.random() / 2);
    await new Promise((resolve) => setTimeout(resolve, wait));
  }
}

function listParts(etags: string[]): string {
  const parts = etags.map((etag, index) => {
    const text = etag.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
    return `<Part><PartNumber>${index + 1}</PartNumber><ETag>${text}</ETag></Part>`;
  });
  return `<CompleteMultipartUpload>${parts.join("")}</CompleteMultipartUpload>`;
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** The text of an element, unless it is missing or cut off. */
function textOf(xml: string, element: string): string | undefined {
  return new RegExp(`<${element}>([^<]*)</${element}>`).exec(xml)?.[1]
    .replace(/&(\w+);/g, (whole, name) => ENTITIES[name] ?? whole);
}
