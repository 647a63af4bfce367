import * as media from "mediabunny";
import { decode, encode, FlacError } from "../../../mod.ts";
import { checkContainer } from "../../../src/mediabunny/mod.ts";
import { trackOpener } from "../../../src/mediabunny/open_track.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { seekableSource } from "../../../src/streams/seekable_source.ts";
import { CONTAINERS, convert } from "../../../tests/support/media.ts";
import { music } from "../../../tests/support/signals.ts";
import { LIMITS } from "../check_flac.ts";
import { mutateBytes } from "../mutate.ts";
import { expectSame, type Trial } from "../trial.ts";

const WORDS = [
  "moov",
  "moof",
  "mdat",
  "free",
  "dfLa",
  "\x1f\x43\xb6\x75",
  "\x12\x54\xc3\x67",
  "\xff\xf8",
];

/** A low rate makes several fragments and clusters of little audio. */
const FORMAT = { sampleRate: 200, channels: 1, bitsPerSample: 16 };
const PCM = music(FORMAT, 400);

let files: { file: Uint8Array; isPcm: boolean }[] | undefined;

/** MP4 and Matroska with a FLAC or PCM track, as a file or as a stream. */
export async function fuzz(trial: Trial): Promise<void> {
  const { random } = trial;
  if (!files) {
    const flac = encode(PCM, { format: FORMAT, blockSize: 40 });
    const tags = { title: "A", trackNumber: 1, creationTime: null };
    const wave = decode(flac);
    files = [];
    for (const format of Object.values(CONTAINERS)) {
      files.push({ file: await convert(flac, format(), { audio: {}, tags }), isPcm: false });
      const audio = { codec: "pcm-s16" } as const;
      files.push({ file: await convert(wave, format(), { audio, tags }), isPcm: true });
    }
  }
  const { file, isPcm } = random.pick(files);
  trial.input = random.oneIn(20) ? file : mutateBytes(file, random, WORDS);
  await trial.attempt("check", () => checkContainer(trial.input));

  let hasWarned = false;
  const pcm = await trial.attempt("read", async () => {
    const onWarning = (): void => void (hasWarned = true);
    const options = {
      recover: random.oneIn(4),
      onWarning,
      signal: new AbortController().signal,
    };
    const source = random.oneIn(2)
      ? await seekableSource(trial.input)
      : ReadableStream.from([trial.input]);
    const track = await trackOpener({ media })(source, options);
    const bytes = concat(await Array.fromAsync(track.chunks));
    return track.format ? bytes : decode(bytes, { output: "raw", limits: LIMITS, onWarning });
  });
  // PCM has no checksum, so it is only held to being read without a crash.
  if (pcm instanceof FlacError || hasWarned || isPcm) return;
  expectSame(pcm, PCM, "A damaged container gives other audio in silence");
}
