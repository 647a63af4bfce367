/** The tags of Ogg, MP3 and ADTS files. */
import { FlacError } from "../../format/error.ts";
import { enforceLimit } from "../../format/limits.ts";
import type { FoundTags } from "../../formats/tags/found_tags.ts";
import { readId3 } from "../../formats/tags/id3_tags.ts";
import { FieldReader } from "../../metadata/blocks/fields.ts";
import { readPicture } from "../../metadata/blocks/picture.ts";
import { readVorbisComment } from "../../metadata/blocks/vorbis_comment.ts";
import { skipLeader } from "../../metadata/id3v2.ts";
import { ID3V1_BYTES, TAG_LOOKAHEAD, tagLength } from "../../metadata/non_audio.ts";
import { commentName } from "../../metadata/tags/tags.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { spells, toLatin1 } from "../../streams/bytes.ts";
import type { BareFile, DecodeOptions } from "./track_decoder.ts";

/** Reads the ID3v2 tags that start a file. */
export function readLeader(input: ByteQueue, { tags, options: { limits } }: BareFile): Parser {
  return skipLeader(input, function* (input, size): Parser {
    if (!spells(input.bytes, "ID3")) return;
    const { position: offset } = input;
    enforceLimit("maxMetadataBytes", offset + size, { limits, what: "The ID3v2 tag", offset });
    if (yield* input.fill(size)) readId3(input.bytes.slice(0, size), tags);
  });
}

/** Passes over a tag among or after the frames, if one is next. */
export function* passLaterTag(input: ByteQueue, file: BareFile): Parser<boolean> {
  yield* input.fill(TAG_LOOKAHEAD);
  const { bytes, position } = input, length = tagLength(bytes);
  if (length === 0) return false;
  // Taggers end a file with a short copy of its ID3v2 tag.
  const isCopy = length === ID3V1_BYTES && spells(bytes, "TAG") && file.hasLeader;
  if (!isCopy && !file.hasLaterTag) {
    file.hasLaterTag = true;
    const message = `Left out the tag at byte ${position}: only those before the audio are read`;
    file.options.onWarning({ code: "metadata_dropped", message });
  }
  if (!(yield* input.skip(length))) file.options.onDamage(input.truncated("a tag"));
  return true;
}

/** Reads the comments of Opus or Vorbis, and the pictures among them. */
export function readComments(body: Uint8Array, tags: FoundTags, { limits }: DecodeOptions): void {
  const context = { limits, what: "The Ogg comment header" };
  enforceLimit("maxMetadataBytes", body.length, context);
  const admit = (count: number): void => enforceLimit("maxTags", count, context);
  const attempt = (what: string, read: () => void): void => {
    try {
      read();
    } catch (error) {
      if (error instanceof FlacError) throw error;
      tags.drop(what);
    }
  };
  attempt("comments that are damaged", () => {
    for (const comment of readVorbisComment(new FieldReader(body, true), admit).comments) {
      const name = commentName(comment), value = comment.slice(comment.indexOf("=") + 1);
      if (name === "METADATA_BLOCK_PICTURE") {
        attempt("a picture that is damaged", () => {
          tags.pictures.push(readPicture(new FieldReader(toLatin1(atob(value)), false)));
        });
      } else if (!name) tags.drop("a comment with no name");
      // ENCODER names the program that made the input, which is not the one that makes the FLAC.
      else if (name !== "ENCODER") tags.add(name, value);
    }
  });
}
