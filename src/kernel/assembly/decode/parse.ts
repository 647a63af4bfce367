/** Parses subframes (RFC 9639, section 9.2). It can stop anywhere, and go on with more input. */
import { ESCAPED, Outcome, SubframeType } from "../../abi.ts";
import { fold, set } from "../access.ts";
import { isSide, type Subframe } from "../subframe.ts";
import {
  limit,
  overran,
  peek,
  position,
  readBits,
  readSigned,
  seek,
  startReading,
} from "./bit_reader.ts";
import type { Cursor } from "./cursor.ts";
import type { Frame } from "./frame.ts";
import { readRiceCodes } from "./rice_reader.ts";

/** Reads all that comes before the partitions. Past the input's end, any outcome is meaningless. */
function readHeader(frame: Frame, subframe: Subframe, cursor: Cursor): Outcome {
  const code = i32(readBits(7));
  subframe.wastedBits = readBits(1) ? min(i32(clz(peek())), 32) + 1 : 0;
  seek(position + subframe.wastedBits);
  const depth = frame.depth + i32(isSide(frame.stereo, cursor.channel)) - subframe.wastedBits;
  if (depth <= 0) return Outcome.TooManyWastedBits;

  subframe.useFixed(code >= 8 && code <= 12 ? code - 8 : 0);
  if (code <= 1) subframe.type = code;
  else if (code >= 32 && code < 64) {
    subframe.type = SubframeType.Lpc;
    subframe.order = code - 31;
  } else if (code < 8 || code > 12) return Outcome.ReservedType;
  if (subframe.order > frame.blockSize) return Outcome.OrderPastBlock;

  const stored = frame.stored(cursor.channel);
  const count = code == SubframeType.Constant ? 1 : subframe.order;
  for (let i = 0; i < count; i++) set<f64>(stored, i, f64(readSigned(depth)));

  cursor.sample = code == SubframeType.Constant ? frame.blockSize : subframe.order;
  cursor.partitionEnd = subframe.predicts ? 0 : frame.blockSize;
  cursor.parameter = ESCAPED + depth;
  subframe.parameterBits = subframe.partitionOrder = 0;
  if (subframe.type == SubframeType.Lpc) {
    subframe.precision = readBits(4) + 1;
    if (subframe.precision == 16) return Outcome.BadPrecision;
    subframe.shift = i32(readSigned(5));
    if (subframe.shift < 0) return Outcome.NegativeShift;
    for (let i = 0; i < subframe.order; i++) {
      set<i16>(subframe.coefficients, i, i16(readSigned(subframe.precision)));
    }
  }
  if (subframe.predicts) {
    subframe.parameterBits = 4 + readBits(2);
    if (subframe.parameterBits > 5) return Outcome.ReservedMethod;
    const order = subframe.partitionOrder = readBits(4);
    if (ctz(frame.blockSize) < order || frame.blockSize >> order < subframe.order) {
      return Outcome.BadPartitionOrder;
    }
  }
  cursor.parameterBits = subframe.parameterBits;
  if (!overran()) cursor.partitionSize = frame.blockSize >> subframe.partitionOrder;
  return Outcome.Whole;
}

/** Reads the rest of an escaped partition, or of a verbatim subframe. */
function readPlain(frame: Frame, subframe: Subframe, cursor: Cursor): Outcome {
  const width = cursor.parameter - ESCAPED, stored = frame.stored(cursor.channel);
  for (let i = cursor.sample; i < cursor.partitionEnd; cursor.sample = ++i) {
    if (position + width > limit) return Outcome.Incomplete;
    const value = readSigned(width);
    if (cursor.parameterBits) set<u32>(subframe.residual, i, fold(i32(value)));
    else set<f64>(stored, i, f64(value));
  }
  return Outcome.Whole;
}

function readSubframe(frame: Frame, subframe: Subframe, cursor: Cursor): Outcome {
  if (cursor.partitionSize == 0) {
    const start = position;
    const outcome = readHeader(frame, subframe, cursor);
    if (overran()) return rewind(start);
    if (outcome != Outcome.Whole) return outcome;
  }
  while (true) {
    if (cursor.sample < cursor.partitionEnd) {
      const outcome = cursor.parameter >= ESCAPED
        ? readPlain(frame, subframe, cursor)
        : readRiceCodes(cursor, subframe.residual);
      if (outcome != Outcome.Whole) return outcome;
    }
    if (cursor.partitionEnd == frame.blockSize) return Outcome.Whole;

    const start = position;
    let parameter = i32(readBits(cursor.parameterBits));
    if (parameter == (1 << cursor.parameterBits) - 1) parameter = ESCAPED + readBits(5);
    if (overran()) return rewind(start);
    cursor.parameter = parameter;
    set<i32>(subframe.partitions, cursor.partitionEnd / cursor.partitionSize, parameter);
    cursor.partitionEnd += cursor.partitionSize;
  }
}

/** Backs up to the start of a field that the input ends in. */
function rewind(start: i32): Outcome {
  seek(start);
  return Outcome.Incomplete;
}

/**
 * Parses from the cursor to the end of the last subframe. `frame` is complete only if the cursor was
 * at the start; a parse that was taken up again serves to find where the frame ends.
 */
export function parseFrame(frame: Frame, cursor: Cursor, bytes: usize, length: i32): Outcome {
  startReading(bytes, length, cursor.position);
  for (; cursor.channel < frame.channels; cursor.channel++, cursor.partitionSize = 0) {
    const subframe = frame.subframe(cursor.channel), start = position;
    const outcome = readSubframe(frame, subframe, cursor);
    subframe.bits = position - start;
    cursor.position = position;
    if (outcome != Outcome.Whole) return outcome;
  }
  return Outcome.Whole;
}
