/** A file as foreign metadata keeps it, and the hole that its audio leaves. */
import { FlacError } from "../../format/error.ts";
import type { MetadataBlock } from "../../metadata/blocks/block.ts";
import { layoutOf } from "../../pcm/pcm_format.ts";
import { type PcmLayout, strideOf } from "../../pcm/pcm_layout.ts";
import { spells, viewOf } from "../../streams/bytes.ts";
import {
  audioSize,
  type Dialect,
  dialectOf,
  paddingAfter,
  readChunkHeader,
  readSize64,
} from "./dialect.ts";
import { fillingOf, readFormatChunk } from "./format_chunk.ts";

/** The ids of the APPLICATION blocks in which `flac` keeps the chunks of each dialect. */
export const FOREIGN_IDS: Readonly<Record<Dialect["name"], string>> = {
  "WAV": "riff",
  "RF64": "riff",
  "Wave64": "w64 ",
  "AIFF": "aiff",
  "AIFF-C": "aiff",
};

/** A file without its audio, as foreign metadata holds it. */
export interface StoredFile {
  dialect: Dialect;
  /** The file header and each chunk, in order. Of the audio chunk there is only its header. */
  parts: Uint8Array[];
  /** The index in `parts` of the audio chunk. */
  audioAt: number;
  /** The format chunk, header included. */
  formatChunk: Uint8Array;
}

/** The file that `blocks` keep as foreign metadata, if they keep one. */
export function storedFile(blocks: readonly MetadataBlock[]): StoredFile | undefined {
  const ids = Object.values(FOREIGN_IDS);
  const foreign = blocks.flatMap((block) =>
    block.type === "application" && ids.includes(block.id) ? [block] : []
  );
  if (foreign.length === 0) return undefined;
  const parts = foreign.filter(({ id }) => id === foreign[0].id).map(({ data }) => data);
  const dialect = dialectOf(parts[0]);
  if (!dialect) throw damaged("file header");
  const audioAt = parts.findIndex((part) => spells(part, dialect.audioId));
  const formatChunk = parts.find((part) => spells(part, dialect.formatId));
  if (!formatChunk) throw damaged("format chunk");
  const leastLength = dialect.chunkHeaderLength + (dialect.audioId === "SSND" ? 8 : 0);
  if (audioAt < 0 || parts[audioAt].length < leastLength) throw damaged("audio chunk header");
  return { dialect, parts, audioAt, formatChunk };
}

function damaged(missing: string): FlacError {
  return new FlacError("malformed", `Cannot use the foreign metadata: it has no ${missing}`);
}

/** The hole that the audio leaves in a stored file. */
interface StoredAudio {
  layout: PcmLayout;
  samples: number;
  /** The bytes of the samples. */
  size: number;
  /** The zeros between the samples and the next chunk. */
  padding: number;
}

/** Works out from a stored file's headers what its audio must be. */
export function storedAudio({ dialect, parts, audioAt, formatChunk }: StoredFile): StoredAudio {
  const { chunkHeaderLength } = dialect;
  const lengthOf = (some: Uint8Array[]): number => some.reduce((sum, part) => sum + part.length, 0);
  const offset = lengthOf(parts.slice(0, parts.indexOf(formatChunk))) + chunkHeaderLength;
  const body = formatChunk.subarray(chunkHeaderLength);
  const { format, sampleCount, alignmentUnsure } = readFormatChunk(body, { dialect, offset });
  if (![undefined, "signed", "unsigned"].includes(format.encoding) || alignmentUnsure) {
    const kind = alignmentUnsure ? "loosely described" : format.encoding;
    const message = `Foreign metadata cannot restore a file of ${kind} samples: do without it`;
    throw new FlacError("unsupported", message, { offset });
  }
  const layout = layoutOf(format);
  const stride = strideOf(layout);

  let fileSize = readChunkHeader(parts[0], dialect)?.size ?? 0;
  let chunkSize = readChunkHeader(parts[audioAt], dialect)!.size;
  const ds64 = parts.find((part) => spells(part, "ds64") && part.length >= 24);
  if (ds64) fileSize = readSize64(ds64, 8);
  if (ds64) chunkSize = audioSize(chunkSize, readSize64(ds64, 16));
  const room = Math.max(0, chunkSize - (parts[audioAt].length - chunkHeaderLength));

  const blockSize = dialect.audioId === "SSND" ? viewOf(parts[audioAt]).getUint32(12) : 0;
  const excess = sampleCount ? room - sampleCount * stride : 0;
  const samples = Math.floor((room - fillingOf(excess, blockSize)) / stride);
  const size = samples * stride;

  // Some writers leave out the padding, and then the file's size says so.
  const unpadded = chunkHeaderLength + fileSize === lengthOf(parts) + room;
  const padding = room - size + (unpadded ? 0 : paddingAfter(chunkSize, dialect));
  return { layout, samples, size, padding };
}
