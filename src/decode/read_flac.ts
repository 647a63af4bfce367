/** From any input to events: finds where the FLAC starts, and reads one link after another. */
import { adviceForTracks, nameFormat, SNIFF_LENGTH } from "../formats/recognise.ts";
import { FlacError } from "../format/error.ts";
import { MAX_FRAME_HEADER_BYTES, readFrameHeader } from "../format/frame_header.ts";
import { FLAC_MARKER } from "../format/stream_info.ts";
import { BLOCK_HEADER_BYTES } from "../metadata/blocks/block.ts";
import { parseBlock } from "../metadata/blocks/block_bytes.ts";
import { STREAM_INFO_BYTES } from "../metadata/blocks/stream_info.ts";
import { skipLeader } from "../metadata/id3v2.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import type { FlacInputOptions } from "../output/decode_options.ts";
import type { FlacEvent } from "./flac_event.ts";
import { type FlacInfo, infoOf, readNativeStart } from "./flac_info.ts";
import type { Link, LinkOptions } from "./link.ts";
import { readOggLinks } from "./read_ogg_links.ts";
import { startsStream } from "./skip_non_audio.ts";
import { FrameSearch } from "./recovery/frame_search.ts";
import { openLink } from "./recovery/recovering_link.ts";
import type { Recovery } from "./recovery/recovery.ts";

export interface ReadFlacOptions extends FlacInputOptions {
  /** Present in recovery mode. */
  recovery?: Recovery;
}

/** The marker and STREAMINFO. */
const START_BYTES = FLAC_MARKER.length + BLOCK_HEADER_BYTES + STREAM_INFO_BYTES;

/** Reads FLAC in any form from its first byte, with every check. */
export function* readFlac(input: ByteQueue, options: ReadFlacOptions): Parser<void, FlacEvent> {
  const { recovery, onWarning } = options;
  yield* findStart(input, options);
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
    yield* findStart(input, options);
    return yield* readNativeStart(input, options);
  }
}

/** How far to look for a frame in what seems to be MP3 or AAC. */
const DOUBTFUL_BYTES = 1 << 16;

/** Passes over tags and junk, up to an Ogg page, a FLAC marker or a good frame. */
export function* findStart(input: ByteQueue, { limits, onWarning }: LinkOptions): Parser {
  yield* skipLeader(input);
  yield* input.fill(4);
  if (spells(input.bytes, "fLaC") || spells(input.bytes, "OggS")) return;

  yield* input.fill(SNIFF_LENGTH);
  const offset = input.position;
  // A frame's sync code is also that of AAC, but its header has a checksum.
  const name = readFrameHeader(input.bytes) === "needs STREAMINFO"
    ? undefined
    : nameFormat(input.bytes);
  // Twelve bits name MP3 and AAC, and the middle of a FLAC frame can spell them.
  if (name && input.bytes[0] !== 0xff) throw notFlac(name, offset);
  if (name) limits = { ...limits, maxJunkBytes: DOUBTFUL_BYTES };
  try {
    yield* new FrameSearch({ limits }).next(input, true);
  } catch (error) {
    throw name && error instanceof FlacError ? notFlac(name, offset) : error;
  }

  if (input.length === 0) {
    if (name) throw notFlac(name, offset);
    const message = input.position === 0
      ? "The input is empty"
      : `The input is not FLAC: its ${input.position} bytes hold no marker and no whole frame`;
    throw new FlacError("unknown_format", message, { offset });
  }
  if (input.position === offset) return;
  const message = `Ignored ${input.position - offset} bytes before the stream, at byte ${offset}`;
  onWarning?.({ code: "bytes_ignored", message });
}

function notFlac(name: string, offset: number): FlacError {
  const message = `This is ${name}, not FLAC${adviceForTracks(name) ?? ": check the input"}`;
  return new FlacError("unsupported", message, { offset });
}
