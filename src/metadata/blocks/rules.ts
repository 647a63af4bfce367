/** What RFC 9639 asks of a block beyond that its fields fit their places. */
import { MIN_BITS_PER_SAMPLE, MIN_BLOCK_SIZE } from "../../format/audio_format.ts";
import { SECTOR_SAMPLES } from "../cue/cue_time.ts";
import type { MetadataBlock } from "./block.ts";
import type { CueSheetBlock } from "./cue_sheet.ts";

/** The number of a cue sheet's last track, on a CD and elsewhere. */
export const CD_LEAD_OUT_NUMBER = 170;
export const LEAD_OUT_NUMBER = 255;

/**
 * The first rule that `block` breaks, as what it must have: "a lead-out". `earlier` are the blocks
 * before it in its stream.
 */
export function brokenRule(
  block: MetadataBlock,
  earlier: readonly MetadataBlock[] = [],
): string | false {
  switch (block.type) {
    case "streaminfo":
      return (block.minBlockSize < MIN_BLOCK_SIZE || block.minBlockSize > block.maxBlockSize ||
        block.bitsPerSample < MIN_BITS_PER_SAMPLE) && "block sizes from 16 up, and 4 bits or more";
    case "seektable":
      return block.points.some(({ sample }, i, all) => i > 0 && sample <= all[i - 1].sample) &&
        "its points in rising order";
    case "vorbis-comment":
      return block.comments.some((comment) => !/^[ -<>-~]+=/.test(comment)) &&
        "each tag as NAME=value, with a name of printable ASCII";
    case "cuesheet":
      return brokenCueRule(block);
    case "picture": {
      const { pictureType: type, mediaType, width, height } = block;
      const isTaken = earlier.some((other) => "pictureType" in other && other.pictureType === type);
      if (isTaken && (type === 1 || type === 2)) return "no second icon of its type";
      if (/[^ -~]/.test(mediaType)) return "a media type of printable ASCII";
      return type === 1 &&
        !(width === 32 && height === 32 && /^(image\/png|-->)$/.test(mediaType)) &&
        "a PNG of 32 by 32 pixels for type 1";
    }
  }
  return false;
}

function brokenCueRule({ tracks, isCd, leadIn, catalog }: CueSheetBlock): string | false {
  const leadOut = tracks.at(-1), rest = tracks.slice(0, -1);
  // `flac` leaves the number at 170 in the sheet of CD audio that is not a whole number of sectors.
  if (
    leadOut?.indexes.length !== 0 ||
    leadOut.number !== CD_LEAD_OUT_NUMBER && (isCd || leadOut.number !== LEAD_OUT_NUMBER)
  ) {
    return "a lead-out with no index, numbered 170 for a CD or else 255";
  }
  const numbers = new Set([0, ...tracks.map(({ number }) => number)]);
  if (numbers.size <= tracks.length) return "tracks with different numbers from 1";
  const isInOrder = rest.every(({ indexes }) =>
    indexes[0]?.number < 2 && indexes.every(({ number }, i) => number === indexes[0].number + i)
  );
  if (!isInOrder) return "indexes in each track, numbered from 0 or 1";
  if (/[^ -~]/.test(catalog)) return "a catalog of printable ASCII";
  const places = tracks.flatMap((track) => [track, ...track.indexes]);
  return isCd && (
    leadIn < 150 * SECTOR_SAMPLES || places.some(({ offset }) => offset % SECTOR_SAMPLES) ||
    rest.some(({ number, indexes }) => number > 99 || indexes.length > 100)
  ) && "for a CD 2 s of lead-in, offsets of whole sectors, and numbers up to 99";
}

/** The error for a block that would break `rule`. */
export function ruleError({ type }: MetadataBlock, rule: string): RangeError {
  return new RangeError(`A ${type} block must have ${rule}`);
}
