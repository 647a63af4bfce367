/**
 * A server that turns any upload into 16 kHz mono FLAC under a speech service's size limit, posts
 * each part on as it is made, and answers with what the service said. It holds one part at a time.
 *
 *     deno run --allow-net examples/speech_parts.ts SERVICE_URL [max bytes] [port]
 *     curl --data-binary @interview.wav http://127.0.0.1:8000/
 */
import { FlacError, splitAudio } from "@flacstream/flacstream";

const SPEECH = { sampleRate: 16000, channels: 1, bitsPerSample: 16 };
/** A little FLAC can hold days of silence, so a stranger's upload needs a bound. */
const MAX_SECONDS = 4 * 3600;

/** The handler uses web standards only, so it also runs as a Worker's `fetch`. */
export function speechHandler(
  service: string,
  bytes: number,
): (request: Request) => Promise<Response> {
  return async (request) => {
    if (request.method !== "POST" || !request.body) {
      return Response.json({ error: "Send the audio as the body of a POST" }, { status: 400 });
    }
    const parts = splitAudio(request.body, {
      to: SPEECH,
      bytes,
      atSilence: true,
      floatToBits: 24,
      allowTruncated: true,
      onProgress({ sampleCount }): void {
        if (sampleCount <= MAX_SECONDS * SPEECH.sampleRate) return;
        throw new FlacError("limit_exceeded", `The audio is longer than ${MAX_SECONDS} seconds`);
      },
    });
    const answers = [];
    try {
      for await (const part of parts) {
        const headers = { "content-type": "audio/flac" };
        const response = await fetch(service, { method: "POST", headers, body: part.bytes });
        const text = await response.text();
        if (!response.ok) {
          const error = `The service refused part ${part.index} with status ${response.status}`;
          return Response.json({ error, answers }, { status: 502 });
        }
        answers.push({ seconds: part.firstSample / SPEECH.sampleRate, text });
      }
    } catch (error) {
      if (!(error instanceof FlacError)) throw error;
      return Response.json({ error: error.message, answers }, { status: 400 });
    }
    return Response.json({ answers });
  };
}

if (import.meta.main) {
  const [service, bytes = 25_000_000, port = 8000] = Deno.args;
  if (!service) throw new Error("Give the URL of the service to post the parts to");
  Deno.serve({ hostname: "127.0.0.1", port: Number(port) }, speechHandler(service, Number(bytes)));
}
