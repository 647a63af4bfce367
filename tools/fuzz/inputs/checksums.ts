/** Checksums made right again after a mutation, so that it is not stopped at the door. */
import { pageChecksum } from "../../../src/container/ogg/page.ts";
import type { AudioFormat } from "../../../src/format/audio_format.ts";
import { readFrameHeader } from "../../../src/format/frame_header.ts";
import { parseFrame } from "../../../src/kernel/frame_decoder.ts";
import { be, bytes, le } from "../../../tests/support/containers.ts";

function crc(data: Uint8Array, { bits, polynomial }: { bits: number; polynomial: number }): number {
  let sum = 0;
  for (let at = 0; at < data.length; at++) {
    sum ^= data[at] << bits - 8;
    for (let bit = 0; bit < 8; bit++) sum = sum << 1 ^ (sum >> bits - 1) * polynomial;
  }
  return sum;
}

export function withCrc8(header: Uint8Array): Uint8Array {
  return bytes(header, [crc(header, { bits: 8, polynomial: 0x107 })]);
}

export function withCrc16(frame: Uint8Array): Uint8Array {
  return bytes(frame, be(crc(frame, { bits: 16, polynomial: 0x18005 }), 2));
}

/** Gives a changed frame both CRCs, wherever its header and its subframes now end. */
export function repairFrame(frame: Uint8Array, format: AudioFormat): Uint8Array {
  // A change may call for more bits than there are. Ones end every Rice code at once.
  const longer = bytes(frame, new Uint8Array(frame.length + 64).fill(0xff));
  for (let length = 5; length < 16; length++) {
    const start = withCrc8(longer.subarray(0, length)), header = readFrameHeader(start, format);
    if (typeof header === "string") continue;
    longer.set(start.subarray(0, header.byteLength));
    return withCrc16(longer.subarray(0, parseFrame(longer, header).position + 7 >> 3));
  }
  return frame;
}

export function repairPage(page: Uint8Array): Uint8Array {
  return bytes(page.subarray(0, 22), le(pageChecksum(page)), page.subarray(26));
}
