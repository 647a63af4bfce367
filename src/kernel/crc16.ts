import { startJob } from "./load.ts";

/** The CRC-16 that ends a frame. */
export function crc16(bytes: Uint8Array): number {
  const kernel = startJob();
  return kernel.call.crc16(kernel.put(bytes), bytes.length);
}
