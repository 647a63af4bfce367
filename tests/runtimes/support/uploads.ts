/** Clients of guests/handler_server.js. */
import { bytesOf } from "../../support/containers.ts";

export const HANDLER = "handler_server.js";

/** A host may close a connection after a failure, so none is used twice. */
const client = Deno.createHttpClient({ poolMaxIdlePerHost: 0 });

/** The address of the handler that has `options`. */
export function withOptions(url: string, options: object) {
  return `${url}/${encodeURIComponent(JSON.stringify(options))}`;
}

export function post(url: string, body: BodyInit | undefined, init: RequestInit = {}) {
  return fetch(url, {
    method: "POST",
    body,
    client,
    signal: AbortSignal.timeout(120_000),
    ...init,
  });
}

/** The lines that open a POST of `size` bytes. */
export function headOf(url: string, size: number, headers = "") {
  const { pathname, search } = new URL(url);
  return `POST ${pathname}${search} HTTP/1.1\r\nhost: localhost\r\n${headers}` +
    `content-length: ${size}\r\n\r\n`;
}

/** Sends the `start` of an upload of `size` bytes over a connection of its own, and reads nothing. */
export async function startUpload(url: string, start: Uint8Array, size: number, headers = "") {
  const port = Number(new URL(url).port);
  const connection = await Deno.connect({ hostname: "127.0.0.1", port });
  const writer = connection.writable.getWriter();
  await writer.write(bytesOf(headOf(url, size, headers), start));
  return { connection, writer, [Symbol.dispose]: () => connection.close() };
}
