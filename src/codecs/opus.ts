/**
 * Opus, decoded by libopus. Install `@audio/decode-opus` beside this package.
 *
 * @example
 * ```ts
 * import { opus } from "@flacstream/flacstream/codecs/opus";
 *
 * console.log(opus.name);
 * ```
 *
 * @module
 */
import { createOpusDecoder, type OpusOptions } from "@audio/decode-opus/core";
import { FlacError } from "../format/error.ts";
import type { Codec, CodecConfig, CodecDecoder, DecodedPacket } from "../formats/codec.ts";
import { spells, viewOf } from "../streams/bytes.ts";
import { VORBIS_SPEAKERS } from "./speakers.ts";
import { compileAtStart } from "./wasm/compile.ts";

const compiled = compileAtStart("Opus", createOpusDecoder);

/** The Opus decoder, for `mediaReader`. Its audio is always at 48 kHz. */
export const opus: Codec = { name: "opus", memory: 1 << 20, open };

async function open({ description, channels }: CodecConfig): Promise<CodecDecoder> {
  const { delay, family, ...layout } = description
    ? readHead(description)
    : { channels, delay: 0, family: 0 };
  await compiled();
  const decoder = await createOpusDecoder();
  decoder.configure(layout);
  return {
    delay,
    speakers: family === 1 ? VORBIS_SPEAKERS[layout.channels] : undefined,
    decode(packet): DecodedPacket {
      const { channelData, sampleRate, errors } = decoder.decodeFrames([packet]);
      if (errors.length > 0) throw new Error(errors[0].message);
      return { sampleRate, samples: channelData };
    },
    close: () => decoder.free(),
  };
}

/** The identification header (RFC 7845, section 5.1). */
function readHead(head: Uint8Array): OpusOptions & { delay: number; family: number } {
  if (!spells(head, "OpusHead") || head.length < 19) throw new Error("it is no OpusHead");
  const view = viewOf(head), channels = head[9], family = head[18];
  if (head[8] > 15 || family > 2 && family < 255) {
    const what = head[8] > 15 ? `version ${head[8]}` : `channel mapping family ${family}`;
    throw new FlacError("unsupported", `Opus of ${what} cannot be read: convert it to WAV first`);
  }
  const delay = view.getUint16(10, true), outputGain = view.getInt16(16, true);
  const mapping = family === 0 ? {} : {
    streamCount: head[19],
    coupledStreamCount: head[20],
    channelMappingTable: head.subarray(21, 21 + channels),
  };
  return { channels, delay, family, outputGain, ...mapping };
}
