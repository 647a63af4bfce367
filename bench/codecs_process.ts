/** Streams an Opus or MP3 file to 16 kHz mono FLAC, and prints what that took, as JSON. */
import { FlacEncoderStream } from "../mod.ts";
import { type Codec, type CodecDecoder, mediaReader } from "../src/mediabunny/mod.ts";

export interface Measured {
  /** The share of the stream's time that was not spent in the codec. */
  outside: number;
  /** In bytes: the JavaScript heap and buffers, garbage included, without WebAssembly's memory. */
  peak: number;
  /** In bytes: the whole process. */
  resident: number;
}

const [input, output] = Deno.args;
const codec: Codec = input.endsWith(".mp3")
  ? (await import("../src/codecs/mp3.ts")).mp3
  : (await import("../src/codecs/opus.ts")).opus;

let inside = 0, peak = 0, resident = 0, packets = 0;

function timed(decoder: CodecDecoder): CodecDecoder {
  return {
    ...decoder,
    decode(packet): ReturnType<CodecDecoder["decode"]> {
      if (packets++ % 256 === 0) {
        const { heapUsed, external, rss } = Deno.memoryUsage();
        peak = Math.max(peak, heapUsed + external);
        resident = Math.max(resident, rss);
      }
      const start = performance.now(), audio = decoder.decode(packet);
      inside += performance.now() - start;
      return audio;
    },
  };
}

const media = mediaReader({
  codecs: [{ ...codec, open: (config) => codec.open(config).then(timed) }],
});
const start = performance.now();
await (await Deno.open(input)).readable
  .pipeThrough(new FlacEncoderStream({ media, to: { sampleRate: 16000, channels: 1 } }))
  .pipeTo((await Deno.create(output)).writable);
const measured: Measured = { outside: 1 - inside / (performance.now() - start), peak, resident };
console.log(JSON.stringify(measured));
