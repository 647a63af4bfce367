import { encodeWith } from "../encode/encode_to.ts";
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import { sampleStride } from "../format/audio_format.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { DecoderCore, type Renderer } from "../output/decoder_core.ts";
import { PcmRenderer } from "../output/pcm_renderer.ts";
import { unpatchable } from "../reader/length_check.ts";
import type { ReaderOptions } from "../reader/read_options.ts";
import { withMedia } from "../reader/with_media.ts";
import { coreWork } from "../streams/paced_stream.ts";
import type { Progress } from "../streams/progress.ts";
import { pump, type PumpWork } from "../streams/pump.ts";
import type { AudioMeter } from "./audio_meter.ts";
import type { Output } from "./parse_query.ts";
import type { Outlet } from "./streamed_body.ts";

/** A request's work. */
interface Conversion<Kind = Output> {
  source: ReadableStream<Uint8Array>;
  output: Kind;
  options: EncodeOptions & Pick<ReaderOptions, "onHold">;
  meter: AudioMeter;
  signal: AbortSignal | undefined;
}

/**
 * Encodes or decodes into `outlet`. All audio passes a meter as it is read, and another before it
 * is written, since `to` may make it much smaller or much larger.
 */
export function convert(conversion: Conversion, outlet: Outlet): Promise<unknown> {
  const { output } = conversion;
  return output === "flac" || output === "ogg"
    ? encodeInto(outlet, { ...conversion, output })
    : decodeInto(outlet, { ...conversion, output });
}

async function encodeInto(outlet: Outlet, conversion: Conversion<"flac" | "ogg">): Promise<void> {
  const { source, output, options, meter, signal } = conversion;
  const inputMeter = meter.another();
  // With `allowTruncated` the declared length may be too high, so the caps count only real audio.
  const isBinding = !options.allowTruncated;
  let declared = 0;
  const { streamInfo: { totalSamples } } = await encodeWith(source, outlet.sink, {
    ...options,
    output,
    signal,
    inputMeter: {
      declare: (samples, format) => isBinding && inputMeter.declare(samples, format),
      add: (samples, format) => inputMeter.add(samples, format),
    },
    metadata(audio): MetadataBlock[] {
      declared = audio.totalSamples;
      if (isBinding) meter.declare(declared, audio);
      outlet.expect({ pcmBytes: declared * sampleStride(audio) });
      return audio.metadata;
    },
    onPcm: (pcm, format) => meter.add(pcm.length / sampleStride(format), format),
  });
  if (!outlet.willPatch()) {
    checkUnpatched({ sampleCount: totalSamples, totalSamples: declared }, meter);
  }
}

/** Output that began as held may have overflowed, and left with its first header. */
function checkUnpatched(
  { sampleCount, totalSamples }: Pick<Progress, "sampleCount" | "totalSamples">,
  { inputBytes }: AudioMeter,
): void {
  if (!totalSamples || totalSamples === sampleCount) return;
  throw unpatchable(`The audio has ${sampleCount} samples and not the ${totalSamples}`, inputBytes);
}

function decodeInto(
  outlet: Outlet,
  conversion: Conversion<"wav" | "aiff" | "raw">,
): Promise<unknown> {
  const { source, output, options, meter, signal } = conversion;
  return pump(source, outlet.sink, {
    signal,
    start({ patchable }): PumpWork {
      const renderer = new PcmRenderer({ output, onWarning: options.onWarning }, patchable);
      const writer: Renderer<Uint8Array> = {
        start(audio, info): Uint8Array[] {
          meter.declare(audio.totalSamples, audio.format);
          const header = renderer.start(audio, info), pcmBytes = renderer.expectedBytes;
          // WAV and AIFF pad their audio to an even size.
          const wrapping = output === "raw" ? 0 : (header[0]?.length ?? 0) + pcmBytes % 2;
          outlet.expect({ pcmBytes, outputBytes: pcmBytes ? pcmBytes + wrapping : undefined });
          return header;
        },
        render(audio): Uint8Array[] {
          meter.add(audio.pcm.length / sampleStride(audio.format), audio.format);
          return renderer.render(audio);
        },
        finish(): Uint8Array[] {
          const padding = renderer.finish();
          if (!outlet.willPatch()) checkUnpatched(core.progress, meter);
          // Under a header that states no length, a reader would take it for audio.
          return outlet.willPatch() || !renderer.correctedHeader ? padding : [];
        },
      };
      const reading = { ...options, patchable, inputMeter: meter.another() };
      const core: DecoderCore<Uint8Array> = new DecoderCore(writer, reading);
      return Object.assign(withMedia(coreWork(core), reading), {
        patches: () => renderer.patches(),
      });
    },
  });
}
