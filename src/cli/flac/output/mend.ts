/** Makes a whole file of an output that broke off. It works in place, since the disk is full. */
import fs, { type FileHandle } from "node:fs/promises";
import { readFlac } from "../../../decode/read_flac.ts";
import { FlacError } from "../../../format/error.ts";
import { FLAC_MARKER, type StreamInfo } from "../../../format/stream_info.ts";
import { fileStream } from "../../../fs/file_stream.ts";
import { hasCode } from "../../../fs/paths.ts";
import { Md5 } from "../../../kernel/md5.ts";
import { BLOCK_HEADER_BYTES } from "../../../metadata/blocks/block.ts";
import { parseBlock, writeBody } from "../../../metadata/blocks/block_bytes.ts";
import { STREAM_INFO_BYTES, type StreamInfoBlock } from "../../../metadata/blocks/stream_info.ts";
import { pageChecksum } from "../../../ogg/checksum.ts";
import { STREAM_INFO_AT } from "../../../ogg/mapping.ts";
import { LAST_PAGE, type Page, PAGE_HEADER_LENGTH, peekPage } from "../../../ogg/page.ts";
import type { ByteQueue, Parser } from "../../../streams/byte_queue.ts";
import { spells, viewOf } from "../../../streams/bytes.ts";
import { parseStart } from "../../../streams/parse_start.ts";

/**
 * Cuts a file of our own after its last whole frame, and states its length and MD5. It tells whether
 * the file may hold any audio. One that cannot be mended stays as it is, for `-F` to read.
 */
export async function mend(path: string): Promise<boolean> {
  let file: FileHandle | undefined;
  try {
    file = await fs.open(path, "r+");
    const head = new Uint8Array(OGG_BLOCK_AT + BLOCK_BYTES);
    if ((await file.read(head, 0, head.length, 0)).bytesRead < head.length) return false;
    // The length that the input declared would stop the reading short, if it was too little.
    await restate(file, { head, totals: { totalSamples: 0 } });
    const { end, ...totals } = await parseStart(fileStream(file), wholeFrames);
    if (totals.totalSamples === 0) return false;
    if (spells(head, FLAC_MARKER)) await file.truncate(end);
    else await endOgg(file, totals.totalSamples);
    await restate(file, { head, totals });
    await file.sync();
  } catch (error) {
    return !hasCode(error, "ENOENT");
  } finally {
    await file?.close().catch(() => {});
  }
  return true;
}

const BLOCK_BYTES = BLOCK_HEADER_BYTES + STREAM_INFO_BYTES;
/** STREAMINFO ends the first page, whose packet is one segment. */
const OGG_BLOCK_AT = PAGE_HEADER_LENGTH + 1 + STREAM_INFO_AT;

async function restate(
  file: FileHandle,
  { head, totals }: { head: Uint8Array; totals: Partial<StreamInfo> },
): Promise<void> {
  const isOgg = !spells(head, FLAC_MARKER), at = isOgg ? OGG_BLOCK_AT : FLAC_MARKER.length;
  const info = parseBlock(head.slice(at, at + BLOCK_BYTES)) as StreamInfoBlock;
  head.set(writeBody({ ...info, ...totals }), at + BLOCK_HEADER_BYTES);
  await file.write(isOgg ? resealed(head) : head, 0, at + BLOCK_BYTES, 0);
}

function* wholeFrames(
  input: ByteQueue,
): Parser<Pick<StreamInfo, "totalSamples" | "md5"> & { end: number }> {
  const md5 = new Md5();
  let totalSamples = 0, end = 0;
  try {
    for (const event of readFlac(input, {})) {
      if (event === undefined) yield;
      else if (event.type === "frame") {
        md5.update(event.pcm);
        totalSamples += event.format.blockSize;
        end = event.offset + event.bytes.length;
      }
    }
  } catch (error) {
    // Good frames may follow any other damage.
    if (!(error instanceof FlacError) || error.code !== "truncated") throw error;
  }
  return { totalSamples, md5: md5.digest(), end };
}

/** Makes the page that ends with sample `total` the last. We give each frame pages of its own. */
async function endOgg(file: FileHandle, total: number): Promise<void> {
  const last = await parseStart(fileStream(file), function* (input: ByteQueue): Parser<Page> {
    for (;;) {
      const page = yield* peekPage(input);
      if (typeof page === "string") throw new FlacError(page, "No page ends the last frame");
      if (viewOf(page.bytes).getBigInt64(6, true) === BigInt(total)) return page;
      yield* input.skip(page.length);
    }
  });
  const bytes = last.bytes.slice();
  bytes[5] |= LAST_PAGE;
  await file.truncate(last.offset + last.length);
  await file.write(resealed(bytes), 0, bytes.length, last.offset);
}

function resealed(page: Uint8Array): Uint8Array {
  viewOf(page).setUint32(22, pageChecksum(page), true);
  return page;
}
