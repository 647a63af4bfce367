/** `--decode`: chooses the format to write, and seeks to the range where it can. */
import { type StoredFile, storedFile } from "../../../formats/iff/stored_file.ts";
import type { PcmOutput } from "../../../output/pcm_output.ts";
import type { OutputOptions } from "../../../output/decode_options.ts";
import type { DecodeToOptions } from "../../../output/decode_to.ts";
import { type FlacReader, openFlac } from "../../../output/open_flac.ts";
import { sampleStride } from "../../../format/audio_format.ts";
import { FlacError } from "../../../format/error.ts";
import { openFlacFile } from "../../../fs/open_flac_file.ts";
import { replayGainTransform } from "../../../replaygain/replay_gain_transform.ts";
import { spells } from "../../../streams/bytes.ts";
import type { Sink } from "../../../streams/sink.ts";
import { CommandError } from "../../shared/flags.ts";
import type { Outcome } from "../display/display.ts";
import { isPartial } from "../flags/range.ts";
import { forcedOutput, type NamedOutput } from "../flags/settings.ts";
import { decodeInput, type Decoding, openDecoding } from "../input/decoding.ts";
import { Conversion } from "../input/conversion.ts";
import type { Job } from "../job.ts";
import { copyTo, saveOutput } from "../output/save.ts";
import { plannedPath } from "../plan/names.ts";

type Task = Decoding & { sink: Sink; writing: OutputOptions; conversion: Conversion };

/** Decodes one input. */
export async function decodeFile(job: Job): Promise<Outcome> {
  const { applyReplayGain, noChannelMap, to, decodeChain } = job.settings;
  const decoding = await openDecoding(job);
  const { output, extension } = chooseOutput(job, decoding);
  if (applyReplayGain) job.lose("ReplayGain is not lossless");
  if (job.input.origin.track?.known?.channelOrder) job.lose("its order of channels is not named");
  const conversion = new Conversion(job, decoding.info.format);
  if (to && decodeChain && decoding.info.container === "ogg") job.lose("its audio may be changed");
  const { onWarning } = job;
  const writing: OutputOptions = {
    output,
    to,
    channelMask: noChannelMap ? 0 : undefined,
    transform: applyReplayGain && replayGainTransform({ ...applyReplayGain, onWarning }),
  };

  const path = plannedPath(job.task, extension);
  const bytes = await saveOutput(job, {
    path,
    async write({ sink }): Promise<number> {
      const task = { ...decoding, sink, writing, conversion };
      const reader = await openToSeek(job, decoding);
      return await (reader ? decodeAfterSeek(job, { ...task, reader }) : decodeAll(job, task));
    },
  });
  return { outputs: [path], bytes };
}

async function decodeAll(job: Job, task: Task): Promise<number> {
  const { conversion, range } = task;
  let bytes = 0;
  const options: DecodeToOptions = {
    ...task.options,
    ...task.writing,
    onProgress({ sampleCount, outputBytes }): void {
      bytes = outputBytes;
      task.advance(conversion.before(sampleCount, range));
    },
  };
  const result = await decodeInput(job, { ...task, options });
  task.conclude({ ...result, sampleCount: conversion.before(result.sampleCount, range) });
  return bytes;
}

/** A reader, if it can jump to the range and its header will need no correction. */
async function openToSeek(job: Job, { info, range }: Decoding): Promise<FlacReader | undefined> {
  const { origin } = job.input;
  const { recover, decodeChain, serialNumber } = job.settings;
  // Only its end tells how long a chain is.
  const isPlain = info.streamInfo?.totalSamples && (info.container === "flac" || !decodeChain);
  if (range.start === 0 || !isPlain || origin.track || recover) return undefined;
  const { signal } = job.session.console;
  const options = { links: "first", serialNumber, onWarning: job.onWarning, signal } as const;
  if (origin.path) return await openFlacFile(origin.path, options);
  if (!origin.rangeUrl) return undefined;
  await origin.close();
  return await openFlac(origin.rangeUrl, options);
}

function decodeAfterSeek(job: Job, task: Task & { reader: FlacReader }): Promise<number> {
  const { reader, range, writing, sink, advance, conversion } = task;
  const onCopied = (bytes: number): void =>
    advance(conversion.before(bytes / sampleStride(conversion.to), range));
  const { signal } = job.session.console;
  return copyTo(reader.read({ ...range, ...writing }), { sink, signal, onCopied });
}

const BY_EXTENSION: Record<string, NamedOutput> = {
  aif: "aiff",
  aiff: "aiff",
  rf64: "rf64",
  w64: "w64",
};

/** What to decode to, and the extension for it: by flag, by output name, or as it once was. */
function chooseOutput(
  job: Job,
  decoding: Decoding,
): { output: PcmOutput; extension: string } {
  const { forcedFormats, outputName = "" } = job.settings;
  const named = /\.(aiff?|rf64|w64)$/i.exec(outputName)?.[1].toLowerCase() ?? "";
  const asked: NamedOutput | undefined = [...forcedFormats][0] ?? BY_EXTENSION[named];
  const original = originalFormat(job, decoding);
  const extension = (original ?? asked ?? "wav").split("-")[0];
  if (!original) return { output: forcedOutput(job.settings) ?? asked ?? "wav", extension };

  const fits = asked === original || asked === "aiff" && extension === "aifc";
  if (!asked || fits) return { output: "original", extension };
  throw new CommandError(`Its foreign metadata restores ${original}, and cannot go into ${asked}`);
}

/** The format of the file that foreign metadata is to restore, if it is to. */
function originalFormat(job: Job, { info, range }: Decoding): NamedOutput | undefined {
  const { foreignMetadata } = job.settings;
  if (!foreignMetadata) return undefined;
  try {
    const file = storedFile(info.metadata);
    if (file && !isPartial(range)) return formatOfFile(file);
    const why = file
      ? "Foreign metadata cannot restore a part of a file"
      : "It has no foreign metadata";
    throw new FlacError("unsupported", why);
  } catch (error) {
    if (foreignMetadata === "required" || !(error instanceof FlacError)) throw error;
    job.warn(error);
  }
}

function formatOfFile({ dialect, formatChunk }: StoredFile): NamedOutput {
  const body = formatChunk.subarray(dialect.chunkHeaderLength);
  const formats: Record<typeof dialect.name, NamedOutput> = {
    "WAV": spells(body, "\xfe\xff") ? "wav-extensible" : "wav-legacy",
    "RF64": "rf64",
    "Wave64": "w64",
    "AIFF": "aiff",
    "AIFF-C": spells(body, "sowt", 18) ? "aifc-sowt" : "aifc",
  };
  return formats[dialect.name];
}
