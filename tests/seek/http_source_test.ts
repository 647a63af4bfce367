/** `openFlac` over real connections that fail. */
import assert from "node:assert/strict";
import { decode, encode, openFlac } from "../../mod.ts";
import { bytesOf } from "../support/containers.ts";
import { CD, music } from "../support/signals.ts";
import { collect } from "../support/streams.ts";

const FLAC = encode(music(CD, 200000), { format: CD });
const WAV = decode(FLAC);

/** What to do with a request: answer with a status, or hang up after so many bytes of the body. */
type Fault = { status?: number; headers?: string; cutAt?: number; bytes?: Uint8Array };
type Seen = { method: string; start: number; at: number };

function faultyServer(
  faultOf: (index: number, request: Seen) => Fault | undefined,
  { ranges = "honoured", etag = true } = {},
) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 }), seen: Seen[] = [];
  const answer = async (connection: Deno.Conn) => {
    const buffer = new Uint8Array(4096);
    const text = new TextDecoder().decode(buffer.subarray(0, await connection.read(buffer) ?? 0));
    if (!text) return;
    const range = ranges === "ignored" ? null : /^range: bytes=(\d+)-(\d*)/im.exec(text);
    const request = { method: text.split(" ")[0], start: Number(range?.[1] ?? 0), at: Date.now() };
    const { status, headers = "", cutAt, bytes = FLAC } =
      faultOf(seen.push(request) - 1, request) ??
        {};
    if (cutAt === -1) return;
    const end = Math.min(bytes.length, Number(range?.[2] || Infinity) + 1);
    const body = status ? new Uint8Array(0) : bytes.subarray(request.start, end);
    const head = [
      `HTTP/1.1 ${status ?? (range ? 206 : 200)} X\r\nconnection: close`,
      `content-length: ${body.length}`,
      range && ranges === "honoured" &&
      `content-range: bytes ${request.start}-${end - 1}/${bytes.length}`,
      etag && `etag: "${bytes === FLAC ? 1 : 2}"`,
      headers,
    ].filter(Boolean).join("\r\n");
    const sent = body.subarray(0, request.method === "HEAD" ? 0 : cutAt);
    await connection.writable.getWriter().write(bytesOf(head, "\r\n\r\n", sent));
  };
  const serving = (async () => {
    for await (const connection of listener) {
      answer(connection).catch(() => {}).then(() => connection.close()).catch(() => {});
    }
  })();
  return {
    seen,
    url: `http://127.0.0.1:${listener.addr.port}/a.flac`,
    [Symbol.asyncDispose]: () => (listener.close(), serving),
  };
}

const readAll = async (url: string, options = {}) => collect((await openFlac(url, options)).read());

Deno.test("A read resumes from the byte reached, for as long as it makes progress", async () => {
  await using server = faultyServer(() => ({ cutAt: 60000 }));
  assert.deepEqual(await readAll(server.url, { retries: 1 }), WAV);
  const starts = server.seen.map(({ start }) => start);
  assert.deepEqual(starts.slice(0, 4), [0, 60000, 65536, 125536]);
});

Deno.test("A read resumes on a server that ignores Range, or names no version", async () => {
  for (const options of [{ ranges: "ignored" }, { etag: false }]) {
    await using server = faultyServer((i) => i < 3 ? { cutAt: 40000 * (i + 1) } : {}, options);
    assert.deepEqual(await readAll(server.url), WAV);
  }
});

Deno.test("A busy server and a lost connection are tried again, as late as Retry-After asks", async () => {
  const date = "date: Mon, 01 Jan 2001 00:00:00 GMT\r\nretry-after: Mon, 01 Jan 2001 00:00:01 GMT";
  const faults = [{ status: 503, headers: "retry-after: 1" }, { cutAt: -1 }, {}, {
    status: 429,
    headers: date,
  }];
  await using server = faultyServer((i) => faults[i]);
  assert.deepEqual(await readAll(server.url), WAV);
  for (const i of [0, 3]) assert.ok(server.seen[i + 1].at - server.seen[i].at >= 990);
});

Deno.test("Retries are bounded, and a lasting refusal gets none", async () => {
  const cases = [
    [{ status: 503 }, 2, 3],
    [{ status: 503 }, 0, 1],
    [{ status: 503, headers: "retry-after: 3600" }, 2, 1],
    [{ status: 403 }, 2, 1],
  ] as const;
  for (const [fault, retries, requests] of cases) {
    await using server = faultyServer(() => fault);
    const message = new RegExp(`status ${fault.status}`);
    await assert.rejects(openFlac(server.url, { retries }), { code: "http_error", message });
    assert.equal(server.seen.length, requests);
  }
  await using server = faultyServer(() => ({ cutAt: 0 }));
  await assert.rejects(openFlac(server.url, { retries: 1 }), TypeError);
  assert.equal(server.seen.length, 2);
});

Deno.test("A signal ends the wait for a retry", async () => {
  const stop = new AbortController();
  await using server = faultyServer(() => {
    setTimeout(() => stop.abort(new Error("enough")), 100);
    return { status: 503, headers: "retry-after: 60" };
  });
  const started = Date.now();
  await assert.rejects(openFlac(server.url, { signal: stop.signal }), /enough/);
  assert.ok(server.seen.length === 1 && Date.now() - started < 59000);
});

Deno.test("A resumed read never joins two versions of a file, even of one size", async () => {
  const bytes = FLAC.map((byte, at) => at < 9000 ? byte : byte ^ 1);
  for (const etag of [true, false]) {
    await using server = faultyServer((i) => [{}, { cutAt: 30000 }][i] ?? { bytes }, { etag });
    await assert.rejects(readAll(server.url), { code: "source_changed" });
  }
});

Deno.test("A URL that refuses HEAD and hides Content-Range is still read by ranges", async () => {
  for (const refusal of [{ status: 403 }, { cutAt: -1 }]) {
    const faultOf = (i: number, { method }: Seen) =>
      method === "HEAD" ? refusal : i === 2 ? { status: 503 } : {};
    await using server = faultyServer(faultOf, { ranges: "hidden" });
    const reader = await openFlac(server.url), range = { start: 190000, end: 191000 };
    assert.deepEqual(await collect(reader.read(range)), decode(FLAC, range));
    assert.ok(server.seen.at(-1)!.start > FLAC.length / 2);
  }
});
