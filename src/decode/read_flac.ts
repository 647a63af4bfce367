/** Reads FLAC and Ogg FLAC, one link after another. */
import { FlacError } from "../format/error.ts";
import { MAX_FRAME_HEADER_BYTES } from "../format/frame_header.ts";
import { FLAC_MARKER, type StreamInfo } from "../format/stream_info.ts";
import { BLOCK_HEADER_BYTES } from "../metadata/blocks/block.ts";
import { parseBlock } from "../metadata/blocks/block_bytes.ts";
import { STREAM_INFO_BYTES } from "../metadata/blocks/stream_info.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import type { FlacEvent } from "./flac_event.ts";
import { type FlacInfo, type FlacInputOptions, infoOf, readNativeStart } from "./flac_info.ts";
import { Link, type LinkOptions } from "./link.ts";
import { readOggLinks } from "./read_ogg_links.ts";
import { FrameSearch } from "./recovery/frame_search.ts";
import type { Recovery } from "./recovery/recovering_link.ts";
import { startsStream } from "./skip_non_audio.ts";

export interface ReadFlacOptions extends FlacInputOptions, LinkOptions {
  /** Present in recovery mode. */
  recovery?: Recovery;
}

/** The marker and STREAMINFO. */
const START_BYTES = FLAC_MARKER.length + BLOCK_HEADER_BYTES + STREAM_INFO_BYTES;

/** Reads from a marker, an Ogg page or a frame, with every check. */
export function* readFlac(input: ByteQueue, options: ReadFlacOptions): Parser<void, FlacEvent> {
  const { recovery, onWarning } = options;
  yield* input.fill(4);
  if (spells(input.bytes, "OggS")) return yield* readOgg(input, options);
  let link: Link | undefined;
  // Only in recovery mode does a link stop early, and then at the marker of another stream.
  do {
    const offset = input.position;
    const info = yield* (recovery ? salvageStart : readNativeStart)(input, options);
    if (link) yield* input.fill(MAX_FRAME_HEADER_BYTES);
    if (!link?.resumesAfter?.({ streamInfo: info.streamInfo, offset, next: input.bytes })) {
      if (link) {
        yield* link.end(offset);
        const message = `Another FLAC stream starts at byte ${offset}: its audio is appended`;
        onWarning?.({ code: "damage", message });
      }
      yield { type: "start", info };
      link = openLink(info.streamInfo, { ...options, samplesBefore: link?.position ?? 0 });
    }
    yield* link.read(input);
  } while (yield* input.fill(START_BYTES));
  yield* link.end(input.position);
}

/** Makes a strict link or, in recovery mode, one that passes over damage. */
export function openLink(streamInfo: StreamInfo | undefined, options: ReadFlacOptions): Link {
  return options.recovery?.openLink(streamInfo, options) ?? new Link(streamInfo, options);
}

/** Reads Ogg from a first page. After a seek, `resumed` places the audio of the first link. */
export function readOgg(
  input: ByteQueue,
  options: ReadFlacOptions,
  resumed?: Pick<LinkOptions, "samplesBefore" | "seekedTo">,
): Parser<void, FlacEvent> {
  const { recovery } = options;
  return readOggLinks(input, {
    ...options,
    openLink(streamInfo, samplesBefore): Link {
      const link = openLink(streamInfo, { ...options, samplesBefore, ...resumed });
      resumed = undefined;
      return link;
    },
    mayResume: recovery !== undefined,
    onEnd: recovery && (() => recovery.hasLinkEnded = true),
    onDamage: recovery && ((error) => recovery.damagedAt(error.offset ?? input.position)),
  });
}

/** Makes do with STREAMINFO alone if the blocks after it are damaged. */
function* salvageStart(input: ByteQueue, options: ReadFlacOptions): Parser<FlacInfo> {
  const offset = input.position;
  const whole = (yield* input.fill(START_BYTES)) && startsStream(input.bytes);
  const first = whole && parseBlock(input.bytes.slice(FLAC_MARKER.length, START_BYTES));
  try {
    return yield* readNativeStart(input, options);
  } catch (error) {
    if (!(error instanceof FlacError) || error.code === "limit_exceeded") throw error;
    options.onWarning?.({ code: "metadata_dropped", message: error.message });
    if (first) return infoOf([first], { container: "flac", offset });
    const lost = input.position;
    if (!(yield* skipJunk(input, options))) throw noFlacFound(input, lost);
    return yield* readNativeStart(input, options);
  }
}

/** Passes over junk, and tells whether an Ogg page, a FLAC marker or a good frame follows it. */
export function* skipJunk(input: ByteQueue, { limits, onWarning }: LinkOptions): Parser<boolean> {
  const offset = input.position;
  yield* new FrameSearch({ limits }).next(input, true);
  if (input.length > 0 && input.position > offset) {
    const message = `Ignored ${input.position - offset} bytes before the stream, at byte ${offset}`;
    onWarning?.({ code: "bytes_ignored", message });
  }
  return input.length > 0;
}

/** The error for input that has ended, and was all junk from `offset` on. */
export function noFlacFound({ position }: ByteQueue, offset: number): FlacError {
  const message = position === 0
    ? "The input is empty"
    : `The input is not FLAC: its ${position} bytes hold no marker and no whole frame`;
  return new FlacError("unknown_format", message, { offset });
}
