/** `--split-bytes`, `--split-seconds` and `--split-cue`. */
import { sampleStride } from "../../../format/audio_format.ts";
import { splitEvents } from "../../../split/split_audio.ts";
import type { Outcome } from "../display/display.ts";
import { checkReached, rangeOf } from "../flags/range.ts";
import { type Audio, openAudio, sourceFrom } from "../input/audio.ts";
import { Conversion } from "../input/conversion.ts";
import type { Job } from "../job.ts";
import { saveParts } from "../output/parts.ts";
import type { Additions } from "./encode_metadata.ts";

/** Encodes `audio`, or else the input, as several files, which appear together or not at all. */
export async function splitFile(
  job: Job,
  { audio, additions }: { audio?: Audio; additions: Additions },
): Promise<Outcome> {
  audio ??= await openAudio(job);
  const { settings, session: { console, display } } = job, { ogg, serialNumber } = settings;
  const range = rangeOf(settings, audio), conversion = new Conversion(job, audio);
  job.lose("it is split");
  const track = display.track(job.input.origin.name);
  let samples = 0;
  const events = splitEvents(sourceFrom(audio, range.start), {
    ...audio.reading,
    ...settings.coding,
    ...range.start || range.end ? range : {},
    ...ogg && { output: "ogg", serialNumber },
    to: conversion.option,
    bytes: settings.splitBytes,
    seconds: settings.splitSeconds,
    atSilence: settings.splitAtSilence,
    cue: additions.splitCueText,
    textEncoding: settings.textEncoding,
    tags: additions.tags,
    metadata: additions.pictures,
    padding: settings.padding,
    seekPoints: ogg ? undefined : settings.seekPoints,
    allowTruncated: true,
    verify: settings.verify,
    signal: console.signal,
    onWarning: job.onWarning,
    onPcm: (pcm, format) => samples += pcm.length / sampleStride(format),
    onProgress({ sampleCount, totalSamples }): void {
      const fraction = totalSamples ? sampleCount / totalSamples : undefined;
      track({ fraction, seconds: sampleCount / conversion.to.sampleRate });
    },
  });
  const conclude = (): void => {
    if (!audio.totalSamples) checkReached(range, conversion.before(samples, range));
  };
  return await saveParts(job, { events, conclude });
}
