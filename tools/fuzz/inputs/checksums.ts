/** Checksums made right again after a mutation, so that it is not stopped at the door. */
import { pageChecksum } from "../../../src/ogg/checksum.ts";
import type { AudioFormat } from "../../../src/format/audio_format.ts";
import { readFrameHeader } from "../../../src/format/frame_header.ts";
import { parseFrame } from "../../../src/kernel/frame_decoder.ts";
import { be, bytesOf, le } from "../../../tests/support/containers.ts";
import { crc16, crc8 } from "../../../tests/support/crc.ts";

export function withCrc8(header: Uint8Array): Uint8Array {
  return bytesOf(header, [crc8(header)]);
}

export function withCrc16(frame: Uint8Array): Uint8Array {
  return bytesOf(frame, be(crc16(frame), 2));
}

/** Gives a changed frame both CRCs, wherever its header and its subframes now end. */
export function repairFrame(frame: Uint8Array, format: AudioFormat): Uint8Array {
  // A change may call for more bits than there are. Ones end every Rice code at once.
  const longer = bytesOf(frame, new Uint8Array(frame.length + 64).fill(0xff));
  for (let length = 5; length < 16; length++) {
    const start = withCrc8(longer.subarray(0, length)), header = readFrameHeader(start, format);
    if (typeof header === "string") continue;
    longer.set(start.subarray(0, header.byteLength));
    return withCrc16(longer.subarray(0, parseFrame(longer, header).position + 7 >> 3));
  }
  return frame;
}

export function repairPage(page: Uint8Array): Uint8Array {
  return bytesOf(page.subarray(0, 22), le(pageChecksum(page)), page.subarray(26));
}
