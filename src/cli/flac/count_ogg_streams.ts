import { CAPTURE_PATTERN, FIRST_PAGE, PAGE_HEADER_LENGTH } from "../../container/ogg/page.ts";
import { fileStream } from "../../fs/file_stream.ts";
import { skipLeader } from "../../metadata/id3v2.ts";
import { parseStart } from "../../streams/parse_start.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { spells } from "../../streams/bytes.ts";
import type { Job } from "./job.ts";

/**
 * Whether an Ogg input is one stream or several, which its start does not tell. That cannot be
 * known of a pipe, nor of a file whose pages break off.
 */
export async function countOggStreams(job: Job): Promise<"one" | "several" | "unknown"> {
  const { path } = job.input.origin;
  const count = path === undefined ? "unknown" : await parseStart(fileStream(path), walkPages);
  if (count !== "one") job.lose("it may hold more than one Ogg stream");
  return count;
}

function* walkPages(input: ByteQueue): Parser<"one" | "several" | "unknown"> {
  yield* skipLeader(input);
  for (let streams = 0; yield* input.fill(1);) {
    const hasHeader = yield* input.fill(PAGE_HEADER_LENGTH);
    if (!hasHeader || !spells(input.bytes, CAPTURE_PATTERN)) return "unknown";
    const header = input.take(PAGE_HEADER_LENGTH), segments = header[PAGE_HEADER_LENGTH - 1];
    if (header[5] & FIRST_PAGE && ++streams > 1) return "several";
    yield* input.fill(segments);
    yield* input.skip(input.take(segments).reduce((sum, size) => sum + size, 0));
  }
  return "one";
}
