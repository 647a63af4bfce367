/** Synthesises a tune, serves it on loopback as a WAV, and encodes the download into a FLAC file. */
import { encodeTo } from "../mod.ts";

const SAMPLE_RATE = 44100;
const NOTE_SECONDS = 0.4;
/** The opening of Beethoven's Ode to Joy, in semitones above middle C. */
const PHRASE = [4, 4, 5, 7, 7, 5, 4, 2, 0, 0, 2, 4];
const MELODY = [...PHRASE, 4, 2, 2, 2, ...PHRASE, 2, 0, 0, 0];

/** One plucked note in 16-bit stereo, panned by its pitch. */
function note(semitones: number): Uint8Array<ArrayBuffer> {
  const step = 2 * Math.PI * 261.63 * 2 ** (semitones / 12) / SAMPLE_RATE;
  const pan = 0.3 + semitones / 20;
  const samples = new Int16Array(2 * SAMPLE_RATE * NOTE_SECONDS);
  for (let i = 0; i < samples.length / 2; i++) {
    const loudness = 16000 * Math.min(1, i / 200) * Math.exp(-i / 4000);
    const value = loudness * (Math.sin(i * step) + 0.4 * Math.sin(2 * i * step));
    samples[2 * i] = Math.round(value * (1 - pan));
    samples[2 * i + 1] = Math.round(value * pan);
  }
  return new Uint8Array(samples.buffer);
}

function wavOf(audio: Blob): Blob {
  const uint32 = (...values: number[]): BlobPart => new Uint32Array(values);
  const uint16 = (...values: number[]): BlobPart => new Uint16Array(values);
  const format = [uint32(16), uint16(1, 2), uint32(SAMPLE_RATE, 4 * SAMPLE_RATE), uint16(4, 16)];
  const chunks = new Blob(["WAVE", "fmt ", ...format, "data", uint32(audio.size), audio]);
  return new Blob(["RIFF", uint32(chunks.size), chunks], { type: "audio/wav" });
}

const wav = wavOf(new Blob(MELODY.map(note)));
const server = Deno.serve(
  { hostname: "127.0.0.1", port: 0, onListen() {} },
  () => new Response(wav),
);
try {
  const url = `http://127.0.0.1:${server.addr.port}/tune.wav`;
  const path = Deno.args[0] ?? await Deno.makeTempFile({ prefix: "tune-", suffix: ".flac" });
  using file = await Deno.create(path);

  const response = await fetch(url);
  const result = await encodeTo(response.body, file, { tags: { TITLE: "Ode to Joy" } });

  const { totalSamples, md5 } = result.streamInfo;
  const percent = (100 * result.outputBytes / wav.size).toFixed(1);
  console.log(`WAV   ${wav.size} bytes from ${url}`);
  console.log(`FLAC  ${result.outputBytes} bytes (${percent}%) in ${path}`);
  console.log(
    `${result.finalized ? "Finalized" : "Not finalized"}: ${totalSamples / SAMPLE_RATE} s, ` +
      `${result.seekTable.length} seek points, MD5 ${md5}`,
  );
} finally {
  await server.shutdown();
}
