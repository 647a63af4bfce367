/**
 * Vorbis, decoded by libvorbis. Install `@wasm-audio-decoders/ogg-vorbis` beside this package.
 *
 * @example
 * ```ts
 * import { vorbis } from "@flacstream/flacstream/codecs/vorbis";
 *
 * console.log(vorbis.name);
 * ```
 *
 * @module
 */
import { withdrawStandIn } from "./wasm/worker_stand_in.ts";
import { type OggVorbisDecodedAudio, OggVorbisDecoder } from "@wasm-audio-decoders/ogg-vorbis";
import type { Codec, CodecConfig, CodecDecoder, DecodedPacket } from "../formats/codec.ts";
import { spells } from "../streams/bytes.ts";
import { VORBIS_SPEAKERS } from "./speakers.ts";
import { compilePacked } from "./wasm/compile.ts";

/** The class inside the package that takes packets. The one that it exports takes only Ogg. */
interface PacketDecoder {
  ready: Promise<void>;
  sendSetupHeader(header: Uint8Array): void;
  initDsp(): void;
  decodePackets(packets: Uint8Array[]): OggVorbisDecodedAudio;
  free(): void;
}

/** The exported class hands it to a method whose key is a symbol. */
function findPacketDecoder(): new () => PacketDecoder {
  const [key] = Object.getOwnPropertySymbols(OggVorbisDecoder.prototype);
  class Finder extends OggVorbisDecoder {}
  Object.assign(Finder.prototype, { [key]: (found: unknown) => found });
  return new Finder().ready as unknown as new () => PacketDecoder;
}

withdrawStandIn();
const Decoder = findPacketDecoder(), compiled = compilePacked("Vorbis", Decoder);

/** The Vorbis decoder, for `mediaReader`. */
export const vorbis: Codec = { name: "vorbis", memory: 17 << 20, open };

async function open({ description }: CodecConfig): Promise<CodecDecoder> {
  const [identification, , setup] = unlace(description ?? new Uint8Array(0));
  if (!spells(identification, "\x01vorbis") || !spells(setup, "\x05vorbis")) {
    throw new Error("one of its three packets is missing");
  }
  await compiled();
  const decoder = new Decoder();
  await decoder.ready;
  // Until it is set up it cannot be freed, but its memory is its own, and goes with it.
  decoder.sendSetupHeader(identification);
  decoder.sendSetupHeader(setup);
  decoder.initDsp();
  return {
    speakers: VORBIS_SPEAKERS[identification[11]],
    decode(packet): DecodedPacket {
      const { channelData, sampleRate, errors: [error] } = decoder.decodePackets([packet]);
      if (!error) return { sampleRate, samples: channelData };
      // A fault in the headers is told of only here.
      const isOfHeaders = /^_(headerin|init)/.test(error.message);
      throw new Error(`libvorbis refuses ${isOfHeaders ? "the headers before it" : "it"}`);
    },
    close: () => decoder.free(),
  };
}

/** Three packets in Xiph's lacing: a 2, the sizes of two in bytes that add up, and the packets. */
function unlace(bytes: Uint8Array): Uint8Array[] {
  let at = 1;
  const [first, second] = [0, 0].map((size) => {
    do size += bytes[at] ?? 0; while (bytes[at++] === 255);
    return size;
  });
  return [at, at + first, at + first + second]
    .map((start, i, starts) => bytes.subarray(start, starts[i + 1]));
}
