import type { FlacEvent } from "../decode/flac_event.ts";
import { openLink, type ReadFlacOptions } from "../decode/read_flac.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import type { ByteSource } from "./byte_source.ts";
import { fromFirstFrame, locateSample } from "./locate_sample.ts";
import { inOrder, provenEnd } from "./numbering.ts";
import type { Landing } from "./ogg_seeker.ts";
import type { Survey } from "./survey_stream.ts";

/** Where to start decoding for `target`, unless that must be the start of the resource. */
export async function land(
  target: number,
  { source, survey: { info, map, ogg }, signal, isConverted }: {
    source: ByteSource;
    survey: Survey;
    signal: AbortSignal;
    /** Whether `to` will change the audio. */
    isConverted?: boolean;
  },
): Promise<Landing | undefined> {
  if (!map) return await ogg?.land(target, { source, signal }, isConverted);
  const context = { source, map, signal };
  const { met, ...found } = await locateSample(Math.min(target, map.totalSamples - 1), context);
  const isSound = found.offset === map.first.offset ||
    await provenEnd(info.streamInfo!, context) && inOrder([map.first, ...met, ...map.witnesses!]);
  const approach = isSound ? found : fromFirstFrame(target, map);
  return {
    ...approach,
    frameBytes: map.frameBytes,
    *read(input: ByteQueue, options: ReadFlacOptions): Parser<void, FlacEvent> {
      yield { type: "start", info };
      const link = openLink(info.streamInfo, { ...options, seekedTo: approach.sample });
      yield* link.read(input);
      yield* link.end(input.position);
    },
  };
}
