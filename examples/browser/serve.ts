/** Serves the page on loopback, with the built package under /dist: `deno task page [port]`. */

const TYPES: Record<string, string> = { html: "text/html", css: "text/css", js: "text/javascript" };

Deno.serve({ hostname: "127.0.0.1", port: Number(Deno.args[0] ?? 8000) }, async (request) => {
  const path = new URL(request.url).pathname.replace(/^\/$/, "/index.html");
  const type = TYPES[/^(?:\/\w+)+\.(html|css|js)$/.exec(path)?.[1] ?? ""];
  const url = new URL((path.startsWith("/dist/") ? "../.." : ".") + path, import.meta.url);
  const file = type && await Deno.readFile(url).catch(() => undefined);
  if (!file) return new Response("Not found", { status: 404 });
  return new Response(file, { headers: { "content-type": `${type}; charset=utf-8` } });
});
