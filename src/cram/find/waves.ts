/** The audio of WAV and AIFF files, and of DLS banks, whose pool is a list of WAVs. */
import { readSize64 } from "../../formats/iff/dialect.ts";
import { FORMAT_CHUNK_LENGTH, readFormatChunk } from "../../formats/iff/format_chunk.ts";
import { sampleStride, sampleWidth } from "../../format/audio_format.ts";
import { FlacError } from "../../format/error.ts";
import { viewOf } from "../../streams/bytes.ts";
import type { CramAudioFormat, CramAudioSpan } from "../span.ts";
import type { Chunk, ChunkFile, Extent } from "./chunks.ts";

export async function findInDls(file: ChunkFile, body: Extent): Promise<CramAudioSpan[]> {
  const [pool] = await file.find(body, "wvpl"), spans = [];
  for await (const wave of pool ? file.chunks(pool) : []) {
    if (wave.id === "wave") spans.push(...await findInSoundFile(file, wave));
  }
  return spans;
}

export async function findInSoundFile(file: ChunkFile, body: Extent): Promise<CramAudioSpan[]> {
  const [description, audio] = await file.find(body, file.dialect.formatId, file.dialect.audioId);
  const format = description && await readFormat(file, description);
  if (!format || !audio) return [];
  const { start, end } = await samplesIn(file, { audio, body });
  const sampleCount = Math.floor((end - start) / sampleStride(format));
  return sampleCount > 0 ? [{ type: "audio", format, sampleCount, offset: start }] : [];
}

/** Samples are taken at their whole width, so that no bit of padding needs to be zero. */
async function readFormat(file: ChunkFile, chunk: Chunk): Promise<CramAudioFormat | undefined> {
  const bytes = await file.read(chunk, FORMAT_CHUNK_LENGTH);
  try {
    const { format } = readFormatChunk(bytes, { dialect: file.dialect, offset: chunk.start });
    const { sampleRate, channels, encoding = "signed", endian } = format;
    if (encoding !== "signed" && encoding !== "unsigned") return undefined;
    const bitsPerSample = 8 * (format.bytesPerSample ?? sampleWidth(format));
    return { sampleRate, channels, bitsPerSample, encoding, endian };
  } catch (error) {
    if (!(error instanceof FlacError)) throw error;
  }
}

async function samplesIn(
  file: ChunkFile,
  { audio, body }: Record<"audio" | "body", Extent>,
): Promise<Extent> {
  let { start, end } = audio;
  if (file.dialect.name === "RF64") {
    const [sizes] = await file.find(body, "ds64"), bytes = sizes && await file.read(sizes, 16);
    if (bytes?.length === 16) end = Math.min(start + (readSize64(bytes, 8) || Infinity), body.end);
  }
  // A writer to a pipe leaves a size of 0, or one that the audio outgrows. No chunk follows then.
  const isOpen = end === start || end - start >= 0x7fff0000;
  if (isOpen && (await file.chunks({ start: end, end: body.end }).next()).done) end = body.end;
  if (file.dialect.audioId === "SSND" && end - start >= 8) {
    start += 8 + viewOf(await file.read({ start, end }, 4)).getUint32(0);
  }
  return { start, end };
}
