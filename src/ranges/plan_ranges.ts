import type { StreamStart } from "../encode/blocks.ts";
import { ChunkerCore } from "../encode/chunker/core.ts";
import { SampleRange } from "../convert/sample_range.ts";
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import { sampleStride } from "../format/audio_format.ts";
import type { WarningHandler } from "../format/warning.ts";
import { framesBuild, headerBuild } from "./build.ts";
import { locateAudio, strideOf } from "./locate_audio.ts";
import { type Plan, type RangePlan, seal } from "./messages.ts";
import {
  carriedOptions,
  checkPlanOptions,
  DEFAULT_RANGE_BYTES,
  type PlanRangesOptions,
} from "./plan_options.ts";
import { HEAD_BYTES, identify, type OpenSource, openSource, type RangeSource } from "./source.ts";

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
  const onWarning = onceEach(given.onWarning);
  const reading = { ...given, onWarning, patchable: true, inputSize: opened.size };

  const audio = await locateAudio(opened, reading), { layout, totalSamples } = audio;
  const { coding, ...stream } = await announce(opened, reading);
  // The chunker's own verdict on audio that is shorter or longer than its header declares.
  const whole = new SampleRange({ ...stream, ...stream.format }, reading);
  whole.take(totalSamples);
  whole.finish(opened.size);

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
    build: { frames: framesBuild(recipe), header: headerBuild(recipe, onWarning) },
  });
}

/** What a single encoder would know of the stream before its first frame. */
async function announce(source: OpenSource, options: EncodeOptions): Promise<StreamStart> {
  const chunker = new ChunkerCore(options);
  for (let at = 0; at < source.size;) {
    const [start] = chunker.push(
      await source.read(at, at = Math.min(at + HEAD_BYTES, source.size)),
    );
    if (start) return start as StreamStart;
  }
  const [start] = chunker.finish();
  return start as StreamStart;
}

/** The header is read twice, and its faults are worth one warning each. */
function onceEach(onWarning: WarningHandler | undefined): WarningHandler {
  const heard = new Set<string>();
  return (warning) => {
    if (heard.has(warning.message)) return;
    heard.add(warning.message);
    onWarning?.(warning);
  };
}
