// Generated from src/kernel/assembly/mod.ts by `deno task build:kernel`. Do not edit.
// The size of each struct, and the place of each field, in words of 32 bits.

export const CODING = {
  words: 23,
  ints: {
    sampleRate: 0,
    channels: 1,
    depth: 2,
    sampleRateCode: 3,
    bitDepthCode: 4,
    blockSize: 5,
    minBlockSize: 6,
    maxBlockSize: 7,
    stereoSearch: 8,
    maxLpcOrder: 9,
    precision: 10,
    precisionSearch: 11,
    orderSearch: 12,
    minPartitionOrder: 13,
    maxPartitionOrder: 14,
    escapePartitions: 15,
    limitMinBitrate: 16,
    sampling: 17,
    stereoMargin: 18,
    exactRice: 19,
    refits: 20,
    excerpt: 21,
    windowCount: 22,
  },
} as const;

export const CURSOR = {
  words: 8,
  ints: {
    position: 0,
    channel: 1,
    sample: 2,
    partitionSize: 3,
    partitionEnd: 4,
    parameterBits: 5,
    parameter: 6,
    zeros: 7,
  },
} as const;

export const LAYOUT = {
  words: 7,
  ints: {
    encoding: 0,
    bigEndian: 1,
    width: 2,
    padding: 3,
    depth: 4,
    clipped: 6,
  },
  floats: {
    gain: 5,
  },
} as const;

export const SUBFRAME = {
  words: 10,
  ints: {
    type: 0,
    wastedBits: 1,
    order: 2,
    precision: 3,
    shift: 4,
    parameterBits: 5,
    partitionOrder: 6,
    bits: 7,
    partitions: 8,
    residual: 9,
  },
} as const;

export const WINDOW = {
  words: 11,
  ints: {
    curve: 0,
    span: 1,
  },
  floats: {
    from: 2,
    to: 3,
    taper: 4,
    parameter: 5,
    cosine0: 6,
    cosine1: 7,
    cosine2: 8,
    cosine3: 9,
    cosine4: 10,
  },
} as const;
