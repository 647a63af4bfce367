/**
 * ALAC (Apple Lossless), exact at every depth. It needs no other package.
 *
 * @example
 * ```ts
 * import { alac } from "@flacstream/flacstream/codecs/alac";
 *
 * console.log(alac.name);
 * ```
 *
 * @module
 */
import type { Codec, CodecConfig, CodecDecoder } from "../formats/codec.ts";
import { viewOf } from "../streams/bytes.ts";
import { type Cookie, readPacket } from "./alac/read_packet.ts";
import { ALAC_SPEAKERS } from "./speakers.ts";

/** The ALAC decoder, for `mediaReader`. */
export const alac: Codec = { name: "alac", memory: 2 << 20, open };

/** Encoders write 4096, and Apple's allows 16,384. */
const LONGEST_PACKET = 1 << 16;
const COOKIE_BYTES = 24;

// deno-lint-ignore require-await
async function open({ description }: CodecConfig): Promise<CodecDecoder> {
  if (!description || description.length < COOKIE_BYTES) throw new Error("it is cut short");
  const view = viewOf(description), length = view.getUint32(0), sampleRate = view.getUint32(20);
  const [version, bitsPerSample, adaptation, initialMean, riceLimit, channels] = description
    .subarray(4);
  const isSound = version === 0 && [16, 20, 24, 32].includes(bitsPerSample) && channels >= 1 &&
    channels <= 8 && length <= LONGEST_PACKET;
  if (!isSound) throw new Error("it is no magic cookie");

  const cookie: Cookie = { bitsPerSample, adaptation, initialMean, riceLimit };
  const buffers = Array.from({ length: channels }, () => new Int32Array(length));
  return {
    bitsPerSample,
    speakers: ALAC_SPEAKERS[channels],
    decode: (packet) => ({ sampleRate, samples: readPacket(packet, cookie, buffers) }),
    close(): void {},
  };
}
