/**
 * A server that turns audio into FLAC, and FLAC into WAV.
 *
 *     deno run --allow-net=127.0.0.1 examples/server.ts [port]
 *     curl --data-binary @in.wav "http://127.0.0.1:8000/?level=8&tag=TITLE=Take+1" -o out.flac
 */
import { createFlacHandler } from "@flacstream/flacstream";

const port = Number(Deno.args[0] ?? 8000);
Deno.serve({ hostname: "127.0.0.1", port }, createFlacHandler({ maxSeconds: 30 * 60 }));
