import { DecoderCore } from "../output/decoder_core.ts";
import { formatChanged } from "../decode/flac_event.ts";
import { PcmRenderer } from "../output/pcm_renderer.ts";
import type { Renderer } from "../output/renderer.ts";
import { TranscodingRenderer } from "../output/transcoding_renderer.ts";
import { unpatchable } from "../convert/sample_range.ts";
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import { encodeWith } from "../encode/encode_to.ts";
import { type AudioFormat, sameFormat, sampleStride } from "../format/audio_format.ts";
import type { Limits } from "../format/limits.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { coreWork } from "../streams/paced_stream.ts";
import { pump, type PumpWork } from "../streams/pump.ts";
import type { AudioMeter } from "./audio_meter.ts";
import type { Output } from "./parse_query.ts";
import type { Outlet } from "./streamed_body.ts";

/** A request's work. */
interface Conversion<Kind = Output> {
  source: ReadableStream<Uint8Array>;
  output: Kind;
  encoding: EncodeOptions;
  meter: AudioMeter;
  limits: Limits;
  signal: AbortSignal | undefined;
  onWarning: WarningHandler;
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
  const { source, output, encoding, meter, limits, signal, onWarning } = conversion;
  const inputMeter = meter.another();
  // Audio that may be cut short is judged only by what comes of it.
  const isBinding = !encoding.allowTruncated;
  let declared = 0;
  const { streamInfo: { totalSamples } } = await encodeWith(source, outlet.sink, {
    ...encoding,
    output,
    limits,
    signal,
    onWarning,
    start(input): number {
      if (isBinding) inputMeter.declare(input.totalSamples, input);
      return 0;
    },
    onInput: (samples, format) => inputMeter.add(samples, format),
    metadata(audio): MetadataBlock[] {
      declared = audio.totalSamples;
      if (isBinding) meter.declare(declared, audio);
      outlet.expect({ pcmBytes: declared * sampleStride(audio) });
      return audio.metadata;
    },
    onPcm: (pcm, format) => meter.add(pcm.length / sampleStride(format), format),
  });
  // Output that began as held may have overflowed, and left with its first header.
  if (declared && declared !== totalSamples && !outlet.willPatch()) {
    const fact = `The audio has ${totalSamples} samples and not the ${declared}`;
    throw unpatchable(fact, encoding.inputSize!);
  }
}

function decodeInto(
  outlet: Outlet,
  conversion: Conversion<"wav" | "aiff" | "raw">,
): Promise<unknown> {
  const { source, output, encoding: { to }, meter, limits, signal, onWarning } = conversion;
  return pump(source, outlet.sink, {
    signal,
    start({ patchable }): PumpWork {
      const renderer = new PcmRenderer({ output, onWarning }, patchable);
      const writer: Renderer<Uint8Array> = {
        start(info, samples): Uint8Array[] {
          meter.declare(samples ?? 0, info.format);
          const header = renderer.start(info, samples), pcmBytes = renderer.expectedBytes;
          // WAV and AIFF pad their audio to an even size.
          const wrapping = output === "raw" ? 0 : header[0].length + pcmBytes % 2;
          outlet.expect({ pcmBytes, outputBytes: pcmBytes ? pcmBytes + wrapping : undefined });
          return header;
        },
        render(audio): Uint8Array[] {
          meter.add(audio.pcm.length / sampleStride(audio.format), audio.format);
          return renderer.render(audio);
        },
        finish(): Uint8Array[] {
          const padding = renderer.finish();
          // Under a header that states no length, a reader would take it for audio.
          return outlet.willPatch() || !renderer.correctedHeader ? padding : [];
        },
      };
      const changed = to ? new TranscodingRenderer(writer, { to, onWarning }) : writer;
      const core = new DecoderCore(metered(changed, meter.another()), { limits, onWarning });
      return Object.assign(coreWork(core), { patches: () => renderer.patches() });
    },
  });
}

/** Meters the audio as it is decoded, and holds it to one format: each change would cost a filter. */
function metered(renderer: Renderer<Uint8Array>, meter: AudioMeter): Renderer<Uint8Array> {
  let format: AudioFormat;
  return {
    start(info, samples): Iterable<Uint8Array> {
      meter.declare(info.streamInfo?.totalSamples ?? 0, format = info.format);
      return renderer.start!(info, samples);
    },
    render(audio, whole): Iterable<Uint8Array> {
      if (!sameFormat(audio.format, format)) throw formatChanged(format, audio);
      meter.add(audio.pcm.length / sampleStride(format), format);
      return renderer.render(audio, whole);
    },
    finish: () => renderer.finish!(),
  };
}
