import { watchedSource } from "../support/sinks.ts";

type Handler = (request: Request) => Promise<Response>;

/** Posts `bytes` with their length. With `stopAt`, the upload stalls after so many. */
export function upload(
  handler: Handler,
  bytes: Uint8Array,
  { query = "", stopAt = Infinity, type = "application/octet-stream" } = {},
) {
  const source = watchedSource(bytes.subarray(0, stopAt), { endless: stopAt < Infinity });
  const headers = { "content-length": String(bytes.length), "content-type": type },
    stop = new AbortController();
  const init = { method: "POST", body: source.stream, headers, signal: stop.signal };
  return { source, stop, response: handler(new Request(`http://localhost/?${query}`, init)) };
}
