/**
 * Sun and NeXT audio. The header is six big-endian words, and then a text up to the samples.
 *
 * | Byte | Field                          | Byte | Field       |
 * | ---- | ------------------------------ | ---- | ----------- |
 * | 0    | `.snd`                         | 12   | encoding    |
 * | 4    | offset of the samples          | 16   | sample rate |
 * | 8    | their size, or all ones if not | 20   | channels    |
 */
import { FlacError, unreadableCodec } from "../format/error.ts";
import type { PcmFormat } from "../pcm/pcm_format.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells, viewOf } from "../streams/bytes.ts";
import type { FormatEvent, FormatOptions, InputFormat } from "./input_format.ts";
import { checkStatedFormat, readStatedAudio, secondFile, type Signature } from "./stated_audio.ts";
import { TagChunks } from "./tags/tag_chunks.ts";

const HEADER_BYTES = 24;

const ENCODINGS: Record<number, [encoding: PcmFormat["encoding"], bitsPerSample: number]> = {
  1: ["mulaw", 8],
  2: ["signed", 8],
  3: ["signed", 16],
  4: ["signed", 24],
  5: ["signed", 32],
  6: ["float", 32],
  7: ["float", 64],
  27: ["alaw", 8],
};

/** The offset, the encoding and the count of channels are all small. */
const SIGNATURE: Signature = { magic: ".snd", header: /^\.snd\0.{7}\0{3}[^\0]\0.{3}\0{3}[^\0]/s };

export const AU: InputFormat = {
  name: "Sun audio (AU)",
  extensions: ["au", "snd"],
  recognises: (head) => spells(head, SIGNATURE.magic),
  read: readAu,
};

function* readAu(input: ByteQueue, options: FormatOptions): Parser<void, FormatEvent> {
  const offset = input.position, header = viewOf(yield* input.read(HEADER_BYTES, "the AU header"));
  const [start, size, code, sampleRate, channels] = [4, 8, 12, 16, 20].map((at) =>
    header.getUint32(at)
  );
  if (!ENCODINGS[code]) throw unreadableCodec(`encoding ${code} in an AU file`, offset);
  if (start < HEADER_BYTES) {
    throw new FlacError("malformed", `The AU header puts its audio at byte ${start}`, { offset });
  }
  const [encoding, bitsPerSample] = ENCODINGS[code];
  const format: PcmFormat = { sampleRate, channels, bitsPerSample, encoding, endian: "big" };
  checkStatedFormat(format, { name: "AU", offset });

  const { tagChunks = new TagChunks(options) } = options;
  yield* tagChunks.offer(input, { id: "AU text", size: start - HEADER_BYTES });
  if (!(yield* input.skip(start - HEADER_BYTES))) throw input.truncated("the AU header");
  const metadata = tagChunks.blocks();
  const audio = { format, size, metadata, signature: SIGNATURE, isOver: AU.recognises };
  yield* readStatedAudio(input, audio, options);
  if (input.length > 0) throw secondFile(input.position);
}
