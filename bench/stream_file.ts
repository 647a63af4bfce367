/** Streams a file through the encoder or, if it is FLAC, the decoder. Prints its own peak resident bytes. */
import { FlacDecoderStream, FlacEncoderStream } from "../mod.ts";

const [path] = Deno.args;
const codec = path.endsWith(".flac") ? new FlacDecoderStream() : new FlacEncoderStream();
await (await Deno.open(path)).readable.pipeThrough(codec).pipeTo(new WritableStream());
const [, kibibytes] = /VmHWM:\s+(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))!;
console.log(String(1024 * Number(kibibytes)));
