/** One link of an Ogg file as a seek sees it: its header, and a way to find its frames anywhere. */
import { blockOptions, type FlacInfo, type FlacInputOptions, infoOf } from "../decode/flac_info.ts";
import {
  type FrameHeader,
  MAX_FRAME_HEADER_BYTES,
  readFrameHeader,
} from "../format/frame_header.ts";
import { withTagsSecond } from "../metadata/blocks/block.ts";
import { serializeBlocks } from "../metadata/blocks/block_bytes.ts";
import { parseOggMetadata } from "../metadata/parse_metadata.ts";
import { piecesOf } from "../ogg/packets.ts";
import {
  CONTINUED,
  FIRST_PAGE,
  LARGEST_PAGE,
  type PageHeader,
  peekPageHeader,
  takeJunk,
} from "../ogg/page.ts";
import { writeHeaderPages } from "../ogg/write_header_pages.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { viewOf } from "../streams/bytes.ts";
import type { FrameMap, Landmark } from "./locate_sample.ts";
import { mostSampleBytes, numberingOf } from "./numbering.ts";

export interface OggLink {
  info: FlacInfo;
  serialNumber: number;
  /** Those of the streams that are interleaved with it, such as video. */
  neighbours: number[];
  /** The number of its first page of audio. */
  firstPageNumber: number;
  /** Header pages with STREAMINFO alone, from which the decoder can go on to any page of audio. */
  preamble: Uint8Array;
  /** Its landmarks are pages, each with the sample of the first frame that starts on it. */
  map: FrameMap;
}

/** A page or, with `frame`, a frame that starts on it. */
export interface Sighting extends PageHeader {
  offset: number;
  frame?: FrameHeader;
}

/** Reads the header of the link that starts `input`. Gives nothing if a seek cannot use it. */
export function* surveyOggLink(
  input: ByteQueue,
  options: FlacInputOptions,
): Parser<OggLink | undefined> {
  const offset = input.position;
  const { metadata, audioOffset, ogg } = yield* parseOggMetadata(input, blockOptions(options));
  const { serialNumber, others } = ogg, info = infoOf(metadata, { container: "ogg", offset });
  if (ogg.endsStream || (options.serialNumber ?? serialNumber) >>> 0 !== serialNumber) return;

  // Granule positions may start anywhere, and the decoder ignores them. So do seeks: as in native
  // FLAC, the first two frames tell how all are numbered.
  const stream = { serialNumber, info }, opening: Required<Sighting>[] = [];
  for (const seen of sightPages(input, stream)) {
    if (!seen) yield;
    else if (seen.flags & FIRST_PAGE || seen.offset - audioOffset > FIRST_FRAMES_BYTES) return;
    else if (seen.frame && opening.push({ ...seen, frame: seen.frame }) === 2) break;
  }
  if (opening.length < 2) return;
  const [first, second] = opening, streamInfo = info.streamInfo!;
  const { totalSamples, maxBlockSize, maxFrameSize } = streamInfo;
  const sampleOf = numberingOf(streamInfo, [first.frame, second.frame]);
  if (!sampleOf) return;

  const sampleBytes = mostSampleBytes(streamInfo);
  const frameBytes = Math.min(maxFrameSize || Infinity, maxBlockSize * sampleBytes);
  const lastHeader = ogg.firstPageNumber + ogg.count - 1;
  const old = { ...ogg, firstPageNumber: lastHeader - 1, count: 2, others: NO_OTHERS };
  return {
    ...stream,
    neighbours: [...others.before, ...others.after].map((page) => viewOf(page).getUint32(14, true)),
    firstPageNumber: first.pageNumber,
    preamble: writeHeaderPages(serializeBlocks(withTagsSecond(metadata.slice(0, 1))), old).bytes,
    map: {
      format: info.format,
      limits: options.limits,
      sampleOf,
      first: { offset: audioOffset, sample: 0 },
      totalSamples: totalSamples || Infinity,
      hints: [],
      // A muxer that puts two frames on a page may fill every page.
      frameBytes: Math.max(frameBytes, first.offset === second.offset ? LARGEST_PAGE : 0),
      sampleBytes,
      *findLandmarks(input: ByteQueue): Parser<void, Landmark> {
        let known = -1;
        for (const seen of sightPages(input, stream)) {
          if (!seen) yield;
          if (!seen?.frame || seen.offset === known) continue;
          yield { offset: known = seen.offset, sample: sampleOf(seen.frame) };
        }
      },
    },
  };
}

/** Two frames of any size start within this, unless the stream is lost among others. */
const FIRST_FRAMES_BYTES = 1 << 23;

const NO_OTHERS = { before: [], after: [] };

/**
 * Finds the pages in input that starts anywhere, and the frames of one stream. It tells of each as
 * soon as its header is there, and leaves checksums to the decoder, which reads the page anyway.
 */
export function* sightPages(
  input: ByteQueue,
  { serialNumber, info }: Pick<OggLink, "serialNumber" | "info">,
): Parser<void, Sighting> {
  while (yield* input.fill(1)) {
    const offset = input.position, page = yield* peekPageHeader(input);
    if (!page) {
      takeJunk(input);
      continue;
    }
    yield { ...page, offset };
    const pieces = page.serialNumber === serialNumber ? piecesOf(input.bytes) : [];
    for (const { from, to } of pieces.slice(page.flags & CONTINUED)) {
      const end = Math.min(to, from + MAX_FRAME_HEADER_BYTES);
      yield* input.fill(end);
      const frame = readFrameHeader(input.bytes.subarray(from, end), info.format);
      if (typeof frame === "object") yield { ...page, offset, frame };
      // Decoding from this page would start with that packet, so no later frame marks the page.
      else if (from < to) break;
    }
    yield* input.skip(page.length);
  }
}
