/** `--split-bytes`, `--split-seconds` and cue sheets, into FLAC or, with `-d`, into WAV and the like. */
import { sampleStride } from "../../../format/audio_format.ts";
import type { FlacWarning } from "../../../format/warning.ts";
import { openFlacPart } from "../../../split/flac_part.ts";
import type { OpenPart, PartResult } from "../../../split/part.ts";
import { pcmParts } from "../../../split/pcm_part.ts";
import { splitEvents } from "../../../split/split_audio.ts";
import type { SplitEvent, SplitterOptions } from "../../../split/splitter.ts";
import { sameRoom } from "../../../streams/reuse.ts";
import type { Outcome } from "../display/display.ts";
import { checkReached, rangeOf } from "../flags/range.ts";
import { forcedOutput } from "../flags/settings.ts";
import { type Audio, openAudio, sourceFrom } from "../input/audio.ts";
import { Conversion } from "../input/conversion.ts";
import { tracksOf } from "../input/cue.ts";
import { readOnThreads } from "../input/decoding.ts";
import { cutsByCue, type Job } from "../job.ts";
import { type HiddenPart, saveParts } from "../output/parts.ts";
import { type Additions, REPLAY_GAIN_BYTES } from "./encode_metadata.ts";

/**
 * Writes `audio`, or else the input, as several files, which appear together or not at all. There are
 * `additions` only when encoding.
 */
export async function splitFile(
  job: Job,
  { audio, additions }: { audio?: Audio; additions?: Additions },
): Promise<Outcome> {
  audio ??= await openAudio(job);
  const { settings, task, session: { console, display } } = job;
  const range = rangeOf(settings, audio), conversion = new Conversion(job, audio);
  job.lose("it is split");
  const byCue = cutsByCue(settings, task) && cueOptions(job, audio);
  const album = settings.addReplayGain ? await albumOfParts(job) : undefined;
  const track = display.track(job.input.origin.name);
  let samples = 0;
  const ahead = range.start === 0 ? await readOnThreads(job, audio) : undefined;
  const events = splitEvents(ahead?.source ?? sourceFrom(audio, range.start), {
    ...audio.reading,
    ...ahead?.options,
    // Recovery holds one frame while it looks at the next.
    room: settings.recover ? undefined : sameRoom(),
    ...range.start || range.end ? range : {},
    ...byCue,
    ...additions ? encodingOptions(job, additions) : decodingOptions(job),
    to: conversion.option,
    bytes: settings.splitBytes,
    seconds: settings.splitSeconds,
    atSilence: settings.splitAtSilence,
    allowTruncated: true,
    signal: console.signal,
    onPcm: (pcm, format) => samples += pcm.length / sampleStride(format),
    onPartAudio: album?.measure,
    onProgress({ sampleCount, totalSamples }): void {
      const fraction = totalSamples ? sampleCount / totalSamples : undefined;
      track({ fraction, seconds: sampleCount / conversion.to.sampleRate });
    },
  });
  const conclude = async (parts: HiddenPart[]): Promise<void> => {
    if (!audio.totalSamples && !job.input.origin.stopped?.aborted) {
      checkReached(range, conversion.before(samples, range));
    }
    await album?.tag(parts);
  };
  return await saveParts(job, { events: album?.follow(events) ?? events, conclude })
    .finally(() => ahead?.close());
}

type Writing = SplitterOptions & { openPart: OpenPart<PartResult> };

function encodingOptions({ settings, onWarning }: Job, { tags, pictures }: Additions): Writing {
  const { ogg, serialNumber, padding, splitBytes, addReplayGain } = settings;
  return {
    ...settings.coding,
    ...ogg && { output: "ogg", serialNumber },
    tags,
    metadata: pictures,
    // The gains must not take a part past its limit.
    padding: splitBytes && addReplayGain ? (padding ?? 0) + 2 * REPLAY_GAIN_BYTES : padding,
    seekPoints: ogg ? undefined : settings.seekPoints,
    verify: settings.verify,
    onWarning,
    openPart: openFlacPart,
  };
}

function decodingOptions({ settings, onWarning }: Job): Writing {
  const channelMask = settings.noChannelMap ? 0 : undefined;
  return {
    // No tag goes into a decoded file, and FLAC's subset means nothing to one.
    lax: true,
    onWarning: (warning: FlacWarning) => warning.code === "metadata_dropped" || onWarning(warning),
    openPart: pcmParts({ output: forcedOutput(settings) ?? "wav", channelMask }),
  };
}

function cueOptions(job: Job, audio: Audio): SplitterOptions {
  const { tracks, isOwnSheet } = tracksOf(job, audio);
  const keepsHiddenTrack = (): boolean => {
    if (job.settings.hiddenTrack) return true;
    const { start, number } = tracks[1], seconds = (start / audio.sampleRate).toFixed(2);
    job.note(
      `The ${seconds} seconds before track ${number} are not silent, and stay at its start: ` +
        "--hidden-track makes them track 0",
    );
    return false;
  };
  return { tracks, isOwnSheet, keepsHiddenTrack };
}

/** Measures each part as it is made, and tags them all before they get their names. */
async function albumOfParts({ session }: Job): Promise<{
  measure: SplitterOptions["onPartAudio"];
  follow(events: AsyncIterable<SplitEvent>): AsyncGenerator<SplitEvent>;
  tag(parts: HiddenPart[]): Promise<void>;
}> {
  const { meterFor, tagTracks } = await import("./album.ts"), tallies: unknown[] = [];
  let meter = meterFor(session.settings);
  return {
    measure: (block) => meter.add(block),
    async *follow(events): AsyncGenerator<SplitEvent> {
      for await (const event of events) {
        if (!(event instanceof Uint8Array)) {
          tallies.push(meter.tally);
          meter = meterFor(session.settings);
        }
        yield event;
      }
    },
    tag(parts): Promise<void> {
      const measured = parts.map((part, index) => ({ ...part, loudness: tallies[index] }));
      return tagTracks(session, measured, { isWhole: true });
    },
  };
}
