/** Why a {@linkcode FlacError} was thrown. Codes are stable; messages may improve. */
export type FlacErrorCode =
  /** The bytes are in no format that is recognised, or there are none. */
  | "unknown_format"
  /** The input is recognised and may be valid, but it cannot be handled: MP3, nine channels. */
  | "unsupported"
  /** The input breaks the rules of its own format. */
  | "malformed"
  /** The input ends before it should. */
  | "truncated"
  /** A frame or an Ogg page fails its checksum. */
  | "crc_mismatch"
  /** The decoded audio differs from the MD5 in STREAMINFO. */
  | "md5_mismatch"
  /** The audio is not as long as was declared or expected. */
  | "length_mismatch"
  /** Sample rate, channel count or depth changes, and the output holds only one format. */
  | "format_changed"
  /** A sample does not fit its stated depth. */
  | "sample_out_of_range"
  /** Text is not in the encoding it was read as. */
  | "text_encoding"
  /** The input is past one of the adjustable limits. */
  | "limit_exceeded"
  /** The output format has no room for the data: a 17 MB picture, a 5 GB AIFF. */
  | "too_large"
  /** A plan or an inspected frame describes something that FLAC cannot hold. */
  | "invalid_plan"
  /** With `verify`, a frame did not decode to the audio it was made from. */
  | "verify_failed"
  /** A server answered with an error, or not with the bytes that were asked for. */
  | "http_error"
  /** A resource changed between two reads. */
  | "source_changed"
  /** A range or its plan is missing, doubled, damaged, or from another plan or build. */
  | "range_mismatch"
  /** The runtime refused to compile the WebAssembly kernel. */
  | "kernel_unavailable";

/** What a {@linkcode FlacError} can say beside its code and message. */
export interface FlacErrorOptions extends ErrorOptions {
  /** The position in the input, in bytes. */
  offset?: number;
  /** The position in the audio, in samples. */
  sample?: number;
  /** The option that the message recommends, so that a front end can name its own flag instead. */
  option?: string;
}

/**
 * Bad data. Bad arguments throw `TypeError` or `RangeError` instead.
 *
 * @example
 * ```ts
 * import { encode, FlacError } from "@flacstream/flacstream";
 *
 * try {
 *   encode(new TextEncoder().encode("<html>404</html>"));
 * } catch (error) {
 *   if (error instanceof FlacError) console.log(error.code, error.message);
 * }
 * ```
 */
export class FlacError extends Error {
  /** Always `"FlacError"`. */
  override readonly name: string = "FlacError";
  /** The kind of fault. */
  readonly code: FlacErrorCode;
  /** The position in the input, in bytes, where there is one. */
  readonly offset: number | undefined;
  /** The position in the audio, in samples, where there is one. */
  readonly sample: number | undefined;
  /** The option that the message recommends, where there is one. */
  readonly option: string | undefined;

  /** Creates an error. The message says what failed, where, and what to do. */
  constructor(code: FlacErrorCode, message: string, options: FlacErrorOptions = {}) {
    super(message, options);
    this.code = code;
    this.offset = options.offset;
    this.sample = options.sample;
    this.option = options.option;
  }

  /** `instanceof FlacError` also holds for the errors of another copy of the package. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return super[Symbol.hasInstance](value) ||
      this === FlacError && value instanceof Error && value.name === "FlacError";
  }
}

/** The error for a known container whose audio is in another codec: "MP3 in a WAV file". */
export function unreadableCodec(name: string, offset: number): FlacError {
  const message = `This is ${name}, which cannot be read: convert it to PCM first: ` +
    "ffmpeg -i INPUT -c:a pcm_s16le out.wav";
  return new FlacError("unsupported", message, { offset });
}

/** What the error for a media file says after the file's kind. */
export const USE_MEDIA_READER = ": read it with mediaReader of @flacstream/flacstream/mediabunny";
