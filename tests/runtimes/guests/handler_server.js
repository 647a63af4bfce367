/**
 * A handler for each set of options, which the path gives as JSON. /working tells how many
 * requests with a `watched` header are still being worked on.
 */
import { createFlacHandler } from "@flacstream/flacstream";

const handlers = {};
let working = 0;

async function fetch(request, context) {
  const { pathname, searchParams } = new URL(request.url);
  if (pathname === "/working") return Response.json(working);
  const json = pathname.startsWith("/%7B") ? decodeURIComponent(pathname.slice(1)) : "{}";
  const headers = { "access-control-allow-origin": "*" };
  const handler = handlers[json] ??= createFlacHandler({ headers, ...JSON.parse(json) });
  if (searchParams.get("filename") === "impatient") context.timeout(request, 1);
  if (!request.headers.has("watched")) return handler(request, context);
  working++;
  const response = await handler(request, context);
  const { readable, writable } = new TransformStream();
  response.body.pipeTo(writable).catch(() => {}).then(() => working--);
  return new Response(readable, response);
}

export default { fetch };
