import { blockOptions, type FlacInfo, infoOf } from "../decode/flac_info.ts";
import { Timeline } from "../decode/timeline.ts";
import { type AudioFormat, formatOf } from "../format/audio_format.ts";
import { FlacError, type FlacErrorCode } from "../format/error.ts";
import { type FrameHeader, readFrameHeader } from "../format/frame_header.ts";
import { FLAC_MARKER, type StreamInfo, UNKNOWN_MD5 } from "../format/stream_info.ts";
import type { WarningHandler } from "../format/warning.ts";
import { FrameDecoder } from "../kernel/frame_decoder.ts";
import { Md5 } from "../kernel/md5.ts";
import { BLOCK_HEADER_BYTES, type MetadataBlock } from "../metadata/blocks/block.ts";
import { parseBlock, parseBlockHeader } from "../metadata/blocks/block_bytes.ts";
import { spells } from "../streams/bytes.ts";
import type { Packet } from "./container.ts";

/** The audio of one frame, as canonical PCM. */
interface DecodedBlock {
  format: AudioFormat;
  pcm: Uint8Array;
  timestamp: number;
}

/** How far two timestamps of Matroska, which counts milliseconds, can be off: in seconds. */
const ROUNDING = 0.0015;

/** Reads a track's description, which is the marker and the metadata blocks. */
export function readDescription(
  description: ArrayBufferLike | ArrayBufferView | undefined,
  onWarning?: WarningHandler,
): FlacInfo {
  const bytes = ArrayBuffer.isView(description)
    ? new Uint8Array(description.buffer, description.byteOffset, description.byteLength)
    : new Uint8Array(description ?? new ArrayBuffer(0));
  if (!spells(bytes, FLAC_MARKER)) {
    throw new FlacError("malformed", "The FLAC track is damaged: it has no STREAMINFO");
  }
  const blocks: MetadataBlock[] = [];
  // Not every muxer flags the last block.
  for (let offset = FLAC_MARKER.length, isLast = false; !isLast && offset < bytes.length;) {
    const rest = bytes.subarray(offset), header = parseBlockHeader(rest, offset);
    blocks.push(parseBlock(rest, { ...blockOptions({ onWarning }), offset }));
    isLast = header.isLast;
    offset += BLOCK_HEADER_BYTES + header.length;
  }
  return infoOf(blocks, { container: "flac", offset: 0 });
}

/**
 * From a container's packets to audio. A demuxer passes over what it cannot read without a word,
 * so besides each frame's checksums this holds the frames to their order, and a whole track to its
 * MD5.
 */
export class PacketDecoder {
  readonly #streamInfo: StreamInfo;
  readonly #onWarning: WarningHandler | undefined;
  readonly #decoder = new FrameDecoder();
  #timeline!: Timeline;
  /** When the next frame is due, in seconds. */
  #due = 0;
  #latestBlockSize = 0;
  /** Present while the frames have run unbroken from the stream's first. */
  #whole: { md5: Md5; samples: number } | undefined;

  constructor({ streamInfo }: FlacInfo, { onWarning }: { onWarning?: WarningHandler }) {
    this.#streamInfo = streamInfo!;
    this.#onWarning = onWarning;
    this.restart();
  }

  /** Lets the next packet be from anywhere in the track. */
  restart(): void {
    this.#timeline = new Timeline(this.#streamInfo);
    this.#whole = undefined;
  }

  /** A packet holds whole frames, as a rule one. */
  *push(
    { data, timestamp = this.#due }: Pick<Packet, "data" | "timestamp">,
  ): Generator<DecodedBlock> {
    // mediabunny would take the rounding for a gap before a short frame, and fill it with silence.
    if (this.#timeline.started && Math.abs(timestamp - this.#due) < ROUNDING) timestamp = this.#due;
    while (data.length > 0) {
      const header = readFrameHeader(data, this.#streamInfo);
      if (typeof header === "string") {
        throw damaged(header === "bad CRC-8" ? "crc_mismatch" : "malformed", header, timestamp);
      }
      this.#follow(header, timestamp);
      this.#decoder.reset();
      const frame = this.#decoder.decode(data, header, this.#whole?.md5);
      if (frame === "incomplete") throw damaged("truncated", "the frame is cut short", timestamp);
      if ("fault" in frame) throw damaged(frame.code, frame.fault, timestamp);
      this.#due = timestamp + header.blockSize / header.sampleRate;
      this.#count(header.blockSize);
      yield { format: formatOf(header), pcm: frame.pcm, timestamp };
      data = data.subarray(frame.byteLength);
      timestamp = this.#due;
    }
  }

  #follow(header: FrameHeader, timestamp: number): void {
    const distance = this.#timeline.distanceTo(header);
    if (!this.#timeline.started) {
      const isChecked = distance === 0 && this.#streamInfo.md5 !== UNKNOWN_MD5;
      if (isChecked) this.#whole = { md5: new Md5(), samples: 0 };
    } else if (distance !== 0) {
      // An editor that joins pieces closes the gap in time. Lost packets leave it open. ffmpeg may
      // give no time to a stream's short last frame, and start the next stream over it.
      const gap = (timestamp - this.#due) * header.sampleRate, leeway = header.blockSize / 2;
      const isAfterEnd = header.codedNumber === 0 && this.#latestBlockSize < header.blockSize;
      if (gap > leeway || -gap > leeway + (isAfterEnd ? this.#latestBlockSize : 0)) {
        const what = distance > 0 ? `${distance} samples are missing` : "frames are out of order";
        throw damaged("malformed", what, this.#due);
      }
      const message = `The frames' numbers jump at ${timestamp.toFixed(3)} s, as where pieces ` +
        "are joined: the container's order is followed";
      this.#onWarning?.({ code: "header_repaired", message });
      this.restart();
    }
    this.#timeline.advance(header);
    this.#latestBlockSize = header.blockSize;
  }

  #count(blockSize: number): void {
    const whole = this.#whole, { totalSamples, md5 } = this.#streamInfo;
    if (!whole || (whole.samples += blockSize) !== totalSamples) return;
    if (whole.md5.digest() === md5) return;
    throw damaged("md5_mismatch", "the audio lacks the MD5 that STREAMINFO states", this.#due);
  }
}

function damaged(code: FlacErrorCode, what: string, seconds: number): FlacError {
  const message = `The FLAC track is damaged at ${seconds.toFixed(3)} s (${what}): use a good copy`;
  return new FlacError(code, message);
}
