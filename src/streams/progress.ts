/** How far an encoding or a decoding has come. */
export interface Progress {
  /** The samples that are done, in each channel. */
  sampleCount: number;
  /** How many there will be or, as in STREAMINFO, 0 if that is unknown. */
  totalSamples: number;
  /** The bytes of input used. A `FrameWriter` does not see the input, and gives 0. */
  inputBytes: number;
  /** The bytes of output made. */
  outputBytes: number;
}
