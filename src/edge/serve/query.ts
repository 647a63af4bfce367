/** What a query asks for: first as it is written, and then in terms of the stored audio. */
import type { Span } from "../../convert/converted_range.ts";
import { mixGains, speakersToMix } from "../../convert/mix_gains.ts";
import { formatAfter, type TargetFormat } from "../../convert/target.ts";
import { oneOf, show } from "../../format/arguments.ts";
import { type AudioFormat, sameFormat } from "../../format/audio_format.ts";
import { checkNames, filename, pick, refusingBadQuery, targetOf, text } from "../parse_query.ts";
import { pastCap, Refusal } from "../refusal.ts";
import type { ServeSettings } from "./serve_options.ts";
import type { StoredAudio } from "./stored_audio.ts";

interface ServeQuery {
  output?: Selection["output"];
  /** In seconds. */
  t?: Span;
  to?: TargetFormat;
  filename?: string;
}

/** Audio to make from the stored file. It settles every byte, so the ETag is made of it. */
export interface Selection {
  output: "flac" | "wav";
  /** The stored samples, all of which exist. */
  span: Span;
  /** Missing if nothing changes. */
  to?: AudioFormat;
}

const PARAMETERS = ["output", "t", "toSampleRate", "toChannels", "toBitsPerSample", "filename"];
const SECONDS = /^(\d{1,15}(\.\d*)?|\.\d+)?$/;

export function parseServeQuery(params: URLSearchParams): ServeQuery {
  return refusingBadQuery(() => {
    checkNames(params, PARAMETERS);
    const query = pick(params, { output: text, t: parseSeconds, filename }) as ServeQuery;
    if (query.output !== undefined) oneOf("flac", "wav")(query.output, "output");
    return { ...query, to: targetOf(params) };
  });
}

function parseSeconds(value: string): Span {
  const parts = value.split(","), [from, until] = parts;
  if (parts.length > 2 || !(from || until) || !parts.every((part) => SECONDS.test(part))) {
    throw new TypeError(`t must be START,END in seconds, as in t=10,40.5, not ${show(value)}`);
  }
  const start = Number(from), end = until ? Number(until) : Infinity;
  if (start > end) throw new RangeError(`t starts at ${start}, which is after its end at ${end}`);
  return { start, end };
}

/** Holds a query to the audio and to the caps. Gives nothing if it asks for the file as it is. */
export async function select(
  { output, t, to: target }: ServeQuery,
  { stored, settings }: { stored: StoredAudio; settings: ServeSettings },
): Promise<Selection | undefined> {
  const { format, container } = stored.info, after = formatAfter(format, target);
  const to = sameFormat(format, after) ? undefined : after;
  if (!t && !to && (output ?? container) === container) return undefined;

  // This throws for a mix that cannot be made.
  mixGains(speakersToMix({ format }), after.channels);
  if (after.sampleRate > Math.max(format.sampleRate, settings.maxSampleRate)) {
    throw pastCap(`toSampleRate is above ${settings.maxSampleRate}`, "maxSampleRate");
  }
  const span = samplesOf(t, { length: await stored.findLength(), ...format });
  const checkDuration = (what: string, cap: "maxClipSeconds" | "maxConvertedSeconds"): void => {
    const seconds = (span.end - span.start) / format.sampleRate;
    if (seconds <= settings[cap]) return;
    const fact = `${what} would last ${inWords(seconds)}, and may last ${settings[cap]}`;
    throw pastCap(fact, cap, "ask for less of it with t");
  };
  if (output !== "wav") checkDuration("The FLAC clip", "maxClipSeconds");
  if (to) checkDuration("The converted audio", "maxConvertedSeconds");
  return { output: output ?? "flac", span, to };
}

/** A span may end past the audio, so that one query gives a preview of a track of any length. */
function samplesOf(
  t: Span = { start: 0, end: Infinity },
  { length, sampleRate }: { length: number; sampleRate: number },
): Span {
  const start = Math.round(t.start * sampleRate), end = Math.round(t.end * sampleRate);
  if (start > 0 && start >= length) {
    const fact = `the audio lasts ${inWords(length / sampleRate)} (${length} samples)`;
    throw new Refusal(400, `Bad query: t starts at ${t.start}, and ${fact}`);
  }
  return { start, end: Math.min(end, length) };
}

function inWords(seconds: number): string {
  return `${Number(seconds.toFixed(6))} seconds`;
}
