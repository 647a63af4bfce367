import type { StreamInfo } from "../../format/stream_info.ts";
import { toHex } from "../../streams/bytes.ts";
import type { FieldReader, FieldWriter } from "./fields.ts";
import type { OriginalBytes } from "./original_bytes.ts";

/** The block that starts every stream. */
export interface StreamInfoBlock extends StreamInfo, OriginalBytes {
  /** The kind of block. */
  type: "streaminfo";
}

export const STREAM_INFO_BYTES = 34;

export function readStreamInfo(reader: FieldReader): StreamInfoBlock {
  return {
    type: "streaminfo",
    minBlockSize: reader.readUint(16),
    maxBlockSize: reader.readUint(16),
    minFrameSize: reader.readUint(24),
    maxFrameSize: reader.readUint(24),
    sampleRate: reader.readUint(20),
    channels: reader.readUint(3) + 1,
    bitsPerSample: reader.readUint(5) + 1,
    totalSamples: reader.readUint(36),
    md5: toHex(reader.readBytes(16)),
  };
}

export function writeStreamInfo(writer: FieldWriter, info: StreamInfo): void {
  writer.writeUint(info.minBlockSize, 16);
  writer.writeUint(info.maxBlockSize, 16);
  writer.writeUint(info.minFrameSize, 24);
  writer.writeUint(info.maxFrameSize, 24);
  writer.writeUint(info.sampleRate, 20);
  writer.writeUint(info.channels - 1, 3);
  writer.writeUint(info.bitsPerSample - 1, 5);
  writer.writeUint(info.totalSamples, 36);
  for (const digit of info.md5) writer.writeUint(parseInt(digit, 16), 4);
}

/** The facts in the block, without what makes it a block. */
export function streamInfoOf({ type: _, originalBytes: __, ...info }: StreamInfoBlock): StreamInfo {
  return info;
}
