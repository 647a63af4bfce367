/** Opus and Vorbis in Ogg (RFC 7845, and appendix A of the Vorbis I specification). */
import { FlacError } from "../../format/error.ts";
import { enforceLimit } from "../../format/limits.ts";
import { skipTag } from "../../decode/skip_non_audio.ts";
import type { CodecConfig } from "../../formats/codec.ts";
import { PacketJoiner, piecesOf } from "../../ogg/packets.ts";
import { CONTINUED, FIRST_PAGE, LAST_PAGE, type Page } from "../../ogg/page.ts";
import { readPages } from "../../ogg/read_pages.ts";
import type { ByteQueue } from "../../streams/byte_queue.ts";
import { concat, fromLatin1, viewOf } from "../../streams/bytes.ts";
import { readComments } from "./file_tags.ts";
import { type BareFile, type BareParser, MOST_PADDING } from "./track_decoder.ts";

/** What a logical stream holds, by how its first packet starts. */
const AUDIO = /^(?:(Opus)Head|.(vorbis)|(Speex) |.(FLAC))/s;
const SKELETON = /^fishead/;

const HEADER_COUNTS = { opus: 2, vorbis: 3 };
const OPUS_RATE = 48000;

/** The logical stream that is being read. A chained file has several, one after another. */
interface Link {
  codec: keyof typeof HEADER_COUNTS;
  serialNumber: number;
  nextPage: number;
  joiner: PacketJoiner;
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
      if (link) yield* endEarly(link, { file, offset: page.offset });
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
        codec: codecOf(first) as Link["codec"],
        serialNumber: first.serialNumber,
        nextPage: first.pageNumber,
        joiner: new PacketJoiner(options.limits),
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
    } else if (page.serialNumber === link.serialNumber) {
      yield* readPage(page, link, file);
      if (!(page.flags & LAST_PAGE)) continue;
      if (link.joiner.isInPacket || !hasHeaders(link)) {
        yield* endEarly(link, { file, offset: input.position });
      } else yield* file.decoder.take({ isEnd: true });
      link = undefined;
    }
  }
  if (isFirst && opening.length > 0) chooseStream(opening, file);
  if (isFirst) throw input.truncated("the Ogg header");
  if (opening.length > 0) options.onDamage(input.truncated("the Ogg header"));
  if (link) yield* endEarly(link, { file, offset: input.position });
}

function startOf({ bytes, bodyAt }: Page): string {
  return fromLatin1(bytes.subarray(bodyAt, bodyAt + 8));
}

function codecOf(page: Page): string | undefined {
  return AUDIO.exec(startOf(page))?.slice(1).join("").toLowerCase();
}

/** Of the streams that open a link, the first whose codec was given, or else could have been. */
function chooseStream(opening: Page[], file: BareFile): Page {
  const audio = opening.filter(codecOf),
    known = audio.filter((page) => codecOf(page)! in HEADER_COUNTS);
  const chosen =
    known.find((page) => file.options.codecs?.some(({ name }) => name === codecOf(page))) ??
      known[0];
  if (!chosen) {
    const { offset } = opening[0],
      name = AUDIO.exec(audio.map(startOf)[0] ?? "")?.slice(1).join("");
    const message = `The Ogg stream at byte ${offset} holds ${name ?? "no audio that is known"}, ` +
      "not Opus or Vorbis: convert it to WAV first";
    throw new FlacError("unsupported", message, { offset });
  }
  file.number = audio.indexOf(chosen) + 1;
  file.audioTracks = audio.length;
  file.holdsMore ||= opening.some((page) => page !== chosen && !SKELETON.test(startOf(page)));
  return chosen;
}

function hasHeaders({ headers, codec }: Link): boolean {
  return headers.length === HEADER_COUNTS[codec];
}

function* readPage(page: Page, link: Link, file: BareFile): BareParser {
  const { decoder } = file, { joiner } = link;
  checkContinuity(page, link, file);
  // The rest of a packet whose start was lost is of no use.
  const orphans = page.flags & CONTINUED && !joiner.isInPacket ? 1 : 0;
  for (const piece of piecesOf(page.bytes).slice(orphans)) {
    const packet = joiner.add(page, piece)?.bytes;
    if (!packet) continue;
    if (hasHeaders(link)) {
      decoder.decode(packet);
      // Only at its end does Vorbis's first page show how much of it is to be dropped.
      if (decoder.isFull && (link.mark || link.codec === "opus")) yield* decoder.take();
      continue;
    }
    link.headers.push(packet.slice());
    if (!hasHeaders(link)) continue;
    readTags(link, file);
    yield decoder.open(link.codec, configOf(link)).then((delay) => decoder.skip(delay));
  }
  const granule = Number(viewOf(page.bytes).getBigInt64(6, true));
  if (granule !== -1 && decoder.decoded > link.start) trim(link, file, { ...page, granule });
}

function readTags({ codec, headers, isFirst }: Link, { tags, options }: BareFile): void {
  const comments = headers[1].subarray(codec === "opus" ? "OpusTags".length : "\x03vorbis".length);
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

function checkContinuity(page: Page, link: Link, { decoder, options }: BareFile): void {
  const { pageNumber, offset } = page, expected = link.nextPage;
  link.nextPage = pageNumber + 1 >>> 0;
  const isEmpty = page.bodyAt === page.length;
  if (pageNumber === expected && (isEmpty || link.joiner.joinsUp(page))) return;

  const what = pageNumber === expected
    ? `a packet is broken off at byte ${offset}`
    : `page ${pageNumber} is at byte ${offset}, where page ${expected} should be`;
  link.joiner.drop();
  const error = new FlacError("malformed", `The Ogg stream is damaged: ${what}`, { offset });
  if (!hasHeaders(link)) throw error;
  if (pageNumber <= expected || decoder.decoded > link.start) return options.onDamage(error);
  // A radio server sends each listener the headers, and then the pages of the moment.
  const message = `The Ogg stream was joined after its start: ${what}`;
  options.onWarning({ code: "length_mismatch", message });
}

/** Deals with a link that stops without a last page, or in the middle of a packet or its headers. */
function* endEarly(link: Link, { file, offset }: { file: BareFile; offset: number }): BareParser {
  const { onDamage, onWarning } = file.options;
  const message = `The Ogg stream is truncated: it ends at byte ${offset}, inside ` +
    (hasHeaders(link) ? "a packet" : "its headers");
  const error = new FlacError("truncated", message, { offset });
  if (link.isFirst && !hasHeaders(link)) throw error;
  if (link.joiner.isInPacket || !hasHeaders(link)) onDamage(error);
  else {
    const message = `The Ogg stream stops at byte ${offset} with no last page: it may be cut short`;
    onWarning({ code: "length_mismatch", message });
  }
  yield* file.decoder.take({ isEnd: true });
}
