/** The S3 example against a store that fails in the ways that S3 can after a status of 200. */
import assert from "node:assert/strict";
import { startS3Upload } from "../../examples/s3_upload.ts";
import { encode, encodeTo, MultipartSink } from "../../mod.ts";
import { wav } from "../support/containers.ts";
import { MONO, music } from "../support/signals.ts";

const WAV = wav(music(MONO, 5000));
const PREAMBLE = '<?xml version="1.0" encoding="UTF-8"?>\n';
const RESULT = "<CompleteMultipartUploadResult><ETag>e</ETag></CompleteMultipartUploadResult>";
const errorOf = (code: string, status = 200) =>
  new Response(`${PREAMBLE}<Error><Code>${code}</Code><Message>No</Message></Error>`, { status });

type Step = "create" | "part" | "complete";
/** Answers in the store's place. `work` does what the store would have done. */
type Fault = (work: () => Promise<Response>) => Response | Promise<Response>;

/** Uploads to a key that holds an older object. The first `times` requests of `step` meet `fault`. */
async function uploadWith(step: Step, fault: Fault, times: number) {
  const store = { object: new Uint8Array(1), headers: new Headers(), steps: [] as string[] };
  let upload: { headers: Headers; part?: Uint8Array<ArrayBuffer> } | undefined;
  const work = async (name: string, request: Request) => {
    if (name === "head") return new Response(null, { headers: store.headers });
    if (name === "create") {
      upload = { headers: request.headers };
      return new Response(`${PREAMBLE}<Result><UploadId>a&amp;b</UploadId></Result>`);
    }
    if (!upload || new URL(request.url).searchParams.get("uploadId") !== "a&b") {
      return errorOf("NoSuchUpload", 404);
    }
    if (name === "part") {
      upload.part = await request.bytes();
      return new Response(null, { headers: { etag: '"1"' } });
    }
    if (name === "complete") Object.assign(store, { object: upload.part, headers: upload.headers });
    upload = undefined;
    return new Response(name === "complete" ? `${PREAMBLE}  ${RESULT}` : null);
  };
  const fetch = async (url: string, init: RequestInit) => {
    const name = { PUT: "part", HEAD: "head", DELETE: "abort" }[init.method!] ??
      (url.endsWith("?uploads") ? "create" : "complete");
    store.steps.push(name);
    const answer = () => work(name, new Request(url, init));
    return await (name === step && times-- > 0 ? fault(answer) : answer());
  };
  const sink = new MultipartSink(() => startS3Upload("https://s3.test/a.flac", { fetch }));
  const error = await encodeTo(WAV, sink).then(() => undefined, (error) => error);
  return { ...store, error, count: store.steps.filter((name) => name === step).length };
}

const broken = () =>
  new Response(new ReadableStream({ pull: (body) => body.error(new TypeError("Reset")) }));

const PASSING: [Step, Fault, RegExp][] = [
  ["complete", () => new Response(""), /without a whole result/],
  ["complete", () => new Response(`${PREAMBLE}   `), /without a whole result/],
  ["complete", () => new Response(RESULT.slice(0, -9)), /without a whole result/],
  ["complete", () => new Response(`${PREAMBLE}<Error><Code>Inter`), /status 200/],
  ["complete", () => new Response("<html>Log in to this network</html>"), /without a whole/],
  ["complete", () => errorOf("InternalError"), /200, InternalError/],
  ["complete", broken, /Reset/],
  ["create", () => new Response(`${PREAMBLE}<Result><UploadId>a`), /without an UploadId/],
  ["create", () => errorOf("SlowDown", 503), /503, SlowDown/],
  ["part", () => new Response(""), /without an ETag/],
  ["part", () => errorOf("InternalError", 500), /500, InternalError/],
  ["part", () => errorOf("RequestTimeout", 400), /400, RequestTimeout/],
];

Deno.test("An answer that proves nothing, or a passing error, is tried again", async () => {
  await Promise.all(PASSING.map(async ([step, fault, name]) => {
    const { error, object, count } = await uploadWith(step, fault, 1);
    assert.deepEqual([error, count], [undefined, 2], `${step} ${name}`);
    assert.deepEqual(object, encode(WAV));
  }));
});

Deno.test("If it lasts, the upload fails with its cause and is aborted", async () => {
  await Promise.all(PASSING.map(async ([step, fault, message]) => {
    const { error, object, count, steps } = await uploadWith(step, fault, Infinity);
    assert.match(`${error}`, message);
    assert.deepEqual([object.length, count, steps.includes("abort")], [1, 4, step !== "create"]);
  }));
});

Deno.test("A refusal is not tried again, and the older object is not taken for ours", async () => {
  for (const [code, status] of [["InvalidPart", 200], ["NoSuchUpload", 404]] as const) {
    const { error, count } = await uploadWith("complete", () => errorOf(code, status), 1);
    assert.match(`${error}`, new RegExp(`${status}, ${code}`));
    assert.equal(count, 1);
  }
});

Deno.test("An upload whose last answer is lost succeeds, since its object is there", async () => {
  const { error, object } = await uploadWith("complete", (work) => work().then(broken), 1);
  assert.equal(error, undefined);
  assert.deepEqual(object, encode(WAV));
});
