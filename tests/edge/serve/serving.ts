import assert from "node:assert/strict";
import { serveAudio, type ServeOptions } from "../../../mod.ts";
import { random } from "../../support/signals.ts";
import { md5 } from "../../support/streams.ts";

type Asking = ServeOptions & { method?: string; send?: Record<string, string> };

/** `send` holds the request's headers. */
export function ask(source, query = "", { method, send, ...options }: Asking = {}) {
  const request = new Request(`http://localhost/a.flac?${query}`, { method, headers: send });
  return serveAudio(request, source, options);
}

/** The body of a 200, which must be as long as it says. */
export async function whole(source, query = "", asking: Asking = {}) {
  const response = await ask(source, query, asking), bytes = await response.bytes();
  assert.equal(response.status, 200, new TextDecoder().decode(bytes.subarray(0, 300)));
  assert.equal(response.headers.get("content-length"), String(bytes.length));
  return bytes;
}

export async function refusal(source, query = "", asking: Asking = {}) {
  const response = await ask(source, query, asking);
  assert.equal(response.headers.get("content-type"), "application/json");
  return { status: response.status, ...await response.json() };
}

/** Holds seeded ranges of any size, some of them at either end, to those bytes of `expected`. */
export async function assertRanges(
  get: (range: string) => Promise<Response>,
  expected: Uint8Array,
  { count, statesLength = true }: { count: number; statesLength?: boolean },
) {
  const next = random(count), size = expected.length;
  for (let i = 0; i < count; i++) {
    const near = Math.floor(next() * Math.min(100, size));
    const start = [near, size - 1 - near][i % 8] ?? Math.floor(next() * size);
    const end = Math.min(size, start + Math.ceil(200_000 ** next()));
    const response = await get(`bytes=${start}-${end - 1}`), bytes = await response.bytes();
    assert.equal(response.status, 206);
    assert.equal(response.headers.get("content-range"), `bytes ${start}-${end - 1}/${size}`);
    if (statesLength) assert.equal(response.headers.get("content-length"), String(end - start));
    assert.equal(md5(bytes), md5(expected.subarray(start, end)), `bytes ${start} to ${end}`);
  }
}

/** A source that counts what is read of it. */
export function counted(bytes: Uint8Array, onRead = () => {}) {
  const source = {
    size: bytes.length,
    reads: 0,
    bytesRead: 0,
    read(position: number, length: number) {
      source.reads++;
      source.bytesRead += length;
      onRead();
      return bytes.subarray(position, position + length);
    },
  };
  return source;
}
