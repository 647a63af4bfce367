/** Containers of tracks, made and read with mediabunny on our coders. */
import * as media from "mediabunny";
import type { AudioFormat } from "../../mod.ts";
import { concat } from "../../src/streams/bytes.ts";

export const CONTAINERS = {
  "mp4": () => new media.Mp4OutputFormat({ fastStart: "in-memory" }),
  "fragmented.mp4": () =>
    new media.Mp4OutputFormat({ fastStart: "fragmented", minimumFragmentDuration: 0.5 }),
  "mov": () => new media.MovOutputFormat({ fastStart: false }),
  "mkv": () => new media.MkvOutputFormat({ minimumClusterDuration: 0.5 }),
  "live.mkv": () => new media.MkvOutputFormat({ appendOnly: true, minimumClusterDuration: 0.5 }),
};

export type Container = keyof typeof CONTAINERS;

export function inputOf(file: Uint8Array) {
  return new media.Input({ source: new media.BufferSource(file), formats: media.ALL_FORMATS });
}

/** Converts a file, by default to FLAC in `format`. */
export async function convert(
  file: Uint8Array,
  format: media.OutputFormat,
  options: Partial<media.ConversionOptions> = {},
) {
  const target = new media.BufferTarget(), output = new media.Output({ format, target });
  const audio = { codec: "flac", forceTranscode: true } as const;
  await (await media.Conversion.init({ input: inputOf(file), output, audio, ...options }))
    .execute();
  return new Uint8Array(target.buffer!);
}

/** A file whose tracks are `sources`, which `fill` feeds. */
export async function mux(
  format: media.OutputFormat,
  sources: media.AudioSource[],
  fill: () => Promise<unknown>,
) {
  const target = new media.BufferTarget(), output = new media.Output({ format, target });
  for (const source of sources) output.addAudioTrack(source);
  await output.start();
  await fill();
  await output.finalize();
  return new Uint8Array(target.buffer!);
}

/** The packets of a file's audio, and what describes them. */
export async function packetsOf(file: Uint8Array) {
  const track = (await inputOf(file).getPrimaryAudioTrack())!;
  const packets = await Array.fromAsync(new media.EncodedPacketSink(track).packets());
  return { packets, decoderConfig: (await track.getDecoderConfig())! };
}

/** A file of just these packets. */
export function remux(
  format: media.OutputFormat,
  { packets, decoderConfig }: Awaited<ReturnType<typeof packetsOf>>,
) {
  const source = new media.EncodedAudioPacketSource(decoderConfig.codec as media.AudioCodec);
  return mux(format, [source], async () => {
    for (const packet of packets) await source.add(packet, { decoderConfig });
  });
}

/** A file's audio through mediabunny's sink, as canonical PCM of whole bytes. */
export async function decodeTrack(file: Uint8Array, { bitsPerSample }: AudioFormat) {
  const track = (await inputOf(file).getPrimaryAudioTrack())!, parts = [];
  for await (using sample of new media.AudioSampleSink(track).samples()) {
    const options = { planeIndex: 0, format: "s32" } as const;
    const wide = new Uint8Array(sample.allocationSize(options));
    sample.copyTo(wide, options);
    parts.push(wide.filter((_, at) => at % 4 >= 4 - bitsPerSample / 8));
  }
  return concat(parts);
}
