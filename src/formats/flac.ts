import type { AudioEvent, AudioHeader } from "./input_format.ts";
import { type AudioFormat, sameFormat } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { layoutOf } from "../pcm/pcm_format.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import type { FlacInputOptions } from "../output/decode_options.ts";
import { type FlacEvent, formatChanged } from "../decode/flac_event.ts";
import { readNativeStart } from "../decode/flac_info.ts";
import { readOggLinks } from "../decode/read_ogg_links.ts";
import { Link } from "../decode/link.ts";

/**
 * Reads FLAC or Ogg FLAC as input for the encoder, with every check. It takes the short way, with
 * no search and no recovery, so that the encoder's bundle does not carry them.
 */
export function* readFlacAudio(
  input: ByteQueue,
  options: FlacInputOptions & { ignoreDeclaredLength?: boolean } = {},
): Parser<void, AudioEvent> {
  let format: AudioFormat | undefined;
  let header!: AudioHeader;
  for (const event of readLinks(input, options)) {
    if (!event) {
      yield;
    } else if (event.type === "start" && !format) {
      const { container, streamInfo, metadata } = event.info;
      format = event.info.format;
      if (format.sampleRate === 0) {
        throw new FlacError("unsupported", "The input is not audio: its sample rate is 0");
      }
      // Nothing in a link tells whether another follows it.
      const whole = container === "flac" || options.links === "first";
      const totalSamples = whole && !options.ignoreDeclaredLength && streamInfo?.totalSamples ||
        undefined;
      yield header = { layout: layoutOf(format), totalSamples, metadata };
    } else if (event.type === "frame") {
      if (!sameFormat(event.format, format!)) throw formatChanged(format!, event);
      if (event.isUnproven) header.isUnproven = true;
      yield event.pcm;
    }
  }
}

function* readLinks(input: ByteQueue, options: FlacInputOptions): Parser<void, FlacEvent> {
  yield* input.fill(4);
  if (spells(input.bytes, "OggS")) {
    return yield* readOggLinks(input, {
      ...options,
      openLink: (streamInfo, samplesBefore) => new Link(streamInfo, { ...options, samplesBefore }),
    });
  }
  const info = yield* readNativeStart(input, options);
  yield { type: "start", info };
  const link = new Link(info.streamInfo, options);
  yield* link.read(input);
  yield* link.end(input.position);
}
