/** Opus and Vorbis in Ogg (RFC 7845, and appendix A of the Vorbis I specification). */
import { FlacError } from "../../format/error.ts";
import { enforceLimit } from "../../format/limits.ts";
import { skipTag } from "../../decode/skip_non_audio.ts";
import type { CodecConfig } from "../../formats/codec.ts";
import { codecOf, LogicalStream } from "../../ogg/logical_stream.ts";
import { FIRST_PAGE, LAST_PAGE, type Page } from "../../ogg/page.ts";
import { readPages } from "../../ogg/read_pages.ts";
import type { ByteQueue } from "../../streams/byte_queue.ts";
import { concat, spells, viewOf } from "../../streams/bytes.ts";
import { readComments } from "./file_tags.ts";
import { type BareFile, type BareParser, MOST_PADDING } from "./track_decoder.ts";

const AUDIO = ["Opus", "Vorbis", "Speex", "FLAC"];
/** How each codec's header packets start. */
const HEADERS = {
  opus: ["OpusHead", "OpusTags"],
  vorbis: ["\x01vorbis", "\x03vorbis", "\x05vorbis"],
};
const OPUS_RATE = 48000;

/** The logical stream that is being read. A chained file has several, one after another. */
interface Link {
  codec: keyof typeof HEADERS;
  stream: LogicalStream;
  headers: Uint8Array[];
  isFirst: boolean;
  /** The granule position of the latest page of audio that had one, and the samples by then. */
  mark?: { granule: number; decoded: number };
  /** The samples that were decoded before it began. */
  start: number;
  /** How far its granule positions have run ahead of its samples. */
  lead: number;
}

export function* readOgg(input: ByteQueue, file: BareFile): BareParser {
  const { options } = file;
  /** A link begins with the first pages of all its streams. */
  let opening: Page[] = [];
  let link: Link | undefined, isFirst = true;

  for (const page of readPages(input, { ...options, skipTag })) {
    if (!page) {
      yield;
      continue;
    }
    if (page.flags & FIRST_PAGE) {
      if (link) yield* endLink(link, file, { offset: page.offset, hasLastPage: false });
      link = undefined;
      const context = { limits: options.limits, what: "The Ogg header" };
      enforceLimit("maxMetadataBlocks", opening.length, context);
      enforceLimit("maxMetadataBytes", page.offset - (opening[0] ?? page).offset, context);
      opening.push({ ...page, bytes: page.bytes.slice() });
      continue;
    }
    if (opening.length > 0) {
      const first = chooseStream(opening, file);
      link = {
        codec: nameOf(first) as Link["codec"],
        stream: new LogicalStream(first, options),
        headers: [],
        isFirst,
        start: file.decoder.decoded,
        lead: 0,
      };
      [opening, isFirst] = [[], false];
      yield* readPage(first, link, file);
    }
    if (!link) {
      // The pages of a video may go on after the audio has ended.
      if (file.holdsMore) continue;
      const message = `The Ogg page at byte ${page.offset} belongs to no stream that has begun`;
      options.onDamage(new FlacError("malformed", message, { offset: page.offset }));
    } else if (page.serialNumber === link.stream.serialNumber) {
      yield* readPage(page, link, file);
      if (!(page.flags & LAST_PAGE)) continue;
      yield* endLink(link, file, { offset: input.position, hasLastPage: true });
      link = undefined;
    }
  }
  if (isFirst && opening.length > 0) chooseStream(opening, file);
  if (isFirst) throw input.truncated("the Ogg header");
  if (opening.length > 0) options.onDamage(input.truncated("the Ogg header"));
  if (link) yield* endLink(link, file, { offset: input.position, hasLastPage: false });
}

/** A stream's codec, as the `codecs` option names it. */
function nameOf(first: Page): string {
  return codecOf(first)?.toLowerCase() ?? "";
}

/** Of the streams that open a link, the first whose codec was given, or else could have been. */
function chooseStream(opening: Page[], file: BareFile): Page {
  const audio = opening.filter((page) => AUDIO.includes(codecOf(page)!));
  const known = audio.filter((page) => nameOf(page) in HEADERS);
  const isGiven = (page: Page): unknown =>
    file.options.codecs?.some(({ name }) => name === nameOf(page));
  const chosen = known.find(isGiven) ?? known[0];
  if (!chosen) {
    const [{ offset }] = opening, [name = "no audio that is known"] = audio.map(codecOf);
    const message = `The Ogg stream at byte ${offset} holds ${name}, ` +
      "not Opus or Vorbis: convert it to WAV first";
    throw new FlacError("unsupported", message, { offset });
  }
  file.number = audio.indexOf(chosen) + 1;
  file.audioTracks = audio.length;
  file.holdsMore ||= opening.some((page) => page !== chosen && codecOf(page) !== "Skeleton");
  return chosen;
}

function hasHeaders({ headers, codec }: Link): boolean {
  return headers.length === HEADERS[codec].length;
}

function* readPage(page: Page, link: Link, file: BareFile): BareParser {
  const { decoder } = file;
  for (const { bytes: packet } of link.stream.packetsOf(page)) {
    if (hasHeaders(link)) {
      link.stream.hasAudio = true;
      decoder.decode(packet);
      // Only at its end does Vorbis's first page show how much of it is to be dropped.
      if (decoder.isFull && (link.mark || link.codec === "opus")) yield* decoder.take();
      continue;
    }
    addHeader(link, { packet, offset: page.offset });
    if (!hasHeaders(link)) continue;
    readTags(link, file);
    yield decoder.open(link.codec, configOf(link)).then((delay) => decoder.skip(delay));
  }
  const granule = Number(viewOf(page.bytes).getBigInt64(6, true));
  if (granule !== -1 && decoder.decoded > link.start) trim(link, file, { ...page, granule });
}

/** A stream may be joined after its headers, but cannot do without any of them. */
function addHeader(
  { codec, headers }: Link,
  { packet, offset }: { packet: Uint8Array; offset: number },
): void {
  if (!spells(packet, HEADERS[codec][headers.length])) {
    const message = `The Ogg stream is damaged: a header is missing at byte ${offset}`;
    throw new FlacError("malformed", message, { offset });
  }
  headers.push(packet.slice());
}

function readTags({ codec, headers, isFirst }: Link, { tags, options }: BareFile): void {
  const comments = headers[1].subarray(HEADERS[codec][1].length);
  if (isFirst) return readComments(comments, tags, options);
  const message = "The Ogg file is a chain of streams: they are joined, with the tags of the first";
  options.onWarning({ code: "metadata_dropped", message });
}

function configOf({ codec, headers: [first, , setup] }: Link): CodecConfig {
  if (codec === "opus") return { description: first, sampleRate: OPUS_RATE, channels: first[9] };
  // In Xiph's lacing, without the comments. The first header has 30 bytes.
  const description = concat([Uint8Array.of(2, first.length, 0), first, setup]);
  const sampleRate = first.length < 16 ? 0 : viewOf(first).getUint32(12, true);
  return { description, sampleRate, channels: first[11] };
}

/** A page's granule position counts the samples to its end. What is decoded beyond that is cut. */
function trim(link: Link, { decoder }: BareFile, page: Page & { granule: number }): void {
  const { granule } = page, { decoded } = decoder;
  const { mark = { granule: 0, decoded: link.start } } = link;
  const excess = decoded - mark.decoded - (granule - mark.granule);
  // A stream may start at any position, so only later pages can show a jump.
  if (link.mark) decoder.checkClock((link.lead -= excess) / decoder.sampleRate);
  // Some recorders write positions that count something else.
  const isPadding = excess > 0 && excess <= MOST_PADDING;
  if (isPadding && page.flags & LAST_PAGE) decoder.dropPadding(excess);
  else if (isPadding && !link.mark && link.codec === "vorbis") decoder.skip(excess);
  link.mark = { granule, decoded };
}

function* endLink(
  link: Link,
  { decoder, options }: BareFile,
  { offset, hasLastPage }: { offset: number; hasLastPage: boolean },
): BareParser {
  if (hasHeaders(link)) link.stream.end(offset, { hasLastPage });
  else {
    const message = `The Ogg stream is truncated: it ends at byte ${offset}, inside its headers`;
    const error = new FlacError("truncated", message, { offset });
    if (link.isFirst) throw error;
    options.onDamage(error);
  }
  yield* decoder.take({ isEnd: true });
}
