/** Media that ffmpeg makes, and what this library and ffmpeg each decode it to. */
import assert from "node:assert/strict";
import { decode, FlacEncoderStream, readMetadata } from "../../mod.ts";
import { aac } from "../../src/codecs/aac.ts";
import { alac } from "../../src/codecs/alac.ts";
import { mp3 } from "../../src/codecs/mp3.ts";
import { opus } from "../../src/codecs/opus.ts";
import { vorbis } from "../../src/codecs/vorbis.ts";
import { mediaReader } from "../../src/mediabunny/mod.ts";
import { pcmOf, random } from "./signals.ts";
import { chunked, collect } from "./streams.ts";
import { run, tempDir } from "./tools.ts";
import { warningLog } from "./warnings.ts";

export const CODECS = [opus, mp3, vorbis, aac, alac];

export const ffmpeg = (args: string, input?: Uint8Array) =>
  run("ffmpeg", ["-v", "error", "-y", ...args.split(" ").filter(Boolean)], { input });

/** A file that ffmpeg makes of a chirp of its own in each channel. `how` ends with the extension. */
export function made(how: string, { rate = 48000, layout = "stereo", length = 30011 } = {}) {
  using dir = tempDir();
  const channels = { mono: 1, stereo: 2, quad: 4 }[layout] ?? +layout[0] + +layout[2];
  const next = random(length);
  const pcm = pcmOf({ channels, bitsPerSample: 24 }, length, (i, channel) => {
    const phase = (0.01 + 0.007 * channel) * (i + i * i / 30000);
    return Math.round(2 ** 23 * (0.4 * Math.cos(phase) + 0.02 * (next() - 0.5)));
  });
  const path = dir.file(`a.${how.split(" ").at(-1)}`);
  const source = `-f s24le -ar ${rate} -channel_layout ${layout} -i -`;
  ffmpeg(`${source} ${how.replace(/\S+$/, path)}`, pcm);
  return Deno.readFileSync(path);
}

/** ffmpeg's decoding, as 32-bit integers. */
export function byFfmpeg(file: Uint8Array) {
  using dir = tempDir();
  Deno.writeFileSync(dir.file("a"), file);
  return new Int32Array(ffmpeg(`-i ${dir.file("a")} -map 0:a:0 -f s32le -`).buffer);
}

/** Ours, through FLAC that `flac` has checked, and scaled alike. */
export async function byUs(file: Uint8Array, { codecs = CODECS, size = 1001, ...options } = {}) {
  const { onWarning, ...log } = warningLog();
  const encoder = new FlacEncoderStream({ media: mediaReader({ codecs }), onWarning, ...options });
  const flac = await collect(chunked(file, size).pipeThrough(encoder));
  run("flac", ["-st", "-"], { input: flac });
  const { streamInfo, metadata } = await readMetadata(flac), { bitsPerSample } = streamInfo;
  const pcm = decode(flac, { output: "raw" }), width = Math.ceil(bitsPerSample / 8);
  const samples = new Int32Array(pcm.length / width);
  for (let i = 0; i < pcm.length; i++) {
    samples[i / width | 0] |= pcm[i] << 8 * (i % width) + 32 - bitsPerSample;
  }
  return { samples, format: streamInfo, metadata, ...log };
}

/** Holds the level of the difference below `limit` dB of the audio, as far as both go. */
export function assertClose(ours: Int32Array, theirs: Int32Array, limit: number) {
  let noise = 0, signal = 0;
  for (let i = 0; i < Math.min(ours.length, theirs.length); i++) {
    noise += (ours[i] - theirs[i]) ** 2;
    signal += theirs[i] ** 2;
  }
  const level = 10 * Math.log10(noise / signal);
  assert.ok(level < limit, `They differ by ${level.toFixed(1)} dB`);
}

/** Unlike `deepEqual`, it is quick to fail. */
export function assertSame(ours: Int32Array, theirs: Int32Array, message = "") {
  const at = ours.findIndex((sample, i) => sample !== theirs[i]);
  assert.deepEqual({ length: ours.length, at, message }, {
    length: theirs.length,
    at: -1,
    message,
  });
}
