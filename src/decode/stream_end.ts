/** Finds where a stream stops in a file that goes on after it, without decoding all of it. */
import { MAX_BITS_PER_SAMPLE, MAX_BLOCK_SIZE, MAX_CHANNELS } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import type { StreamInfo } from "../format/stream_info.ts";
import { CAPTURE_PATTERN, LARGEST_PAGE } from "../ogg/page.ts";
import { readPages } from "../ogg/read_pages.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells } from "../streams/bytes.ts";
import { parseSeeking, type SeekableSource } from "../streams/seekable_source.ts";
import { readNativeStart } from "./flac_info.ts";
import { FrameSearch } from "./recovery/frame_search.ts";

/**
 * The end of the last whole frame or page of the stream at `start`, or else of its metadata. Those
 * that lie well before `near` are not looked at.
 */
export async function findStreamEnd(
  source: SeekableSource,
  { start, near }: { start: number; near: number },
): Promise<number> {
  function* parse(input: ByteQueue): Parser<void, number> {
    yield* input.fill(CAPTURE_PATTERN.length);
    yield* (spells(input.bytes, CAPTURE_PATTERN) ? pageEnds : frameEnds)(input, near);
  }
  let last = start;
  for await (const end of parseSeeking(source, parse, { start })) last = end;
  return last;
}

function* pageEnds(input: ByteQueue, near: number): Parser<void, number> {
  yield* input.skip(near - LARGEST_PAGE - input.position);
  // The search may start inside a page or meet a large tag, so it passes over any amount of junk.
  const pages = readPages(input, { limits: { maxJunkBytes: Infinity }, onDamage: () => {} });
  for (const page of pages) yield page && page.offset + page.length;
}

function* frameEnds(input: ByteQueue, near: number): Parser<void, number> {
  let streamInfo: StreamInfo | undefined;
  try {
    ({ streamInfo } = yield* readNativeStart(input, {}));
    yield input.position;
  } catch (error) {
    // Most frames can be read without the metadata, whose faults are for others to report.
    if (!(error instanceof FlacError)) throw error;
  }
  yield* input.skip(near - largestFrame(streamInfo) - input.position);
  const search = new FrameSearch({ format: streamInfo });
  while (yield* input.fill(1)) {
    const frame = yield* search.next(input);
    // Without a frame, the search has come to the end or to another stream's marker.
    input.take(frame?.bytes.length ?? 1);
    if (frame) yield input.position;
  }
}

/** Room for the header, the subframes' headers and the CRC. */
const FRAME_OVERHEAD_BYTES = 64;

/** A stated size may be missing or wrong, so this is at least that of a frame of plain samples. */
function largestFrame(stated: StreamInfo | undefined): number {
  const { channels = MAX_CHANNELS, bitsPerSample = MAX_BITS_PER_SAMPLE } = stated ?? {};
  const samples = (stated?.maxBlockSize || MAX_BLOCK_SIZE) * channels;
  const plain = Math.ceil(samples * (bitsPerSample + 1) / 8) + FRAME_OVERHEAD_BYTES;
  return Math.max(plain, stated?.maxFrameSize ?? 0);
}
