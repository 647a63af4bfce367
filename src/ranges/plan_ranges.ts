import { SampleRange } from "../convert/sample_range.ts";
import { streamStartOf } from "../encode/chunker/core.ts";
import { sampleStride } from "../format/audio_format.ts";
import { strideOf } from "../pcm/pcm_layout.ts";
import { LengthCheck } from "../reader/length_check.ts";
import { framesBuild, headerBuild } from "./build.ts";
import { locateAudio } from "./locate_audio.ts";
import { type Plan, type RangePlan, seal } from "./messages.ts";
import {
  carriedOptions,
  checkPlanOptions,
  DEFAULT_RANGE_BYTES,
  type PlanRangesOptions,
} from "./plan_options.ts";
import { identify, openSource, type RangeSource } from "./source.ts";

/**
 * Cuts a WAV, RF64, Wave64, AIFF or raw source into ranges, or refuses it. It reads little but what
 * lies around the audio, unless the header leaves the audio's length open: then it reads it all.
 */
export async function planRanges(
  source: RangeSource,
  options: PlanRangesOptions = {},
): Promise<RangePlan> {
  checkPlanOptions(options);
  const { rangeBytes = DEFAULT_RANGE_BYTES, signal, ...given } = options;
  const opened = await openSource(source, signal);
  const identity = await identify(opened);
  const reading = { ...given, patchable: true, inputSize: opened.size };

  const { described, ...audio } = await locateAudio(opened, reading),
    { layout, totalSamples } = audio;
  const { coding, ...stream } = streamStartOf({ ...described, trimmed: false }, reading);
  new LengthCheck(new SampleRange(described, {}), reading).finish(totalSamples, opened.size);

  // µ-law grows as it is converted, and floats shrink. The larger form is what must fit.
  const stride = Math.max(strideOf(layout), sampleStride(stream.format));
  const blocks = Math.max(1, Math.floor(rangeBytes / stride / coding.blockSize));
  const rangeSamples = blocks * coding.blockSize;
  const recipe = { stream, options: carriedOptions(given) };
  return seal<Plan>({
    rangeCount: Math.max(1, Math.ceil(totalSamples / rangeSamples)),
    ...audio,
    rangeSamples,
    source: identity,
    ...recipe,
    build: { frames: framesBuild(recipe), header: headerBuild(recipe, given.onWarning) },
  });
}
