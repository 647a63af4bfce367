/** `--measure`: the figures of each input, shown together once the last is known. */
import type { Measurements } from "../../../measure/core.ts";
import { measureWith } from "../../../measure/measure_audio.ts";
import { encodeUtf8 } from "../../../metadata/utf8.ts";
import { printable } from "../../shared/reporter.ts";
import type { Outcome } from "../display/display.ts";
import { checkReached, rangeOf } from "../flags/range.ts";
import { openAudio } from "../input/audio.ts";
import { readOnThreads } from "../input/decoding.ts";
import type { Job, Session } from "../job.ts";

interface Measured extends Outcome {
  row?: Measurements & { path: string };
}

export async function measureFile(job: Job): Promise<Measured> {
  const { settings, session: { console, display } } = job;
  const audio = await openAudio(job), range = rangeOf(settings, audio);
  const total = (range.end ?? audio.totalSamples) - range.start;
  const track = display.track(job.input.origin.name);
  let done = 0;
  const advance = (count: number): void => {
    done += count;
    track({ fraction: done <= total ? done / total : undefined, seconds: done / audio.sampleRate });
  };
  const ahead = await readOnThreads(job, audio);
  const result = await measureWith(ahead?.source ?? audio.open({ lends: true }), {
    ...audio.reading,
    ...range,
    to: settings.to,
    allowTruncated: true,
    inputMeter: { declare: () => {}, add: advance },
    onWarning: job.onWarning,
    signal: console.signal,
    ...ahead?.options,
  }).finally(() => ahead?.close());
  if (!audio.totalSamples) checkReached(range, done);
  return { row: { path: job.argument, ...result } };
}

const COLUMNS = [
  { field: "loudness", title: "Loudness", unit: "LUFS" },
  { field: "loudnessRange", title: "Range", unit: "LU" },
  { field: "truePeak", title: "True peak", unit: "dBTP" },
  { field: "samplePeak", title: "Sample peak", unit: "dBFS" },
] as const;
const COLUMN_WIDTH = 12;

/** An input that failed has had its error, and gets no line. */
export async function showMeasurements(
  { settings, console }: Session,
  outcomes: readonly Measured[],
): Promise<boolean> {
  const rows = outcomes.flatMap((outcome) => outcome.row ?? []);
  const line = (cells: string[], last: string): string =>
    `${cells.map((cell) => cell.padStart(COLUMN_WIDTH)).join("")}  ${last}`;
  const lines = settings.json ? rows.map((row) => JSON.stringify(row)) : [
    line(COLUMNS.map(({ title }) => title), "File"),
    ...rows.map((row) =>
      line(COLUMNS.map(({ field, unit }) => `${figure(row[field]!)} ${unit}`), printable(row.path))
    ),
  ];
  if (rows.length > 0) await console.write(encodeUtf8(`${lines.join("\n")}\n`));
  return true;
}

function figure(decibels: number): string {
  return decibels === -Infinity ? "-inf" : decibels.toFixed(1);
}
