/** Encoding, with the CD sectors that may span files. */
import { encodeWith } from "../../../encode/encode_to.ts";
import { checkEncodeOptions, type EncodeOptions } from "../../../encode/options/encode_options.ts";
import { describeFormat, sameFormat, sampleStride } from "../../../format/audio_format.ts";
import { FLAC_MARKER } from "../../../format/stream_info.ts";
import { CD_SAMPLE_RATE, SECTOR_SAMPLES } from "../../../metadata/cue/cue_time.ts";
import { concat, spells } from "../../../streams/bytes.ts";
import type { Progress } from "../../../streams/progress.ts";
import { CommandError } from "../../shared/flags.ts";
import type { Outcome } from "../display/display.ts";
import { checkReached, isPartial, type Range, rangeOf } from "../flags/range.ts";
import type { Settings } from "../flags/settings.ts";
import { type Audio, madeAudio, openAudio, pcmOf, sourceFrom } from "../input/audio.ts";
import { Conversion } from "../input/conversion.ts";
import { encodingWarnings } from "../input/warnings.ts";
import type { Job, Place, Session, Task } from "../job.ts";
import { type Output, saveOutput } from "../output/save.ts";
import { record } from "../plan/journal.ts";
import { plannedPath } from "../plan/names.ts";
import type { Track } from "./album.ts";
import { copyFile } from "./copy.ts";
import { type Additions, foreignBlocks, metadataOptions } from "./encode_metadata.ts";

/** What is settled about a file before its output is opened. */
interface Encoding {
  audio: Audio;
  range: Range;
  conversion: Conversion;
  path: string;
  serialNumber: number;
}

/** Encodes the inputs of one command, and holds what runs on from one to the next. */
export class FileEncoder {
  readonly #additions: Additions;
  readonly #aligner: SectorAligner | undefined;
  readonly #firstSerialNumber: number;

  constructor(settings: Settings, additions: Additions) {
    this.#additions = additions;
    this.#aligner = settings.sectorAlign ? new SectorAligner() : undefined;
    this.#firstSerialNumber = settings.serialNumber ?? Math.floor(Math.random() * 2 ** 31);
  }

  async run(job: Job, { index, isLast }: Place, given?: Audio): Promise<Outcome> {
    const opened = given ?? await openAudio(job);
    const audio = this.#aligner?.align(opened, { job, isLast }) ?? opened;
    const range = rangeOf(job.settings, audio);
    if (isPartial(range)) job.lose("only a part of it is encoded");
    const conversion = new Conversion(job, audio);
    const path = plannedPath(job.task);
    const serialNumber = this.#firstSerialNumber + index >>> 0;

    const limit = await sizeToBeat(job);
    const write = async (output: Output): Promise<Outcome> => {
      const encoding = { audio, range, conversion, path, serialNumber, ...output };
      const track = await this.#write(job, encoding);
      if (track.bytes! >= limit && output.isFile && job.proof.isFaithful) {
        throw new NotSmaller(track);
      }
      return track;
    };
    let kept = path;
    const outcome = await saveOutput(job, { path, write, onDiverted: (other) => kept = other })
      .catch((error) =>
        error instanceof NotSmaller ? keepInput(job, error.track) : Promise.reject(error)
      );
    this.#aligner?.commit();
    return { ...outcome, outputs: [kept] };
  }

  async finish(
    session: Session,
    outcomes: readonly Outcome[],
    [task]: readonly Task[],
  ): Promise<boolean> {
    if (!session.settings.addReplayGain) return true;
    return await (await import("./album.ts")).tagAlbum(session, { outcomes, task });
  }

  async #write(job: Job, encoding: Encoding & Output): Promise<Track> {
    const { audio, range, conversion, path, serialNumber, sink, isFile } = encoding;
    const { settings, input: { origin }, session: { console, display } } = job;
    if (settings.addReplayGain && (!isFile || path === "-")) {
      throw new CommandError("--replay-gain needs a file to write to");
    }
    const meter = settings.addReplayGain
      ? (await import("./album.ts")).meterFor(settings)
      : undefined;
    if (path === "-" && !isFile) {
      job.caution("Standard output cannot seek, so it gets no MD5 or seek table");
    }
    const totalSamples = Math.max(0, (range.end ?? audio.totalSamples) - range.start);
    const metadata = metadataOptions(job, {
      audio: conversion.describe({ ...audio, totalSamples }, range.start),
      isPartial: isPartial(range),
      isFile,
      additions: this.#additions,
      foreign: await foreignBlocks(job, { audio, range, conversion }),
    });

    const track = display.track(job.input.origin.name);
    let ratio: number | undefined;
    const onProgress = (progress: Progress): void => {
      const sampleCount = conversion.before(progress.sampleCount, range);
      ratio = ratioOf({ ...progress, sampleCount }, { job, audio, range });
      const fraction = sampleCount <= totalSamples && totalSamples
        ? sampleCount / totalSamples
        : undefined;
      track({ fraction, seconds: sampleCount / audio.sampleRate, ratio });
    };
    const options: EncodeOptions = {
      ...settings.coding,
      ...metadata,
      ...range,
      ...settings.ogg && { output: "ogg", serialNumber },
      to: conversion.option,
      allowTruncated: true,
      md5: isFile,
      verify: settings.verify ?? (settings.deleteInput || job.proof.replacesInput),
      threads: threadsFor(settings, { conversion, totalSamples }),
      onWarning: encodingWarnings(job),
      meter,
      onProgress,
    };
    checkEncodeOptions({ ...options, format: audio.reading.format });
    const { streamInfo, outputBytes } = await encodeWith(sourceFrom(audio, range.start), sink, {
      ...audio.reading,
      ...options,
      signal: console.signal,
    });
    if (!audio.totalSamples && !origin.stopped?.aborted) {
      checkReached(range, conversion.before(streamInfo.totalSamples, range));
    }
    if (settings.mustCompress && !origin.stopped?.aborted && ratio !== undefined && ratio >= 1) {
      throw new CommandError(`The output is no smaller than the input: ratio ${ratio.toFixed(3)}`);
    }
    return { bytes: outputBytes, ratio, loudness: meter?.tally };
  }
}

/** With `--keep-smaller`, the size of an input that could stand for its output. */
async function sizeToBeat({ settings, input }: Job): Promise<number> {
  const { path, size, track } = input.origin;
  const mayStay = settings.keepSmaller && path && !track &&
    spells(await input.head(4), FLAC_MARKER);
  return mayStay ? size! : Infinity;
}

/** Discards an output that is no smaller than its input. */
class NotSmaller extends Error {
  readonly track: Track;

  constructor(track: Track) {
    super();
    this.track = track;
  }
}

/** Has the input stand for its output: as it is, or as a copy. */
async function keepInput(job: Job, { loudness }: Track): Promise<Track> {
  if (!job.proof.replacesInput) return { ...await copyFile(job), loudness };
  await record(job, [{ at: job.argument, path: plannedPath(job.task) }]);
  return { skipped: "recompressing would not shrink it", loudness };
}

/** At the default level, threads cost more to start and end than they save on less PCM than this. */
const WORTH_THREADS = 64 << 20;

/** Resampling is not shared out, so audio that it shrinks this much leaves threads next to nothing. */
const MOST_SHRINKING = 4;

/** `totalSamples` is 0 if the length is not known. */
function threadsFor(
  { threads, coding: { level = 5, ...overrides } }: Settings,
  { conversion, totalSamples }: { conversion: Conversion; totalSamples: number },
): number {
  const { from, to } = conversion, bytes = conversion.after(totalSamples) * sampleStride(to);
  const shrinking = from.sampleRate * sampleStride(from) / (to.sampleRate * sampleStride(to));
  const isQuick = level <= 8 && Object.keys(overrides).length === 0;
  const work = level === 8 ? 3 * bytes : bytes;
  const isLittle = bytes > 0 && work < WORTH_THREADS || shrinking > MOST_SHRINKING;
  return isQuick && isLittle ? 1 : threads;
}

/** The size of the output so far, over that of the same audio in the input. */
function ratioOf(
  { sampleCount, inputBytes, outputBytes }: Progress,
  { job, audio, range }: { job: Job; audio: Audio; range: Range },
): number | undefined {
  if (sampleCount === 0) return undefined;
  const { size } = job.input.origin;
  // The encoder takes compressed input in large chunks.
  const bytesPerSample = audio.isCompressed && size && audio.totalSamples
    ? size / audio.totalSamples
    : inputBytes / (range.start + sampleCount) || sampleStride(audio);
  return outputBytes / (sampleCount * bytesPerSample);
}

const CD = { sampleRate: CD_SAMPLE_RATE, channels: 2, bitsPerSample: 16 };
const STRIDE = sampleStride(CD);
const SECTOR_BYTES = SECTOR_SAMPLES * STRIDE;

/** Moves the ends of a run of files to sector boundaries, so that a CD of them has no gaps. */
class SectorAligner {
  /** The samples that the last file to be saved left over. */
  #carried: Uint8Array = new Uint8Array(0);
  #rest = this.#carried;

  /** `audio` after what was carried over, cut to whole sectors or, if it is the last, filled. */
  align(audio: Audio, { job, isLast }: { job: Job; isLast: boolean }): Audio {
    if (audio.isCompressed) throw new CommandError("--sector-align cannot take a FLAC input");
    if (!sameFormat(audio, CD)) {
      throw new CommandError(`--sector-align needs CD audio, not ${describeFormat(audio)}`);
    }
    const sectors = (this.#carried.length + audio.totalSamples * STRIDE) / SECTOR_BYTES;
    const totalSamples = audio.totalSamples &&
      (isLast ? Math.ceil : Math.floor)(sectors) * SECTOR_SAMPLES;
    return {
      ...madeAudio({ ...audio, totalSamples }, () => this.#cut(audio, { job, isLast })),
      hasChunks: audio.hasChunks,
    };
  }

  /** Takes note that the latest file was saved. One that failed carries nothing over. */
  commit(): void {
    this.#carried = this.#rest;
  }

  async *#cut(
    audio: Audio,
    { job, isLast }: { job: Job; isLast: boolean },
  ): AsyncGenerator<Uint8Array> {
    let rest = this.#carried;
    for await (const piece of pcmOf(audio, encodingWarnings(job))) {
      const pcm = concat([rest, piece]), whole = pcm.length - pcm.length % SECTOR_BYTES;
      yield pcm.subarray(0, whole);
      rest = pcm.slice(whole);
    }
    this.#rest = rest;
    if (rest.length > 0 && isLast) yield concat([rest, new Uint8Array(SECTOR_BYTES - rest.length)]);
    else if (rest.length > 0) job.lose("its last samples go to the next file");
  }
}
