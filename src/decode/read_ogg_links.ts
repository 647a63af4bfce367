import { FlacError } from "../format/error.ts";
import { FLAC_MARKER, type StreamInfo } from "../format/stream_info.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { skipSureTag } from "../metadata/non_audio.ts";
import { MetadataMeter } from "../metadata/parse_metadata.ts";
import { readOggFlac } from "../ogg/read_ogg_flac.ts";
import { ByteQueue, type Parser } from "../streams/byte_queue.ts";
import type { FlacEvent } from "./flac_event.ts";
import { blockOptions, type FlacInputOptions, infoOf } from "./flac_info.ts";
import { damageError, type Link } from "./link.ts";

interface OggLinkOptions extends FlacInputOptions {
  openLink(streamInfo: StreamInfo | undefined, samplesBefore: number): Link;
  /** Hears of a damaged page, which is otherwise an error. */
  onDamage?: (error: FlacError) => void;
  /** Whether a link may go on after its header has come again. */
  mayResume?: boolean;
  /** Hears of a link's last page. */
  onEnd?: () => void;
}

/** The header packets of a link, until they are all there. */
interface Opening {
  offset: number;
  blocks: MetadataBlock[];
  meter: MetadataMeter;
}

/** Reads Ogg FLAC, a link at a time. */
export function* readOggLinks(input: ByteQueue, options: OggLinkOptions): Parser<void, FlacEvent> {
  let opening: Opening | undefined;
  let link: Link | undefined;

  /** `next` follows the header packets. Returns false if the link that they open is not wanted. */
  function* open(
    { blocks, offset }: Opening,
    next: Uint8Array = new Uint8Array(0),
  ): Parser<boolean, FlacEvent> {
    const info = infoOf(blocks, { container: "ogg", offset }), { streamInfo } = info;
    opening = undefined;
    if (link?.resumesAfter?.({ streamInfo, offset, next })) return true;
    if (link && links === "first") return false;
    if (link) yield* link.end(offset);
    link = options.openLink(streamInfo, link?.position ?? 0);
    yield { type: "start", info };
    return true;
  }
  const fail = ({ code, message, offset }: FlacError): never => {
    throw damageError(message, { code, offset, sample: link?.position ?? 0 });
  };

  const { links, onDamage = fail } = options;
  const firstLinkOnly = links === "first";
  const packets = readOggFlac(input, { ...options, firstLinkOnly, onDamage, skipTag: skipSureTag });
  for (const packet of packets) {
    if (!packet) {
      yield;
      continue;
    }
    const { bytes, offset, startsLink } = packet;
    if (startsLink) {
      if (opening && !(yield* open(opening))) break;
      opening = { offset, blocks: [], meter: new MetadataMeter(options.limits) };
    }
    // No block starts with the byte that every frame does. Some muxers flag STREAMINFO as the last
    // block though more follow, and some flag none.
    if (opening && bytes[0] !== 0xff) {
      const skipped = startsLink ? FLAC_MARKER.length : 0, block = bytes.slice(skipped);
      if (block.length === 0) continue;
      const where = { ...blockOptions(options), offset: offset + skipped };
      opening.blocks.push(opening.meter.parsePacket(block, where));
      // It takes a frame to tell a later link from a header that is sent again.
      if (block[0] > 0x7f && opening.blocks.length > 1 && !link) yield* open(opening);
      continue;
    }
    if (opening && !(yield* open(opening, bytes))) break;
    const frames = new ByteQueue(offset);
    frames.push(bytes);
    frames.end();
    yield* link!.read(frames);
  }
  const offset = input.position;
  if (opening) yield* open(opening);
  if (link) return yield* link.end(offset);
  throw new FlacError("truncated", `The Ogg stream ends at byte ${offset} with no metadata`, {
    offset,
  });
}
