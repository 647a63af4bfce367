/** Finds the ID3 and APE tags that programs made for MP3 put around a FLAC stream. */
import { id3v2Length, measureLeader } from "../metadata/id3v2.ts";
import { APE_HEADER_BYTES, apeLength, ID3V1_BYTES, tagLength } from "../metadata/non_audio.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { spells, viewOf } from "../streams/bytes.ts";
import { parseSeeking, type SeekableSource } from "../streams/seekable_source.ts";

/** A tag that is no part of FLAC, and where it lies in the file. */
export interface ForeignTag {
  type: "ID3v2" | "ID3v1" | "APE";
  offset: number;
  length: number;
}

/** The tags of a file, in order, and the bytes between them that are the stream. */
export interface ForeignTags {
  tags: ForeignTag[];
  start: number;
  end: number;
}

/** How far back to look for the start of an ID3v2 tag that has no footer to tell its length. */
const TAIL_BYTES = 1 << 16;
const ID3V2_FOOTER_BYTES = 10;

/** Reads only the ends of the file. Bytes of a whole frame or page are never taken for a tag. */
export async function findForeignTags(source: SeekableSource): Promise<ForeignTags> {
  const leading = await leadingTags(source), last = leading.at(-1);
  const start = last ? last.offset + last.length : 0;
  let trailing: ForeignTag[] = [];
  for (let end = source.size, tag; (tag = await tagBefore(source, { start, end }));) {
    trailing.unshift(tag);
    end = tag.offset;
  }
  if (trailing.length > 0) {
    // Only now, since the decoder's kernel takes longer to load than a listing does to run.
    const { findStreamEnd } = await import("./stream_end.ts");
    const streamEnd = await findStreamEnd(source, { start, near: trailing[0].offset });
    trailing = trailing.filter(({ offset }) => offset >= streamEnd);
  }
  return { tags: [...leading, ...trailing], start, end: trailing[0]?.offset ?? source.size };
}

/** Zeros after a tag are its padding, and count as part of it. */
async function leadingTags(source: SeekableSource): Promise<ForeignTag[]> {
  const tags: ForeignTag[] = [];
  function* parse(input: ByteQueue): Parser<void, ForeignTag> {
    for (let length; (length = yield* measureLeader(input)) > 0;) {
      if (input.bytes[0] === 0) tags.at(-1)!.length += length;
      else yield { type: "ID3v2", offset: input.position, length };
      if (!(yield* input.skip(length))) throw input.truncated("an ID3v2 tag");
    }
  }
  for await (const tag of parseSeeking(source, parse)) tags.push(tag);
  return tags;
}

/** What looks like a tag that stops at `end`. The surest signs are tried first. */
async function tagBefore(
  source: SeekableSource,
  { start, end }: { start: number; end: number },
): Promise<ForeignTag | undefined> {
  const size = Math.min(TAIL_BYTES, end - start), tail = await source.read(end - size, size);
  const tag = (type: ForeignTag["type"], length: number): ForeignTag | undefined =>
    length <= end - start ? { type, offset: end - length, length } : undefined;
  /** The header of the tag, if it has this length. */
  const front = async (length: number): Promise<Uint8Array> =>
    length <= end - start
      ? await source.read(end - length, Math.min(length, APE_HEADER_BYTES))
      : new Uint8Array(0);

  const apeFooter = tail.subarray(-APE_HEADER_BYTES);
  if (apeLength(apeFooter) === APE_HEADER_BYTES) {
    // The footer counts the items and itself, but not the header that the tag may have.
    const bare = Math.max(APE_HEADER_BYTES, viewOf(apeFooter).getUint32(12, true));
    const whole = APE_HEADER_BYTES + bare;
    return tag("APE", apeLength(await front(whole)) === whole ? whole : bare);
  }
  const id3Footer = tail.subarray(-ID3V2_FOOTER_BYTES);
  if (spells(id3Footer, "3DI")) {
    const length = id3v2Length(id3Footer);
    if (spells(await front(length), "ID3")) return tag("ID3v2", length);
  }
  if (spells(tail, "TAG", size - ID3V1_BYTES)) return tag("ID3v1", ID3V1_BYTES);
  for (let at = -1; (at = tail.indexOf("I".charCodeAt(0), at + 1)) >= 0;) {
    if (spells(tail, "ID3", at) && tagLength(tail.subarray(at)) === size - at) {
      return tag("ID3v2", size - at);
    }
  }
}
