/** The benchmark's audio, as the test data's README defines it. */
import { concat } from "../src/streams/bytes.ts";
import { md5 } from "../tests/support/streams.ts";
import { run, testbenchFiles } from "../tests/support/tools.ts";
import type { AudioFormat } from "../mod.ts";

export type CorpusName = "cd" | "hires" | "speech";

export interface Corpus {
  name: CorpusName;
  format: AudioFormat;
  pcm: Uint8Array;
  md5: string;
  wav: Uint8Array;
  /** Where `wav` is saved. */
  path: string;
  seconds: number;
}

const SPEECH_PACKAGE = "pocketsphinx-testdata";

function testbenchPcm(numbers: number[]): Uint8Array {
  const files = testbenchFiles(["subset"]);
  const raw = ["-sdc", "--force-raw-format", "--endian=little", "--sign=signed"];
  return concat(numbers.map((number) => {
    const prefix = `/${String(number).padStart(2, "0")} - `;
    return run("flac", [...raw, files.find((file) => file.includes(prefix))!]);
  }));
}

function speechPcm(): Uint8Array {
  const listing = new TextDecoder().decode(run("dpkg", ["-L", SPEECH_PACKAGE]));
  const files = listing.split("\n").filter((path) => path.endsWith(".wav")).sort();
  const once = concat(files.map((file) => run("ffmpeg", ["-i", file, "-f", "s16le", "-"])));
  return concat(Array(20).fill(once));
}

const SOURCES: Record<CorpusName, [AudioFormat, () => Uint8Array]> = {
  cd: [
    { sampleRate: 44100, channels: 2, bitsPerSample: 16 },
    () => testbenchPcm([1, 3, 4, 6, 7, 9, 10, 11, 13, 15, 16, 17, 24, 27, 56, 58]),
  ],
  hires: [{ sampleRate: 96000, channels: 2, bitsPerSample: 24 }, () => testbenchPcm([28, 29, 31])],
  speech: [{ sampleRate: 16000, channels: 1, bitsPerSample: 16 }, speechPcm],
};

/** The plain 44-byte header for `length` bytes of PCM. */
export function wavHeader(
  { sampleRate, channels, bitsPerSample }: AudioFormat,
  length: number,
): Uint8Array {
  const header = new TextEncoder().encode(`RIFF....WAVEfmt ${".".repeat(20)}data....`);
  const stride = channels * bitsPerSample / 8;
  const words = new Uint32Array(header.buffer);
  words[1] = 36 + length;
  words.set(
    [16, channels << 16 | 1, sampleRate, sampleRate * stride, bitsPerSample << 16 | stride],
    4,
  );
  words[10] = length;
  return header;
}

/** Builds a corpus, and saves its WAV in `folder`. */
export function loadCorpus(name: CorpusName, folder: string): Corpus {
  const [format, read] = SOURCES[name];
  const pcm = read(),
    wav = concat([wavHeader(format, pcm.length), pcm]),
    path = `${folder}/${name}.wav`;
  Deno.writeFileSync(path, wav);
  const seconds = pcm.length / (format.sampleRate * format.channels * format.bitsPerSample / 8);
  return { name, format, pcm, md5: md5(pcm), wav, path, seconds };
}
