/**
 * MP3 and MP2, decoded by mpg123. Install `mpg123-decoder` beside this package.
 *
 * @example
 * ```ts
 * import { mp3 } from "@flacstream/flacstream/codecs/mp3";
 *
 * console.log(mp3.name);
 * ```
 *
 * @module
 */
import { withdrawStandIn } from "./wasm/worker_stand_in.ts";
import { MPEGDecoder } from "mpg123-decoder";
import type { Codec, CodecDecoder, DecodedPacket } from "../formats/codec.ts";
import { compilePacked } from "./wasm/compile.ts";

withdrawStandIn();
const compiled = compilePacked("MP3", MPEGDecoder);

/** The MP3 decoder, for `mediaReader`. */
export const mp3: Codec = { name: "mp3", memory: 17 << 20, open };

const MONO = 3;

async function open(): Promise<CodecDecoder> {
  await compiled();
  const decoder = new MPEGDecoder({ enableGapless: false });
  await decoder.ready;
  return {
    decode(frame): DecodedPacket {
      const { channelData, sampleRate, samplesDecoded, errors } = decoder.decode(frame);
      if (errors.length > 0) throw new Error(errors[0].message);
      if (samplesDecoded === 0) throw new Error("it is no frame");
      // The package gives mono twice.
      return { sampleRate, samples: frame[3] >> 6 === MONO ? [channelData[0]] : channelData };
    },
    close: () => decoder.free(),
  };
}
