/** Rewrites the frames of a cut stream, so that they count from 0 and the last one is whole. */
import { BitVec } from "../bits/bit_vec.ts";
import type { Frame } from "../decode/flac_event.ts";
import { readFrame } from "../decode/read_frame.ts";
import type { AudioFormat } from "../format/audio_format.ts";
import type { Limits } from "../format/limits.ts";
import { passSamples } from "../formats/input_format.ts";
import { packCoding } from "../kernel/coding_struct.ts";
import { FrameDecoder } from "../kernel/frame_decoder.ts";
import { wrapFrame } from "../kernel/wrap_frame.ts";
import type { Renumberer } from "../ogg/renumber_pages.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { concat } from "../streams/bytes.ts";
import { ParserCore } from "../streams/core.ts";
import { sourceChanged } from "../streams/seekable_source.ts";

/** What a scan has found of the frames. */
interface Cut {
  format: AudioFormat;
  limits?: Limits;
  /** The number in the header of the first. */
  firstNumber: number;
  /** Where they start, and where the last whole one ends. */
  start: number;
  end: number;
  /** Whether a part of a frame follows them. Anything else, such as a tag, is kept. */
  endsInFrame: boolean;
}

/** The bytes of a frame with its number lowered `by` so much. Its subframes stay as they are. */
export function renumbered({ bytes, format: header }: Frame, by: number): Uint8Array {
  if (by === 0) return bytes;
  // To the kernel, block sizes are variable when their bounds differ.
  const { blockSize } = header, minBlockSize = blockSize + Number(header.variableBlockSize);
  return wrapFrame(BitVec.fromBytes(bytes.subarray(header.byteLength, -2)), {
    ...header,
    coding: packCoding({ ...header, minBlockSize, maxBlockSize: blockSize }),
    codedNumber: header.codedNumber - by,
  });
}

/** Takes the input from its first frame on. */
export function frameRenumberer(cut: Cut): Renumberer {
  const core = new ParserCore<Uint8Array>((input) => carry(input, cut), cut.start);
  return (chunk) => concat(Array.from(chunk ? core.push(chunk) : core.finish(), (b) => b.slice()));
}

function* carry(input: ByteQueue, cut: Cut): Parser<void, Uint8Array> {
  const { format, limits, firstNumber, end } = cut, decoder = new FrameDecoder();
  // Only decoding tells where a frame ends.
  while (firstNumber > 0 && input.position < end) {
    const frame = yield* readFrame(input, { decoder, format, limits });
    if (frame.type !== "frame") throw sourceChanged("file", input.position);
    yield renumbered(frame, firstNumber);
    input.take(frame.bytes.length);
  }
  yield* passSamples(input, { stride: 1, end: cut.endsInFrame ? end : Infinity });
}
