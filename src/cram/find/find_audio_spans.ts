import { dialectOf } from "../../formats/iff/dialect.ts";
import { concat, fromLatin1, toLatin1 } from "../../streams/bytes.ts";
import type { LocalSource } from "../../streams/seekable_source.ts";
import { type Input, openInput } from "../input.ts";
import type { CramAudioSpan } from "../span.ts";
import { ChunkFile } from "./chunks.ts";
import { findInSoundFont } from "./sound_font.ts";
import { findInDls, findInSoundFile } from "./waves.ts";

/**
 * Finds the audio in a SoundFont 2, DLS, WAV, RF64, Wave64 or AIFF file, by its content. It gives
 * none for other files, and for what it cannot parse; it fails only if the source does.
 *
 * @example
 * ```ts
 * import { decode, encode } from "@flacstream/flacstream";
 * import { findAudioSpans } from "@flacstream/flacstream/cram";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const wav = decode(encode(new Uint8Array(16000), { format }));
 * const [{ offset, sampleCount }] = await findAudioSpans(wav); // 44, 8000
 * ```
 */
export async function findAudioSpans(source: LocalSource): Promise<CramAudioSpan[]> {
  return await findIn(await openInput(source));
}

export async function findIn(input: Input): Promise<CramAudioSpan[]> {
  const head = await input.read(0, Math.min(input.size, 12)), form = fromLatin1(head.subarray(8));
  const findInBank = form === "sfbk" ? findInSoundFont : form === "DLS " ? findInDls : undefined;
  // The banks are RIFF files, as WAV is.
  const dialect = dialectOf(findInBank ? concat([head.subarray(0, 8), toLatin1("WAVE")]) : head);
  if (!dialect) return [];
  // The size in a file's header is wrong too often to be of use.
  const body = { start: dialect.fileHeaderLength, end: input.size };
  return await (findInBank ?? findInSoundFile)(new ChunkFile(input, dialect), body);
}
