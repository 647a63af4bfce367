import { deferred } from "../streams/deferred.ts";

/**
 * Runs `produce`, and gives its output as a response's body once `holdBytes` of it are there, or
 * all of it. A failure until then rejects, and so can still choose the status; a later one errors
 * the stream, which breaks the connection. Cancelling the stream fails the sink.
 */
export function streamedBody(
  produce: (sink: WritableStream<Uint8Array>) => Promise<unknown>,
  holdBytes: number,
): Promise<ReadableStream<Uint8Array>> {
  const committed = deferred<ReadableStream<Uint8Array>>();
  let output: ReadableStreamDefaultController<Uint8Array>;
  let input: WritableStreamDefaultController;
  let resume: (() => void) | undefined;

  const body = new ReadableStream<Uint8Array>({
    start: (controller) => void (output = controller),
    pull: () => resume?.(),
    cancel(reason): void {
      input.error(reason);
      resume?.();
    },
  }, { highWaterMark: holdBytes, size: (bytes) => bytes.length });

  const sink = new WritableStream<Uint8Array>({
    start: (controller) => void (input = controller),
    write(bytes): Promise<void> | undefined {
      output.enqueue(bytes);
      if (output.desiredSize! > 0) return undefined;
      committed.resolve(body);
      return new Promise((resolve) => resume = resolve);
    },
    close(): void {
      output.close();
      committed.resolve(body);
    },
  });

  produce(sink).catch((reason) => {
    committed.reject(reason);
    output.error(reason);
    resume?.();
  });
  return committed.promise;
}
