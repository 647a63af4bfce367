/** The inputs of the command lines that both programs run. The FLAC files are the reference's. */
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { concat } from "../../src/streams/bytes.ts";
import { chunk, fmt, LIST, riff, wav } from "../support/containers.ts";
import { music, pcmOf, random } from "../support/signals.ts";
import { run, tempDir } from "../support/tools.ts";

export const FLAC = Deno.env.get("FLAC_BIN") ?? "flac";

/** Whether the reference is older than 1.5, as Debian's is. */
export const IS_OLD = /^flac 1\.[0-4]\./.test(Buffer.from(run(FLAC, ["--version"])).toString());

const CD = { channels: 2, bitsPerSample: 16 };
const CD_FMT = { channels: 2, rate: 44100 };

const CUE = `FILE "a.wav" WAVE
  TRACK 01 AUDIO
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    INDEX 00 00:00:30
    INDEX 01 00:00:45
  TRACK 03 AUDIO
    INDEX 01 00:01:15
`;

/** Arguments of `flac`, in order. */
const MADE = [
  "a.wav -T TITLE=Song -T ARTIST=A -S 4x -P 1000 --picture=cover.png -o a.flac",
  "b.wav --no-seektable --no-padding -o b.flac",
  "a.wav --cuesheet=a.cue -o cued.flac",
  "a.wav --ogg --serial-number=7 -o a.oga",
  "b.wav --ogg --serial-number=8 -o b.oga",
  "six.wav -o six.flac",
  "deep.wav -8 -o deep.flac",
  "u8.wav -0 -o u8.flac",
  "twenty.wav -o twenty.flac",
  "mixed.wav -b 256 -o mixed.flac",
  "mixed.wav -b 256 --ogg -o mixed.oga",
  "chunks.wav --keep-foreign-metadata -o chunks.flac",
  "-d a.flac -o a.aiff",
  "-d a.flac -o a.rf64",
  "-d a.flac -o a.w64",
  "a.aiff --keep-foreign-metadata -o aiff.flac",
  "a.w64 --keep-foreign-metadata -o w64.flac",
  "a.wav -T REPLAYGAIN_TRACK_GAIN=-7.25dB -T REPLAYGAIN_TRACK_PEAK=0.70 " +
  "-T REPLAYGAIN_ALBUM_GAIN=+2.5dB -T REPLAYGAIN_ALBUM_PEAK=0.90 -o gain.flac",
  "deep.wav -T REPLAYGAIN_TRACK_GAIN=+1.5dB -T REPLAYGAIN_TRACK_PEAK=0.70 -o deepgain.flac",
];

/** Silence, noise, a ramp with wasted bits and music, so that every kind of subframe occurs. */
function mixed() {
  const next = random(3);
  const parts = [
    () => 7,
    () => Math.floor(65536 * next()) - 32768,
    (i: number) => 8 * i + 4 * Math.floor(3 * next()),
  ];
  return concat([...parts.map((part) => pcmOf(CD, 256, part)), music(CD, 600)]);
}

export function makeFixtures() {
  using folder = tempDir();
  const pcm = music(CD, 88200), next = random(2);
  const given = {
    "a.wav": wav(pcm, CD_FMT),
    "a.raw": pcm,
    "noextension": wav(pcm.subarray(0, 4000), CD_FMT),
    "b.wav": wav(music(CD, 30001, 2), CD_FMT),
    "long.wav": wav(music({ channels: 1, bitsPerSample: 16 }, 200000)),
    "cut.wav": wav(pcm, CD_FMT).subarray(0, 100044),
    "noise.wav": wav(pcmOf(CD, 5000, () => Math.floor(65536 * next())), CD_FMT),
    "mixed.wav": wav(mixed(), CD_FMT),
    "chunks.wav": riff([fmt(CD_FMT), LIST, chunk("data", pcm), chunk("note", "odd")]),
    "u8.wav": wav(music({ channels: 1, bitsPerSample: 8 }, 8001), { bits: 8 }),
    "six.wav": wav(music({ channels: 6, bitsPerSample: 16 }, 5000), { channels: 6, mask: 0x3f }),
    "plain6.wav": wav(music({ channels: 6, bitsPerSample: 16 }, 5000), { channels: 6 }),
    "deep.wav": wav(music({ channels: 2, bitsPerSample: 24 }, 20000), {
      channels: 2,
      rate: 96000,
      bits: 24,
      mask: 3,
    }),
    "twenty.wav": wav(pcmOf({ channels: 1, bitsPerSample: 24 }, 999, (i) => 16 * i * 500), {
      bits: 24,
      validBits: 20,
      mask: 4,
    }),
    "a.cue": CUE,
    "notes.txt": "Två\nlines\n",
  };
  for (const [name, data] of Object.entries(given)) writeFileSync(folder.file(name), data);
  const image = ["-v", "error", "-f", "lavfi", "-i", "color=red:s=32x32", "-frames:v", "1"];
  run("ffmpeg", [...image, folder.file("cover.png")]);
  for (const line of MADE) run(FLAC, ["-s", ...line.split(" ")], { cwd: folder.path });
  run("sh", ["-c", '"$0" -sc a.wav | cat > piped.flac', FLAC], { cwd: folder.path });

  const read = (name: string) => new Uint8Array(readFileSync(folder.file(name)));
  const changed = (at: number) => read("b.flac").map((byte, i) => i === at ? ~byte : byte);
  return {
    ...Object.fromEntries(readdirSync(folder.path).map((name) => [name, read(name)])),
    "chain.oga": concat([read("a.oga"), read("b.oga")]),
    "damaged.flac": changed(read("b.flac").length >> 1),
    "wrongmd5.flac": changed(30),
    "cut.flac": read("b.flac").subarray(0, -1000),
    "rawnamed.wav": pcm,
  } as Record<string, Uint8Array>;
}
