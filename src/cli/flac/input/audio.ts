/** An input to encode: raw samples, a container of them, or FLAC. */
import type { AudioHeader } from "../../../formats/input_format.ts";
import { channelMaskOf } from "../../../formats/speakers.ts";
import { kindOf, mediaKindOf } from "../../../formats/recognise.ts";
import type { AudioInfo, EncodeOptions } from "../../../encode/options/encode_options.ts";
import { readAudio } from "../../../reader/encoder_input.ts";
import { formatOf, sampleStride } from "../../../format/audio_format.ts";
import { findBlock } from "../../../metadata/blocks/block.ts";
import { mergeTags } from "../../../metadata/tags/tags.ts";
import type { PcmFormat } from "../../../pcm/pcm_format.ts";
import type { ByteQueue, Parser } from "../../../streams/byte_queue.ts";
import { spells } from "../../../streams/bytes.ts";
import { CommandError } from "../../shared/flags.ts";
import { RAW_FLAG_NAMES } from "../flags/format.ts";
import { modeOf, type Settings } from "../flags/settings.ts";
import type { Job } from "../job.ts";
import { countOggStreams, peekFlac } from "./decoding.ts";
import type { StreamOptions } from "./input.ts";
import { encodingWarnings } from "./warnings.ts";

/** An input to encode, as its header describes it. */
export interface Audio extends AudioInfo {
  kind: "raw" | "container" | "flac";
  channelMask?: number;
  /** Whether only we know the total, and the encoder must be told. */
  isTotalOurs?: boolean;
  /** The options with which the encoder reads `open()`. */
  reading: EncodeOptions;
  open(options?: Pick<StreamOptions, "lends">): ReadableStream<Uint8Array>;
}

/** Only MP4 and Matroska load the code that reads their tracks. */
export async function enterContainer(job: Job): Promise<void> {
  if (modeOf(job.settings) === "encode" && isRawInput(job.settings)) return;
  const kind = mediaKindOf(await job.input.head(16));
  if (kind) job.input.switchTo(await (await import("./track.ts")).openTrackOrigin(job, kind));
}

/** Reads the header of an input to encode, so that all choices are made before any output. */
export async function openAudio(job: Job): Promise<Audio> {
  const { input, settings } = job, { size, stats } = input.origin;
  const samples = input.origin.track?.pcm, format = await rawFormat(job) ?? samples?.format;
  const head = format ? new Uint8Array(0) : await input.head(16);
  if (spells(head, "ID3")) job.lose("its ID3v2 tag is not kept");
  if (!format && settings.recover && kindOf(head) !== "pcm") return await openDamaged(job);

  const reading: EncodeOptions = {
    format,
    // To a container the size only confirms a header's, so an uncertain one does no harm.
    inputSize: settings.inputSize ?? size ?? (format ? undefined : stats?.size),
    ignoreDeclaredLength: settings.ignoreChunkSizes,
    floatToBits: settings.floatToBits,
    validBits: settings.validBits,
  };
  let headerBytes = 0;
  const header = await input.peek(function* (bytes: ByteQueue): Parser<AudioHeader> {
    const events = readAudio(bytes, reading);
    let header: AudioHeader | undefined;
    while (!(header = events.next().value as AudioHeader | undefined)) yield;
    headerBytes = bytes.position;
    return header;
  });
  const { layout, totalSamples = 0, channelMask, metadata } = header;
  if (layout.encoding === "float") job.lose("its float samples are rounded");
  else if (settings.floatToBits) job.note("--float-to-bits has no effect: it holds no floats");
  if (settings.recover && !samples) {
    job.note("--decode-through-errors has no effect: it is not FLAC");
  }
  if (settings.validBits && (format || metadata)) {
    job.note("--valid-bits has no effect: it is not WAV or AIFF");
  }
  if (settings.ignoreChunkSizes && format) {
    job.note("--ignore-chunk-sizes has no effect: it has no chunks");
  }

  const audio: Audio = {
    ...formatOf(layout),
    totalSamples,
    metadata: mergeTags(metadata ?? samples?.metadata ?? []),
    kind: format ? "raw" : metadata ? "flac" : "container",
    channelMask,
    reading,
    open: (options) => input.stream({ ...options, limit: settings.inputSize }),
  };
  if (settings.tagsFromInput && audio.kind === "container") {
    const { metadata, watcher } = await (await import("./tags.ts")).openTags(job, headerBytes);
    return { ...audio, metadata, ...watcher && { open: () => audio.open().pipeThrough(watcher) } };
  }
  if (kindOf(head) !== "ogg" || await countOggStreams(job) !== "one") return audio;
  const stated = findBlock(audio.metadata, "streaminfo")?.totalSamples ?? 0;
  return { ...audio, totalSamples: stated, isTotalOurs: stated > 0 };
}

/** The encoder reads only sound FLAC, so a damaged input goes through the decoder first. */
async function openDamaged(job: Job): Promise<Audio> {
  const { container, format, streamInfo, metadata } = await peekFlac(job);
  const isWhole = container === "flac" || await countOggStreams(job) === "one";
  const totalSamples = isWhole && streamInfo?.totalSamples || 0;
  const { FlacDecoderStream } = await import("../../../output/flac_decoder_stream.ts");
  const options = { output: "raw", recover: true, onWarning: encodingWarnings(job) } as const;
  return {
    ...format,
    totalSamples,
    metadata: mergeTags(metadata),
    kind: "flac",
    reading: {
      format,
      inputSize: totalSamples * sampleStride(format) || undefined,
      channelMask: channelMaskOf(metadata) || undefined,
    },
    open: () => job.input.stream().pipeThrough(new FlacDecoderStream(options)),
  };
}

/** Whether the flags say that what is to be encoded is raw samples. */
export function isRawInput({ raw, forcedFormats }: Settings): boolean {
  return forcedFormats.has("raw") || Object.keys(raw).length > 0;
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
    if (kindOf(head) || spells(head, "ID3")) {
      throw new CommandError(
        `The input has a header: leave out ${RAW_FLAG_NAMES}, or add --force-raw-format`,
      );
    }
    if (/\.(wav|rf64|w64|aiff?|flac|og[ag])$/i.test(job.argument)) {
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
