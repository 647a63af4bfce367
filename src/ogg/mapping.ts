/**
 * How FLAC lies in Ogg (RFC 9639, section 10.1): each metadata block and each frame is a packet. The
 * first packet has more before its STREAMINFO block.
 *
 * | Byte | Field                                                    |
 * | ---- | -------------------------------------------------------- |
 * | 0    | 0x7F and `FLAC`                                          |
 * | 5    | the mapping's major and minor version                    |
 * | 7    | how many header packets follow, big-endian; 0 if unknown |
 * | 9    | `fLaC`                                                   |
 *
 * @module
 */
import { FLAC_MARKER } from "../format/stream_info.ts";
import { concat, spells, toLatin1 } from "../streams/bytes.ts";

const SIGNATURE = "\x7fFLAC";
export const MARKER_AT = 9;
export const STREAM_INFO_AT = 13;

/** The version of the mapping that a stream's first packet states, if it has the signature. */
export function versionOf(packet: Uint8Array): { major: number; minor: number } | undefined {
  return spells(packet, SIGNATURE) ? { major: packet[5], minor: packet[6] } : undefined;
}

/** Whether this is the first packet of a FLAC stream. Before 1.1.1, flac wrote no signature. */
export function opensFlac(packet: Uint8Array): boolean {
  return spells(packet, SIGNATURE) || spells(packet, FLAC_MARKER);
}

/** The packet that starts a stream whose metadata is `blocks`, each serialized with its header. */
export function firstPacket(blocks: readonly Uint8Array[], minorVersion: number = 0): Uint8Array {
  const count = blocks.length <= 0x10000 ? blocks.length - 1 : 0;
  const fields = String.fromCharCode(1, minorVersion, count >> 8, count & 255);
  return concat([toLatin1(SIGNATURE + fields + FLAC_MARKER), blocks[0]]);
}
