/** A loopback server of one resource, which counts what it is asked for. */

type Options = {
  /** `"ignored"` answers 200; `"hidden"` leaves out Content-Range, as a browser may. */
  ranges?: "honoured" | "ignored" | "hidden";
  /** The most bytes in one answer. */
  cap?: number;
};

export function rangeServer(
  bytes: Uint8Array,
  { ranges = "honoured", cap = Infinity }: Options = {},
) {
  const state = { bytes, headers: {} as Record<string, string>, status: 0, requests: 0, sent: 0 };
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    state.requests++;
    if (state.status) return new Response("no", { status: state.status });
    const size = state.bytes.length;
    const headers = new Headers(state.headers);
    const range = /^bytes=(\d+)-(\d*)$/.exec(request.headers.get("range") ?? "");
    const partial = range !== null && ranges !== "ignored";
    const start = partial ? Number(range[1]) : 0;
    const end = partial ? Math.min(size, start + cap, Number(range[2] || Infinity) + 1) : size;
    if (partial && start >= size) return new Response(null, { status: 416 });
    if (partial && ranges === "honoured") {
      headers.set("content-range", `bytes ${start}-${end - 1}/${size}`);
    }
    if (request.method === "GET") state.sent += end - start;
    return new Response(state.bytes.slice(start, end), { status: partial ? 206 : 200, headers });
  });
  return {
    state,
    url: `http://127.0.0.1:${server.addr.port}/audio.flac`,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}
