/** The handler with its defaults. A GET gives the process's peak of live memory. Needs --expose-gc. */
import { createFlacHandler } from "../../mod.ts";

declare function gc(): void;

let peakBytes = 0;
setInterval(() => {
  // Buffers are freed a collection after the objects that held them.
  gc();
  gc();
  const { heapUsed, external } = Deno.memoryUsage();
  peakBytes = Math.max(peakBytes, heapUsed + external);
}, 250);

const handler = createFlacHandler();
Deno.serve(
  { hostname: "127.0.0.1", port: 0 },
  (request) => request.method === "GET" ? Response.json(peakBytes) : handler(request),
);
