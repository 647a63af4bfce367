import { FlacError } from "../format/error.ts";
import type { Limits } from "../format/limits.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import { skipLeader } from "./id3v2.ts";
import { type FlacMetadata, parseMetadata } from "./parse_metadata.ts";

/** Metadata, and where it lies. */
export interface Head extends FlacMetadata {
  /** The position of the marker: after any ID3v2 tags. */
  markerOffset: number;
}

/** Reads the metadata for someone who wants only that: a damaged block is no reason to stop. */
export function* parseHead(
  input: ByteQueue,
  { limits, onWarning }: { limits?: Limits; onWarning?: WarningHandler },
): Parser<Head> {
  yield* skipLeader(input);
  const markerOffset = input.position;
  if ((yield* input.fill(4)) && spells(input.bytes, "OggS")) {
    const message =
      "The input is in an Ogg container, and this needs native FLAC: convert it first";
    throw new FlacError("unsupported", message, { offset: markerOffset });
  }
  const onDamage = ({ message }: FlacError): void => onWarning?.({ code: "damage", message });
  return { ...yield* parseMetadata(input, { limits, onDamage }), markerOffset };
}
