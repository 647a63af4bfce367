/**
 * Cuts a clip out of a FLAC file on a server, fetching little more than the clip.
 *
 *     deno run --allow-net examples/seek_over_http.ts URL FROM_SECONDS TO_SECONDS > clip.wav
 */
import { openFlac } from "@flacstream/flacstream";

const [url, from, to] = Deno.args;

const reader = await openFlac(new URL(url));
const sampleAt = (seconds: string): number => Math.round(+seconds * reader.format.sampleRate);
await reader.read({ start: sampleAt(from), end: sampleAt(to) }).pipeTo(Deno.stdout.writable);
