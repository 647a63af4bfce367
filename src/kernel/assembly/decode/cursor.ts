/**
 * How far parsing has come in a frame. The stream owns it, and hands it back with more input to go on
 * where the input ran out. All zeros is the start of a frame. frame_decoder.ts keeps it.
 */
@unmanaged
export class Cursor {
  /** The bit to go on from, counted from the start of the bytes last given. */
  position: i32;
  channel: i32;
  /** The next sample of the subframe. */
  sample: i32;
  /** Samples in a partition, or 0 while the subframe's header is still to be read. */
  partitionSize: i32;
  /** The sample at which the next partition's parameter is due. */
  partitionEnd: i32;
  /** 4 or 5; 0 in a verbatim subframe, which is read as one escaped partition. */
  parameterBits: i32;
  parameter: i32;
  /** The zeros so far of a unary run that the input ended in. */
  zeros: u32;
}
