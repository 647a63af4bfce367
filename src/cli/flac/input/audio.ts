/** Describes an input through the reader, with the options that the flags call for. */
import type { AudioInfo } from "../../../convert/sample_range.ts";
import { Recovery } from "../../../decode/recovery/recovering_link.ts";
import { sampleStride } from "../../../format/audio_format.ts";
import type { WarningHandler } from "../../../format/warning.ts";
import type { AudioDescription } from "../../../formats/input_format.ts";
import type { Speakers } from "../../../formats/speakers.ts";
import { fileNames, findFormat } from "../../../formats/table.ts";
import { TagChunks } from "../../../formats/tags/tag_chunks.ts";
import { fs } from "../../../fs/builtins.ts";
import { isMedia } from "../../../mediabunny/option/is_media.ts";
import { layoutOf, type PcmFormat } from "../../../pcm/pcm_format.ts";
import { AudioReader, floatDepth, type ReaderEvent } from "../../../reader/audio_reader.ts";
import type { AudioSource } from "../../../reader/encoder_input.ts";
import { scanTags } from "../../../reader/read_input_tags.ts";
import type { ReaderOptions } from "../../../reader/read_options.ts";
import type { FilePlace } from "../../../split/cue_tracks.ts";
import { spells } from "../../../streams/bytes.ts";
import type { OpenFile } from "../../../streams/open_file.ts";
import { chunksOf } from "../../../streams/parse_start.ts";
import { openSource } from "../../../streams/source.ts";
import { CommandError } from "../../shared/flags.ts";
import { RAW_FLAG_NAMES } from "../flags/format.ts";
import { type Settings, takesAnyAudio } from "../flags/settings.ts";
import type { Job } from "../job.ts";
import { countOggStreams, peekAudio } from "./decoding.ts";
import type { StreamOptions } from "./input.ts";

/** An input to encode, as its header describes it. */
export interface Audio extends AudioInfo, AudioDescription {
  /** The options with which the reader takes `open()`. */
  reading: ReaderOptions;
  open(options?: Pick<StreamOptions, "lends">): ReadableStream<Uint8Array>;
  /** The same bytes, if they can be read at any position. */
  file?: OpenFile;
  /** Of inputs that are joined: each of them. */
  pieces?: Piece[];
}

export interface Piece extends FilePlace {
  tags: Record<string, string[]>;
}

/** What to read for a range that begins at `start`: a file is better only if it can be skipped in. */
export function sourceFrom({ file, open }: Audio, start: number): AudioSource {
  return start > 0 && file ? file : open({ lends: true });
}

/** Only a media file loads the code that reads tracks. */
export async function enterContainer(job: Job): Promise<void> {
  if (isRawInput(job.settings)) return;
  if (!await job.input.peek(isMedia)) return;
  job.input.switchTo(await (await import("./track.ts")).openTrackOrigin(job));
}

/** Reads the header of an input to encode, so that all choices are made before any output. */
export async function openAudio(job: Job): Promise<Audio> {
  const { input, settings } = job, { size, stats, track, stopped } = input.origin;
  const format = await rawFormat(job) ?? track?.format;
  if (!format && spells(await input.head(3), "ID3")) job.lose("its ID3v2 tag is not kept");
  const reading: ReaderOptions = {
    format,
    known: track?.known,
    // To a container the size only confirms a header's, so an uncertain one does no harm.
    inputSize: settings.inputSize ?? size ?? (format ? undefined : stats?.size),
    ignoreDeclaredLength: settings.ignoreChunkSizes,
    floatToBits: floatDepth({ floatToBits: settings.floatToBits, to: settings.to }),
    defaultFloatBits: settings.measure ? 32 : undefined,
    validBits: settings.validBits,
    offersRecovery: true,
    recoverWith: settings.recover ? Recovery : undefined,
    tagChunks: settings.tagsFromInput && !format ? await tagChunksOf(job) : undefined,
    stopped,
  };
  const audio = await peekAudio(job, reading);
  if (audio.stored.encoding === "float") job.lose("its float samples are rounded");
  else if (settings.floatToBits) job.note("--float-to-bits has no effect: it holds no floats");
  if (settings.recover && !audio.isCompressed && !track) {
    job.note("--decode-through-errors has no effect: it is not FLAC");
  }
  if (settings.validBits && !audio.hasChunks) {
    job.note("--valid-bits has no effect: it is not WAV or AIFF");
  }
  if (settings.ignoreChunkSizes && format) {
    job.note("--ignore-chunk-sizes has no effect: it has no chunks");
  }
  if (audio.mayGoOn && await countOggStreams(job) === "one") reading.links = "first";
  else if (audio.mayGoOn) audio.totalSamples = 0;
  const open: Audio["open"] = (options) => input.stream({ ...options, limit: settings.inputSize });
  return { ...audio.format, ...audio, reading, open, file: track ? undefined : input.origin.file };
}

/** An input of canonical PCM that the command makes itself, out of others that it has read. */
export function madeAudio(
  audio: Pick<
    AudioDescription,
    "format" | "totalSamples" | "metadata" | "isScaled" | keyof Speakers
  >,
  pcm: () => AsyncIterable<Uint8Array>,
): Audio {
  const { format, totalSamples, metadata, channelMask, channelOrder } = audio;
  const known = { metadata, channelMask, channelOrder };
  return {
    ...format,
    ...known,
    format,
    totalSamples,
    isCompressed: false,
    isScaled: audio.isScaled,
    stored: layoutOf(format),
    reading: { format, known, inputSize: totalSamples * sampleStride(format) || undefined },
    open: () => openSource(pcm()).stream,
  };
}

/** All the samples of `audio`, though they be more or fewer than it declares. Each piece is lent. */
export async function* pcmOf(audio: Audio, onWarning: WarningHandler): AsyncGenerator<Uint8Array> {
  const reader = new AudioReader({
    ...audio.reading,
    patchable: true,
    allowTruncated: true,
    onWarning,
  });
  const pieces = function* (events: Iterable<ReaderEvent>): Generator<Uint8Array> {
    for (const event of events) if ("pcm" in event) yield event.pcm;
  };
  for await (const chunk of chunksOf({ stream: audio.open({ lends: true }) })) {
    yield* pieces(reader.push(chunk));
  }
  yield* pieces(reader.finish());
}

/** A file gives all its tags. A pipe or URL gives those before its audio, as it is read. */
async function tagChunksOf(job: Job): Promise<TagChunks> {
  const options = { textEncoding: job.settings.textEncoding, onWarning: job.onWarning };
  const { path, track } = job.input.origin;
  if (!path || track) return new TagChunks(options);
  const file = await fs.open(path, "r");
  return await scanTags(file, options).finally(() => file.close());
}

/** Whether the flags say that the input is raw samples. When decoding, they speak of the output. */
function isRawInput(settings: Settings): boolean {
  const { raw, forcedFormats } = settings;
  return takesAnyAudio(settings) && (forcedFormats.has("raw") || Object.keys(raw).length > 0);
}

/** The format of the input, if the flags say that it is raw samples. */
async function rawFormat(job: Job): Promise<PcmFormat | undefined> {
  const { raw, forcedFormats, inputSize } = job.settings, isRaw = isRawInput(job.settings);
  if (inputSize !== undefined && (!isRaw || job.input.origin.path)) {
    throw new CommandError("--input-size is only for raw samples from standard input or a pipe");
  }
  if (!isRaw) return undefined;

  if (!forcedFormats.has("raw")) {
    const head = await job.input.head(16);
    if (findFormat(head)?.read || spells(head, "ID3")) {
      throw new CommandError(
        `The input has a header: leave out ${RAW_FLAG_NAMES}, or add --force-raw-format`,
      );
    }
    if (fileNames().test(job.argument) || /\.ogg$/i.test(job.argument)) {
      job.warn({
        message: "The input lacks the header that its name suggests, and is taken as raw",
      });
    }
  }
  const { endian, encoding, channels, bitsPerSample, sampleRate } = raw;
  if (endian && encoding && channels && bitsPerSample && sampleRate) {
    return { endian, encoding, channels, bitsPerSample, sampleRate };
  }
  throw new CommandError(`Raw input needs all of ${RAW_FLAG_NAMES}`);
}
