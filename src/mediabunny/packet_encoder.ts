import type { AudioSample } from "mediabunny";
import { Clipping } from "../convert/clipping.ts";
import { BlockCutter } from "../encode/chunker/block_cutter.ts";
import { FrameEncoder } from "../encode/frame_encoder.ts";
import { resolveCoding } from "../encode/options/coding_options.ts";
import { type AudioFormat, sampleStride } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { UNKNOWN_MD5 } from "../format/stream_info.ts";
import { toCanonical } from "../kernel/pcm.ts";
import { serializeMetadata } from "../metadata/blocks/block_bytes.ts";
import type { Core } from "../streams/core.ts";
import type { FlacCoderOptions } from "./coder_options.ts";
import { layoutOfSamples, SAMPLE_FORMATS, type SampleFormat } from "./sample_formats.ts";

/** One frame, which is what a container takes as a packet. */
export interface FramePacket {
  bytes: Uint8Array;
  firstSample: number;
  blockSize: number;
  /** With the first frame: the marker and STREAMINFO. */
  description?: Uint8Array;
}

/** Interleaved samples, out of an `AudioSample`. */
interface Piece {
  sampleFormat: SampleFormat;
  bytes: Uint8Array;
}

/** What is settled once the depth is. */
interface Stream {
  format: AudioFormat;
  encoder: FrameEncoder;
  cutter: BlockCutter;
  description: Uint8Array;
}

/** The samples by which the depth of `s32` is judged: a block, at most levels. */
const JUDGED_SAMPLES = 4096;

/**
 * From mediabunny's samples to frames: the chunker's cutter, and then the frame encoder. It takes
 * no MD5, since a muxer is given STREAMINFO with the first frame, and never again.
 */
export class PacketEncoder implements Core<AudioSample, FramePacket> {
  readonly #shape: Omit<AudioFormat, "bitsPerSample">;
  readonly #options: FlacCoderOptions;
  #stream: Stream | undefined;
  /** What came before the depth was settled. */
  readonly #held: Piece[] = [];
  #received = 0;
  #converted = 0;
  #encoded = 0;
  readonly #clipping = new Clipping();

  constructor(shape: Omit<AudioFormat, "bitsPerSample">, options: FlacCoderOptions) {
    this.#shape = shape;
    this.#options = options;
  }

  *push(sample: AudioSample): Generator<FramePacket> {
    const piece = this.#read(sample);
    this.#held.push(piece);
    if (!this.#stream) {
      const depth = this.#depthOf(piece);
      this.#received += sample.numberOfFrames;
      if (depth === undefined && this.#received < JUDGED_SAMPLES) return;
      this.#stream = this.#open(depth ?? 24);
    }
    yield* this.#encodeHeld(this.#stream);
  }

  *finish(): Generator<FramePacket> {
    const stream = this.#stream ??= this.#open(24);
    yield* this.#encodeHeld(stream);
    if (stream.cutter.rest.length > 0) yield* this.#encode(stream.cutter.rest, stream);
    this.#clipping.warn(this.#options.onWarning);
  }

  /** A track may change its sample format midway. Integers narrower than the stream are widened. */
  #read(sample: AudioSample): Piece {
    let sampleFormat = sample.format.replace("-planar", "") as SampleFormat;
    const depth = this.#stream?.format.bitsPerSample ?? (this.#held.length > 0 ? 24 : 0);
    if (8 * SAMPLE_FORMATS[sampleFormat].bytesPerSample < depth) sampleFormat = "s32";
    const options = { planeIndex: 0, format: sampleFormat }, size = sample.allocationSize(options);
    // `copyTo` takes each value through a float, which costs as much as encoding it. So the sample's
    // own bytes are used where they are found as expected, though mediabunny does not promise them.
    const own = (sample as { _data?: unknown })._data;
    if (sample.format === sampleFormat && own instanceof Uint8Array && own.length === size) {
      return { sampleFormat, bytes: own };
    }
    const bytes = new Uint8Array(size);
    sample.copyTo(bytes, options);
    return { sampleFormat, bytes };
  }

  /** The depth that the start of a track calls for, unless only more `s32` samples can tell. */
  #depthOf({ sampleFormat, bytes }: Piece): number | undefined {
    const { floatToBits = 24, s32Bits } = this.#options;
    if (sampleFormat === "f32") return this.#received > 0 ? 24 : floatToBits;
    if (sampleFormat !== "s32") return 8 * SAMPLE_FORMATS[sampleFormat].bytesPerSample;
    if (s32Bits !== undefined) return s32Bits;
    const end = Math.min(
      bytes.length,
      4 * this.#shape.channels * (JUDGED_SAMPLES - this.#received),
    );
    for (let at = 0; at < end; at += 4) if (bytes[at] !== 0) return 32;
  }

  #open(bitsPerSample: number): Stream {
    const format = { ...this.#shape, bitsPerSample };
    const coding = resolveCoding(this.#options, format, this.#options.onWarning);
    const { minBlockSize, maxBlockSize } = coding;
    const unknown = { minFrameSize: 0, maxFrameSize: 0, totalSamples: 0, md5: UNKNOWN_MD5 };
    return {
      format,
      encoder: new FrameEncoder(coding),
      cutter: new BlockCutter(coding.blockSize * sampleStride(format)),
      description: serializeMetadata([
        { type: "streaminfo", minBlockSize, maxBlockSize, ...format, ...unknown },
      ]),
    };
  }

  *#encodeHeld(stream: Stream): Generator<FramePacket> {
    const { format, cutter } = stream;
    for (const { sampleFormat, bytes } of this.#held.splice(0)) {
      const layout = layoutOfSamples(sampleFormat, format);
      const { pcm, badIndex } = toCanonical(bytes, layout, { clips: this.#clipping.floats });
      if (badIndex >= 0) {
        const sample = this.#converted + Math.floor(badIndex / format.channels);
        throw unfit(sample, { sampleFormat, depth: format.bitsPerSample });
      }
      this.#converted += pcm.length / sampleStride(format);
      for (const { run } of cutter.cut(pcm)) yield* this.#encode(run, stream);
    }
  }

  *#encode(pcm: Uint8Array, { encoder, description }: Stream): Generator<FramePacket> {
    const { bytes, frames } = encoder.encode({ pcm, firstSample: this.#encoded });
    let at = 0;
    for (const { byteLength, blockSize } of frames) {
      const packet = { bytes: bytes.subarray(at, at += byteLength), blockSize };
      const firstSample = this.#encoded;
      this.#encoded += blockSize;
      yield firstSample > 0 ? { ...packet, firstSample } : { ...packet, firstSample, description };
    }
  }
}

function unfit(
  sample: number,
  { sampleFormat, depth }: { sampleFormat: SampleFormat; depth: number },
): FlacError {
  if (sampleFormat === "f32") {
    return new FlacError("sample_out_of_range", `Sample ${sample} is not a number`, { sample });
  }
  const message = `Sample ${sample} does not fit the ${depth} bits that the track began with: ` +
    "to keep it exact, hand over s32 from the start, and set s32Bits to 32";
  return new FlacError("sample_out_of_range", message, { sample, option: "s32Bits" });
}
