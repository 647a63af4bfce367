import { createHash } from "node:crypto";
import { concat } from "../../src/streams/bytes.ts";

/** A stream of `bytes` in pieces of `size`. */
export function chunked(bytes: Uint8Array, size = 65536) {
  let at = 0;
  return new ReadableStream<Uint8Array>({
    pull(controller) {
      if (at >= bytes.length) controller.close();
      else controller.enqueue(bytes.subarray(at, at += size));
    },
  });
}

/** Everything in a stream of bytes. */
export async function collect(stream: ReadableStream<Uint8Array>) {
  return concat(await Array.fromAsync(stream));
}

/** MD5 by an implementation that is not ours. */
export function md5(bytes: Uint8Array) {
  return createHash("md5").update(bytes).digest("hex");
}
