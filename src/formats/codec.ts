/** What a codec is: the seam between the media reader and the decoders of `src/codecs`. */
import { arrayOf, type Check, satisfying } from "../format/arguments.ts";

/** The codecs that have a decoder, each on the subpath `codecs/<name>`. */
export type CodecName = "opus" | "mp3" | "vorbis" | "aac" | "alac";

/** A decoder for the tracks of one codec. Pass it to `mediaReader`. */
export interface Codec {
  /** The codec that it decodes. */
  readonly name: CodecName;
  /** The bytes of memory that each stream's decoder takes, at most. */
  readonly memory: number;
  /** Makes the decoder of one stream. It throws if `config` is damaged. */
  open(config: CodecConfig): Promise<CodecDecoder>;
}

/** What a container says of a track. */
export interface CodecConfig {
  /** In Hz. The decoder's word overrules it. */
  sampleRate: number;
  /** The decoder's word overrules this too. */
  channels: number;
  /** The codec's own header, as WebCodecs has it. For ALAC it is the magic cookie. */
  description?: Uint8Array;
}

/** The decoder of one stream. */
export interface CodecDecoder {
  /** The depth of a lossless codec's integers. A lossy codec has none, and gives floats. */
  readonly bitsPerSample?: number;
  /** Each channel's speaker, as its bit of a channel mask, if the stream names them. */
  readonly speakers?: readonly number[];
  /** The samples that the codec's own header says to drop from the start. */
  readonly delay?: number;
  /** Decodes the next packet, and throws if it is damaged. */
  decode(packet: Uint8Array): DecodedPacket;
  /** Frees the decoder's memory. It is called once. */
  close(): void;
}

/** The audio of a packet, which is valid until the next is decoded. */
export interface DecodedPacket {
  /** In Hz. */
  sampleRate: number;
  /** An array for each channel. */
  samples: readonly (Float32Array | Int32Array)[];
}

/** Checks a `codecs` option. */
export const isCodecs: Check = arrayOf(satisfying(
  'a codec, such as opus from "@flacstream/flacstream/codecs/opus"',
  (value) => typeof (value as Codec | undefined)?.open === "function",
));
