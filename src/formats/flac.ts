/** FLAC as an input, native or in Ogg. Decoding it is the work of `src/decode`. */
import type { FlacEvent } from "../decode/flac_event.ts";
import type { FlacInfo } from "../decode/flac_info.ts";
import { FlacLog } from "../decode/flac_log.ts";
import { withoutRecovery } from "../decode/link.ts";
import { readFlac, type ReadFlacOptions } from "../decode/read_flac.ts";
import type { FlacError } from "../format/error.ts";
import { FLAC_MARKER } from "../format/stream_info.ts";
import { mergeTags } from "../metadata/tags/tags.ts";
import { layoutOf } from "../pcm/pcm_format.ts";
import type { Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import type { AudioDescription, FormatEvent, FormatOptions, InputFormat } from "./input_format.ts";
import { speakersIn } from "./speakers.ts";

export const FLAC: InputFormat = {
  name: "FLAC",
  extensions: ["flac"],
  isCompressed: true,
  recognises: (head) => spells(head, FLAC_MARKER),
  read: (input, options) => audioOfFlac((reading) => readFlac(input, reading), options),
};

export const OGG_FLAC: InputFormat = {
  ...FLAC,
  name: "Ogg FLAC",
  extensions: ["oga"],
  recognises: (head) => spells(head, "OggS"),
};

/** The description of the first link that `read` finds, and then the audio of all. */
export function* audioOfFlac(
  read: (options: ReadFlacOptions) => Parser<void, FlacEvent>,
  options: FormatOptions,
): Parser<void, FormatEvent> {
  const { log = new FlacLog(), recoverWith, onWarning, stopped } = options;
  const recovery = recoverWith && new recoverWith(log.gaps, onWarning);
  try {
    for (const event of read({ ...options, recovery })) {
      if (event?.type === "end") log.end(event.md5);
      else if (event?.type !== "start") yield event;
      else if (log.start(event.info)) yield describe(event.info, options);
    }
  } catch (error) {
    if (stopped?.aborted && (error as FlacError).code === "truncated") return;
    throw options.offersRecovery ? error : withoutRecovery(error as FlacError);
  }
}

function describe(info: FlacInfo, options: FormatOptions): AudioDescription {
  const { container, format, streamInfo } = info;
  const metadata = mergeTags(info.metadata).filter(({ type }) => type !== "streaminfo");
  return {
    format,
    totalSamples: options.ignoreDeclaredLength ? 0 : streamInfo?.totalSamples ?? 0,
    // Nothing in a link tells whether another follows it.
    mayGoOn: container === "ogg" && options.links !== "first",
    ...speakersIn(metadata),
    metadata,
    isCompressed: true,
    stored: layoutOf(format),
  };
}
