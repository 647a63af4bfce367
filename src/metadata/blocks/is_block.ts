import {
  arrayOf,
  type Check,
  integerIn,
  isBoolean,
  isBytes,
  isObject,
  isString,
  oneOf,
  satisfying,
} from "../../format/arguments.ts";
import type { MetadataBlock } from "./block.ts";
import { CATALOG_BYTES, ISRC_BYTES } from "./cue_sheet.ts";

function shaped(fields: Record<string, Check>): Check {
  return (value, name) => {
    isObject(value, name);
    for (const key in fields) {
      fields[key]((value as Record<string, unknown>)[key], `${name}.${key}`);
    }
  };
}

function matching(expected: string, pattern: RegExp): Check {
  return satisfying(expected, (value) => typeof value === "string" && pattern.test(value));
}

function latin1(maxLength: number): Check {
  return matching(`up to ${maxLength} Latin-1 characters`, RegExp(`^[\x01-\xff]{0,${maxLength}}$`));
}

function shortList(item: Check): Check {
  return (value, name) => {
    arrayOf(item)(value, name);
    integerIn(0, 255)((value as unknown[]).length, `${name}.length`);
  };
}

function uint(bits: number): Check {
  return integerIn(0, 2 ** bits - 1);
}

/** Accepts a block whose fields fit their places, as those of any block that was read do. */
export const isBlock: Check = (value, name) => {
  const fields: Record<MetadataBlock["type"], Record<string, Check>> = {
    "streaminfo": {
      minBlockSize: uint(16),
      maxBlockSize: uint(16),
      minFrameSize: uint(24),
      maxFrameSize: uint(24),
      sampleRate: uint(20),
      channels: integerIn(1, 8),
      bitsPerSample: integerIn(1, 32),
      totalSamples: uint(36),
      md5: matching("32 hexadecimal digits", /^[\da-f]{32}$/i),
    },
    "padding": { length: integerIn(0) },
    "application": { id: matching("4 Latin-1 characters", /^[^\u0100-\uffff]{4}$/), data: isBytes },
    "seektable": {
      points: arrayOf(shaped({ sample: uint(64), offset: uint(64), blockSize: uint(16) })),
      placeholders: integerIn(0),
    },
    "vorbis-comment": { vendor: isString, comments: arrayOf(isString) },
    "cuesheet": {
      catalog: latin1(CATALOG_BYTES),
      leadIn: uint(64),
      isCd: isBoolean,
      tracks: shortList(shaped({
        offset: uint(64),
        number: uint(8),
        isrc: latin1(ISRC_BYTES),
        isAudio: isBoolean,
        preEmphasis: isBoolean,
        indexes: shortList(shaped({ offset: uint(64), number: uint(8) })),
      })),
    },
    "picture": {
      pictureType: uint(32),
      mediaType: isString,
      description: isString,
      width: uint(32),
      height: uint(32),
      depth: uint(32),
      colors: uint(32),
      data: isBytes,
    },
    "unknown": { code: integerIn(1, 126), data: isBytes },
  };
  shaped({ type: oneOf(...Object.keys(fields)) })(value, name);
  shaped(fields[(value as MetadataBlock).type])(value, name);
};
