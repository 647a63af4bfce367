/** Finds the samples in a source with the encoder's own reader, so that the two cannot disagree. */
import type { AudioHeader } from "../formats/input_format.ts";
import { findAlignment } from "../formats/iff/find_alignment.ts";
import { mayLieLow } from "../formats/iff/format_chunk.ts";
import { readAudio } from "../reader/encoder_input.ts";
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import { FlacError } from "../format/error.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { ParserCore } from "../streams/core.ts";
import { HEAD_BYTES, type OpenSource, READ_BYTES } from "./source.ts";

/** One unbroken stretch of samples. */
export interface LocatedAudio {
  layout: PcmLayout;
  offset: number;
  totalSamples: number;
  /** Whether the samples lie low in their bytes, and must be raised to be as `layout` has them. */
  liesLow: boolean;
}

/** Throws for a source whose audio is not one stretch. */
export async function locateAudio(
  source: OpenSource,
  options: EncodeOptions,
): Promise<LocatedAudio> {
  // Samples that the reader neither holds in doubt nor moves pass as they lie in the source.
  const { validBits, onWarning } = options;
  const passing = { ...options, validBits: validBits === "all" ? "all" : "high" } as const;
  const { header: { layout, alignmentUnsure }, offset, length } = await survey(source, passing);
  const audio = { layout, offset, totalSamples: length / strideOf(layout), liesLow: false };
  // Raw PCM lies as its format says, and floats fill their bytes whatever depth they are given.
  if (alignmentUnsure === undefined || layout.encoding === "float") return audio;
  if (validBits === "low") {
    return mayLieLow(layout)
      ? { ...audio, liesLow: true }
      : { ...audio, layout: { ...layout, align: "low" } };
  }
  if (validBits) return audio;
  // The verdict is reached once and from the start, since a range by itself may suggest another.
  const align = await findAlignment(
    { size: source.size, read: (at, count) => source.read(at, at + count) },
    { layout, start: offset, end: offset + length, isStated: !alignmentUnsure, onWarning },
  );
  return { ...audio, liesLow: align === "low" };
}

/** The bytes of one sample of all channels, in the source. */
export function strideOf({ bytesPerSample, channels }: PcmLayout): number {
  return bytesPerSample * channels;
}

/** What the reader has found so far. */
interface Found {
  header: AudioHeader;
  offset: number;
  /** In bytes. */
  length: number;
}

/**
 * The reader does not look into audio whose length it believes, so there it is shown silence in
 * place of the source, and only the two ends are read. Other audio is searched for its end.
 */
async function survey(source: OpenSource, options: EncodeOptions): Promise<Found> {
  const found = { offset: 0, length: 0 } as Found;
  const core = new ParserCore((input) => follow(input, { options, found }));
  const silence = new Uint8Array(READ_BYTES);
  for (let at = 0, step = HEAD_BYTES; at < source.size;) {
    let bytes: Uint8Array = silence.subarray(
      0,
      Math.min(believedAfter(at, found), source.size - at),
    );
    if (bytes.length === 0) {
      bytes = await source.read(at, Math.min(at + step, source.size));
      step = Math.min(4 * step, READ_BYTES);
    }
    for (const _ of core.push(bytes));
    at += bytes.length;
  }
  for (const _ of core.finish());
  return found;
}

/** Believed audio from `at`, up to a read's worth. It ends between samples, which saves a copy. */
function believedAfter(at: number, { header, offset, length }: Found): number {
  if (length === 0) return 0;
  const stride = strideOf(header.layout), reach = Math.floor((at + READ_BYTES - offset) / stride);
  return Math.max(0, offset + Math.min(reach, header.totalSamples ?? 0) * stride - at);
}

/** Runs the reader, and takes note in `found` of where its pieces lie. */
function* follow(
  input: ByteQueue,
  { options, found }: { options: EncodeOptions; found: Found },
): Parser {
  for (const event of readAudio(input, options)) {
    if (!event) yield;
    else if ("layout" in event) {
      if (event.metadata) throw unrangeable("it is FLAC already", 0);
      found.header = event;
    } else if (event.length > 0) {
      const { bytes, position } = input, offset = position - event.length;
      // Only a piece that has just left the queue is known to lie right before its position.
      if (event.buffer !== bytes.buffer || event.byteOffset + event.length !== bytes.byteOffset) {
        throw unrangeable("its audio comes before the chunk that describes it", position);
      }
      if (found.length === 0) found.offset = offset;
      if (offset !== found.offset + found.length) {
        throw unrangeable(`more audio starts at byte ${offset}, as when files are joined`, offset);
      }
      found.length += event.length;
    }
  }
}

function unrangeable(reason: string, offset: number): FlacError {
  const message = `The input cannot be encoded in ranges, since ${reason}: encode it in one piece`;
  return new FlacError("unsupported", message, { offset });
}
