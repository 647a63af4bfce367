/** Ways to make audio, transcode it and read the numbers back. */
import { Buffer } from "node:buffer";
import { sampleWidth } from "../../src/format/audio_format.ts";
import { concat } from "../../src/streams/bytes.ts";
import { runCore } from "../../src/streams/core.ts";
import { Clipping } from "../../src/convert/clipping.ts";
import { formatAfter } from "../../src/convert/target.ts";
import { createTranscoder } from "../../src/convert/transcoder.ts";
import { pcmOf } from "../support/signals.ts";

/** The samples of each channel of canonical PCM. */
export function channelsOf(pcm: Uint8Array, format) {
  const width = sampleWidth(format), length = pcm.length / width / format.channels;
  const buffer = Buffer.from(pcm.buffer, pcm.byteOffset, pcm.length);
  return Array.from({ length: format.channels }, (_, channel) => {
    return Array.from(
      { length },
      (_, i) => buffer.readIntLE((i * format.channels + channel) * width, width),
    );
  });
}

/** The channels that the transcoder makes of `length` samples of `sample(index, channel)`. */
export function transcoded(
  { from, to, length, sample, channelMask = undefined, onWarning = undefined },
) {
  const clipping = new Clipping();
  const transcoder = createTranscoder({ format: from, channelMask }, { to, onWarning, clipping });
  const pcm = concat([...runCore(transcoder, pcmOf(from, length, sample))]);
  clipping.warn(onWarning);
  return channelsOf(pcm, formatAfter(from, to));
}
