/** Finds the samples in a source with the one reader, so that ranges cannot disagree with `encode`. */
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import { FlacError } from "../format/error.ts";
import { findAlignment } from "../formats/iff/find_alignment.ts";
import { mayLieLow } from "../formats/iff/format_chunk.ts";
import type { AudioDescription } from "../formats/input_format.ts";
import { type PcmLayout, strideOf } from "../pcm/pcm_layout.ts";
import { describeAudio, readStored } from "../reader/audio_reader.ts";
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
): Promise<LocatedAudio & { described: AudioDescription }> {
  // Samples that the reader neither holds in doubt nor moves pass as they lie in the source.
  const { validBits, onWarning } = options;
  const passing = { ...options, validBits: validBits === "all" ? "all" : "high" } as const;
  const { described, offset, length } = await survey(source, passing);
  const { stored: layout, hasChunks, alignmentUnsure } = described;
  const audio = {
    described,
    layout,
    offset,
    totalSamples: length / strideOf(layout),
    liesLow: false,
  };
  // Raw PCM lies as its format says, and floats fill their bytes whatever depth they are given.
  if (!hasChunks || layout.encoding === "float") return audio;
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

/** What the reader has found so far. */
interface Found {
  described: AudioDescription;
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
function believedAfter(at: number, { described, offset, length }: Found): number {
  if (length === 0) return 0;
  const stride = strideOf(described.stored),
    reach = Math.floor((at + READ_BYTES - offset) / stride);
  return Math.max(0, offset + Math.min(reach, described.totalSamples) * stride - at);
}

/** Runs the reader, and takes note in `found` of where its pieces lie. */
function* follow(
  input: ByteQueue,
  { options, found }: { options: EncodeOptions; found: Found },
): Parser {
  const events = readStored(input, options);
  found.described = yield* describeAudio(events, options);
  if (found.described.isCompressed) throw unrangeable("it is FLAC already", 0);
  if (found.described.sources) throw unrangeable("its channels must be put in another order", 0);
  for (const event of events as Parser<void, Uint8Array>) {
    if (!event) yield;
    else if (event.length > 0) {
      const offset = input.offsetOf(event);
      if (offset === undefined) {
        throw unrangeable("its audio comes before the chunk that describes it", input.position);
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
