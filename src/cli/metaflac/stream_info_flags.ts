import {
  MAX_BITS_PER_SAMPLE,
  MAX_BLOCK_SIZE,
  MAX_CHANNELS,
  MAX_SAMPLE_RATE,
  MAX_TOTAL_SAMPLES,
  MIN_BITS_PER_SAMPLE,
  MIN_BLOCK_SIZE,
} from "../../format/audio_format.ts";
import type { StreamInfo } from "../../format/stream_info.ts";
import { writeBody } from "../../metadata/blocks/block_bytes.ts";
import { parseWholeNumber } from "../shared/flag_values.ts";
import { CommandError, type Flag } from "../shared/flags.ts";
import { type Job, type Operation, operationFlag, type Settings } from "./job.ts";

const MAX_FRAME_SIZE = 2 ** 24 - 1;

/** The end of a flag's name, the field, what help calls it, and its range if it is a number. */
const FIELDS: readonly [string, keyof StreamInfo, string, [number, number]?][] = [
  ["md5sum", "md5", "the MD5 of the audio"],
  ["min-blocksize", "minBlockSize", "the smallest block size", [MIN_BLOCK_SIZE, MAX_BLOCK_SIZE]],
  ["max-blocksize", "maxBlockSize", "the largest block size", [MIN_BLOCK_SIZE, MAX_BLOCK_SIZE]],
  ["min-framesize", "minFrameSize", "the smallest frame size", [0, MAX_FRAME_SIZE]],
  ["max-framesize", "maxFrameSize", "the largest frame size", [0, MAX_FRAME_SIZE]],
  ["sample-rate", "sampleRate", "the sample rate", [0, MAX_SAMPLE_RATE]],
  ["channels", "channels", "the number of channels", [1, MAX_CHANNELS]],
  ["bps", "bitsPerSample", "the bits per sample", [MIN_BITS_PER_SAMPLE, MAX_BITS_PER_SAMPLE]],
  ["total-samples", "totalSamples", "the length in samples", [0, MAX_TOTAL_SAMPLES]],
];

export const SHOW_FLAGS: readonly Flag<Settings>[] = FIELDS.map(([name, field, what]) =>
  operationFlag({
    name: `show-${name}`,
    help: `Shows ${what}.`,
    plan: () => ({ run: (job) => job.printLines([String(job.streamInfo[field])]) }),
  })
);

export const SET_FLAGS: readonly Flag<Settings>[] = FIELDS.map(([name, field, what, range]) =>
  operationFlag({
    name: `set-${name}`,
    value: range ? "N" : "HEX",
    help: `Overwrites ${what}.`,
    plan(text): Operation {
      const value = range ? parseWholeNumber(text, range) : parseMd5(text);
      const run = (job: Job): void => {
        const message = `--set-${name} changes no audio, and a wrong value may make it unplayable`;
        job.onWarning({ code: "header_repaired", message });
        // `originalBytes` makes the writer accept the block even if the new value breaks a rule.
        const changed = { ...job.streamInfo, [field]: value };
        job.put({ ...changed, originalBytes: writeBody(changed) }, job.streamInfo);
      };
      return { edits: true, run };
    },
  })
);

function parseMd5(text: string): string {
  if (/^[\da-f]{32}$/i.test(text)) return text.toLowerCase();
  throw new CommandError("expected 32 hexadecimal digits");
}
