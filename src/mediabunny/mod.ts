/**
 * Media files: {@linkcode mediaReader} reads the audio of MP4, Matroska, Ogg and MP3, and
 * {@linkcode registerFlacCoders} gives mediabunny the encoder and decoder, for FLAC in MP4, Matroska
 * and HLS. Install mediabunny beside this package. Neither needs WebCodecs or a Worker.
 *
 * @example
 * ```ts
 * import { registerFlacCoders } from "@flacstream/flacstream/mediabunny";
 * import * as media from "mediabunny";
 *
 * registerFlacCoders({ level: 8 });
 *
 * const wav = await (await fetch("https://example.com/take.wav")).blob();
 * const input = new media.Input({ source: new media.BlobSource(wav), formats: media.ALL_FORMATS });
 * const target = new media.BufferTarget();
 * const output = new media.Output({ format: new media.Mp4OutputFormat(), target });
 * await (await media.Conversion.init({ input, output, audio: { codec: "flac" } })).execute();
 * console.log(target.buffer!.byteLength);
 * ```
 *
 * @module
 */
export { mediaReader, type MediaReaderOptions } from "./option/media_reader.ts";
export { registerFlacCoders } from "./register_flac_coders.ts";
export { checkContainer } from "./check_container.ts";
export type { FlacCoderOptions } from "./coder_options.ts";
export type {
  Codec,
  CodecConfig,
  CodecDecoder,
  CodecName,
  DecodedPacket,
} from "../formats/codec.ts";
