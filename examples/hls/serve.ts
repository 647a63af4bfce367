/**
 * Serves an audio file as lossless HLS in fragmented MP4, and a page that plays it. Each segment is
 * made when it is asked for.
 *
 *     deno run --allow-net=127.0.0.1 --allow-read examples/hls/serve.ts take.flac [port]
 */
// deno-lint-ignore no-import-prefix
import player from "npm:hls.js@1.7.5/dist/hls.light.min.js" with { type: "text" };
import { openRecording } from "./recording.ts";
import { Segments } from "./segments.ts";

const TYPES: Record<string, string> = {
  html: "text/html; charset=utf-8",
  js: "text/javascript",
  m3u8: "application/vnd.apple.mpegurl",
  mp4: "audio/mp4",
  m4s: "audio/mp4",
};

async function bodyOf(name: string, segments: Segments): Promise<BodyInit | undefined> {
  if (name === "index.html") return await Deno.readTextFile(new URL(name, import.meta.url));
  if (name === "hls.js") return player;
  if (name === "master.m3u8") return segments.master();
  if (name === "audio.m3u8") return segments.playlist();
  if (name === "init.mp4") return (await segments.make(0)).init;
  const index = Number(/^(\d+)\.m4s$/.exec(name)?.[1]);
  if (index < segments.count) return (await segments.make(index)).segment;
}

async function answer({ url }: Request, segments: Segments): Promise<Response> {
  const name = new URL(url).pathname.slice(1) || "index.html";
  try {
    const body = await bodyOf(name, segments);
    if (body === undefined) return new Response("Not found", { status: 404 });
    return new Response(body, { headers: { "content-type": TYPES[name.split(".").at(-1)!] } });
  } catch (error) {
    const { message } = error as Error;
    console.error(`${name}: ${message}`);
    return new Response(message, { status: 500 });
  }
}

const [path, port = "8001"] = Deno.args;
try {
  if (!path) throw new Error("Usage: serve.ts FILE [PORT]");
  const segments = new Segments(await openRecording(await Deno.open(path)));
  if (segments.count === 0) throw new Error("The file holds no audio");
  Deno.serve({ hostname: "127.0.0.1", port: Number(port) }, (request) => answer(request, segments));
} catch (error) {
  console.error((error as Error).message);
  Deno.exit(1);
}
