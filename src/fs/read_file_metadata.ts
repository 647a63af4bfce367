import type { readFlac } from "../decode/read_flac.ts";
import { checkOptions } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import { FLAC_MARKER } from "../format/stream_info.ts";
import { skipLeader } from "../metadata/id3v2.ts";
import { type FlacMetadata, parseHead } from "../metadata/parse_metadata.ts";
import { parseStart } from "../streams/parse_start.ts";
import { READ_METADATA_CHECKS, type ReadMetadataOptions } from "../metadata/read_metadata.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import { type Files, nodeFiles } from "./files.ts";
import { pathOf } from "./paths.ts";
import { lendingStream, readChunk } from "./read_ahead.ts";

/** A file's metadata. It has no `audioOffset`, since the frames of an Ogg file are not in one run. */
export type FileMetadata = Omit<FlacMetadata, "audioOffset">;

/**
 * Reads the metadata of a FLAC or Ogg FLAC file, and none of its audio.
 *
 * @example
 * ```ts
 * import { getTags } from "@flacstream/flacstream";
 * import { readFileMetadata } from "@flacstream/flacstream/fs";
 *
 * async function titleOf(path: string) {
 *   return getTags((await readFileMetadata(path)).metadata).TITLE?.[0];
 * }
 * ```
 */
export async function readFileMetadata(
  path: string | URL,
  options: ReadMetadataOptions = {},
): Promise<FileMetadata> {
  checkOptions(options, READ_METADATA_CHECKS);
  return await readMetadataThrough(pathOf(path), { ...options, files: nodeFiles });
}

const CHUNK_BYTES = 1 << 16;

/** `readFileMetadata` by way of `files`. */
export async function readMetadataThrough(
  path: string,
  { files, ...options }: ReadMetadataOptions & { files: Files },
): Promise<FileMetadata> {
  options.signal?.throwIfAborted();
  const file = await files.open(path, "r");
  try {
    const next = (): Promise<Uint8Array | undefined> =>
      readChunk(file, { name: path, buffer: new Uint8Array(CHUNK_BYTES) });
    const first = [await next()];
    // Ogg is read by the decoder, whose kernel takes longer to load than all else here.
    const decoder = first[0] && spells(first[0], FLAC_MARKER)
      ? undefined
      : await import("../decode/read_flac.ts");
    const source = lendingStream(async () => first.pop() ?? await next());
    return await parseStart(source, (input) => parse(input, options, decoder?.readFlac), options);
  } finally {
    await file.close().catch(() => {});
  }
}

function* parse(
  input: ByteQueue,
  { limits, onWarning }: ReadMetadataOptions,
  readOgg: typeof readFlac | undefined,
): Parser<FileMetadata> {
  yield* skipLeader(input);
  if (!readOgg || !(yield* input.fill(4)) || !spells(input.bytes, "OggS")) {
    const { streamInfo, metadata } = yield* parseHead(input, { limits, onWarning });
    return { streamInfo, metadata };
  }
  for (const event of readOgg(input, { limits, onWarning })) {
    if (event === undefined) yield;
    else if (event.type === "start" && event.info.streamInfo) {
      return { streamInfo: event.info.streamInfo, metadata: event.info.metadata };
    }
  }
  throw new FlacError("malformed", "The Ogg stream has no FLAC metadata");
}
