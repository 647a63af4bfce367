/** Apple's Core Audio Format: eight bytes, and then chunks, each with a name and a 64-bit size. */
import { FlacError, unreadableCodec } from "../format/error.ts";
import { warnIgnored } from "../format/warning.ts";
import type { PcmFormat } from "../pcm/pcm_format.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { fromLatin1, spells, viewOf } from "../streams/bytes.ts";
import { MAX_LAYOUT_BYTES, speakersOfLayout } from "./core_audio_layout.ts";
import type { FormatEvent, FormatOptions, InputFormat } from "./input_format.ts";
import {
  checkStatedFormat,
  passToHeader,
  readStatedAudio,
  secondFile,
  type Signature,
} from "./stated_audio.ts";
import { TagChunks } from "./tags/tag_chunks.ts";

const SIGNATURE: Signature = { magic: "caff", header: /^caff.{4}desc/s };

export const CAF: InputFormat = {
  name: "Core Audio (CAF)",
  extensions: ["caf"],
  recognises: (head) => spells(head, SIGNATURE.magic),
  read: readCaf,
  *scanTags(input: ByteQueue, tags: TagChunks): Parser {
    yield* walk(input, (id, size) => tags.offer(input, { id: `CAF ${id}`, size }));
  },
};

const MAX_REPEAT_BYTES = 1 << 16;
/** Padding, and what can be worked out from the samples. */
const WITHOUT_LOSS = /free|peak|ovvw|pakt|kuki/;

/** Whether `bytes` start with a printable name, and a size under 2⁴⁰ or of -1, which is unknown. */
function startsChunk(bytes: Uint8Array): boolean {
  return /^[ -~]{4}(\0{3}.{5}|\xff{8})/s.test(fromLatin1(bytes.subarray(0, 12)));
}

/** Lets `visit` read as much of each chunk as it likes. Gives false if the last is cut short. */
function* walk<Event>(
  input: ByteQueue,
  visit: (id: string, size: number) => Parser<void, Event>,
): Parser<boolean, Event> {
  yield* input.skip(8);
  while ((yield* input.fill(12)) && startsChunk(input.bytes)) {
    const header = input.take(12), size = Number(viewOf(header).getBigUint64(4));
    const end = input.position + size;
    yield* visit(fromLatin1(header.subarray(0, 4)), size);
    if (!(yield* input.skip(end - input.position))) return false;
  }
  return true;
}

function* readCaf(input: ByteQueue, options: FormatOptions): Parser<void, FormatEvent> {
  const { tagChunks = new TagChunks(options), onWarning } = options, start = input.position;
  let format: PcmFormat | undefined, layout: Uint8Array | undefined, audioEnd = 0;
  const isWhole = yield* walk(input, function* (id, size): Parser<void, FormatEvent> {
    const offset = input.position;
    if (id === "desc" && !format) {
      format = readDescription(yield* input.read(32, "the CAF header"), { offset, onWarning });
    } else if (id === "chan" && !audioEnd) {
      layout = yield* input.read(Math.min(size, MAX_LAYOUT_BYTES), "the CAF header");
    } else if (id === "info" && (!audioEnd || options.tagChunks)) {
      yield* tagChunks.offer(input, { id: "CAF info", size });
    } else if (id === "data" && format && !audioEnd) {
      yield* input.read(4, "the CAF header"); // A count of edits.
      const repeat = size === 4 ? yield* skipRepeat(input, input.position - start) : 0;
      yield* readStatedAudio(input, {
        ...layout && speakersOfLayout(layout, { ...format, container: "CAF" }),
        format,
        size: Math.max(0, size - 4),
        findEnd: repeat ? (stride) => toLastRepeat(input, { stride, length: repeat }) : undefined,
        metadata: tagChunks.blocks(),
        signature: SIGNATURE,
        isOver: (next) => repeat > 0 ? next.length > 0 : endsAudio(next) || isPadding(next, size),
      }, options);
      yield* input.skip(repeat ? Infinity : Number(isPadding(input.bytes, size)));
      audioEnd = input.position;
    } else if (!WITHOUT_LOSS.test(id)) {
      const message = `Left out the CAF chunk "${id}" at byte ${offset}`;
      onWarning?.({ code: "metadata_dropped", message });
    }
  });

  const offset = input.position;
  if (!audioEnd && input.length < 12) throw input.truncated("the CAF header");
  if (!audioEnd) {
    throw new FlacError("malformed", `The CAF file has no chunk at byte ${offset}`, { offset });
  }
  if (CAF.recognises(input.bytes)) throw secondFile(offset);
  yield* input.skip(Infinity);
  const from = isWhole ? offset : audioEnd;
  warnIgnored(onWarning, { count: input.position - from, offset: from, why: "no whole chunk" });
}

function endsAudio(next: Uint8Array): boolean {
  return startsChunk(next) || CAF.recognises(next);
}

/** libsndfile, and so sox, puts a zero after audio of an odd size, though CAF has no padding. */
function isPadding(next: Uint8Array, size: number): boolean {
  return size % 2 === 1 && next[0] === 0 && (next.length === 1 || endsAudio(next.subarray(1)));
}

/**
 * In a pipe, libsndfile writes the header twice with no audio stated, and once more after
 * the audio. Passes over the second, and gives its `length`; or 0, if there is none.
 */
function* skipRepeat(input: ByteQueue, length: number): Parser<number> {
  const isRepeat = length <= MAX_REPEAT_BYTES && (yield* input.fill(4)) &&
    CAF.recognises(input.bytes) && (yield* input.fill(length)) &&
    spells(input.bytes, "data\0\0\0\0\0\0\0\x04", length - 16);
  return isRepeat ? input.take(length).length : 0;
}

/** Goes on to the last header, whose size tells whether the audio is padded. */
function* toLastRepeat(
  input: ByteQueue,
  { stride, length }: { stride: number; length: number },
): Parser<number, Uint8Array> {
  const span = { stride, end: Infinity, signature: SIGNATURE, padding: 1 };
  const offset = yield* passToHeader(input, span);
  if (offset === undefined) return Infinity;
  const end = offset - input.position + length;
  if (yield* input.fill(end + 1)) throw secondFile(offset + length);
  return Math.max(input.position, offset - (input.bytes[end - 5] & 1));
}

const ENCODINGS: Record<string, PcmFormat["encoding"]> = {
  lpcm: "signed",
  ulaw: "mulaw",
  alaw: "alaw",
};
const IS_FLOAT = 1, IS_LITTLE_ENDIAN = 2;

/**
 * Reads the body of a `desc` chunk.
 *
 * | Byte | Field                    | Byte | Field               |
 * | ---- | ------------------------ | ---- | ------------------- |
 * | 0    | sample rate, as a double | 20   | samples in a packet |
 * | 8    | codec                    | 24   | channels            |
 * | 12   | flags                    | 28   | bits a sample       |
 * | 16   | bytes in a packet        |      |                     |
 */
function readDescription(
  body: Uint8Array,
  { offset, onWarning }: Pick<FormatOptions, "onWarning"> & { offset: number },
): PcmFormat {
  const view = viewOf(body), codec = fromLatin1(body.subarray(8, 12)), encoding = ENCODINGS[codec];
  if (!encoding) throw unreadableCodec(`${JSON.stringify(codec)} in a CAF file`, offset);
  const exactRate = view.getFloat64(0), flags = view.getUint32(12), channels = view.getUint32(24);
  const format: PcmFormat = {
    sampleRate: Math.round(exactRate),
    channels,
    bitsPerSample: encoding === "signed" ? view.getUint32(28) : 8,
    encoding: encoding === "signed" && flags & IS_FLOAT ? "float" : encoding,
    endian: flags & IS_LITTLE_ENDIAN ? "little" : "big",
    bytesPerSample: view.getUint32(16) / channels,
    align: "high",
  };
  checkStatedFormat(format, { name: "CAF", offset });
  if (format.sampleRate !== exactRate) {
    const message = `The CAF header gives a sample rate of ${exactRate} Hz, which FLAC cannot ` +
      `hold: using ${format.sampleRate}`;
    onWarning?.({ code: "header_repaired", message });
  }
  return format;
}
