/** Finds where an input's own bytes start and what format they are, or says why it is refused. */
import { noFlacFound, skipJunk } from "../decode/read_flac.ts";
import { FlacError } from "../format/error.ts";
import { readFrameHeader } from "../format/frame_header.ts";
import { skipLeader } from "../metadata/id3v2.ts";
import { tagLength } from "../metadata/non_audio.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { fromLatin1 } from "../streams/bytes.ts";
import { FLAC, OGG_FLAC } from "./flac.ts";
import { FILE_IDS } from "./iff/dialect.ts";
import type { FormatEvent, FormatOptions, InputFormat } from "./input_format.ts";
import { findFormat, HEAD_LENGTH, NOT_AUDIO } from "./table.ts";

/** How far to look for a FLAC frame in what seems to be MP3 or AAC. */
const DOUBTFUL_BYTES = 1 << 16;

/**
 * Passes over ID3v2 tags and junk, and gives the format of what follows, which can be read. With
 * `mayBeRaw`, it gives nothing for input that has no header.
 */
export function* recognise(
  input: ByteQueue,
  options: FormatOptions & { mayBeRaw?: boolean } = {},
): Parser<InputFormat | undefined> {
  const { mayBeRaw, tagChunks } = options, start = input.position;
  yield* input.fill(16);
  if (!mayBeRaw || tagLength(input.bytes.subarray(0, 16))) {
    yield* skipLeader(input, tagChunks?.keepLeader);
  }
  const named = yield* lookUp(input);
  if (named?.read) return named;

  const { bytes, position: offset } = input;
  const refusal = named ? unreadable(named, offset) : faultOf(input, offset > start);
  if (mayBeRaw && offset === start && typeof readFrameHeader(bytes) !== "object") {
    // Twelve bits name MP3 and AAC, and samples often spell them.
    if (!refusal || bytes[0] === 0xff || bytes.length === 0) return undefined;
    throw refusal;
  }
  if ((yield* searchForFlac(input, { ...options, named })) === true) return FLAC;
  throw refusal ?? new FlacError(
    "unknown_format",
    "The input is not WAV, RF64, Wave64, AIFF, CAF, AU, FLAC or Ogg FLAC: if it is raw PCM, " +
      "give its sample rate, channels and bits per sample with format",
    { offset, option: "format" },
  );
}

/** As {@linkcode recognise}, for those who take only FLAC and Ogg FLAC. */
export function* findFlac(input: ByteQueue, options: FormatOptions): Parser {
  yield* skipLeader(input);
  const named = yield* lookUp(input), offset = input.position;
  if (named === FLAC || named === OGG_FLAC) return;
  const found = yield* searchForFlac(input, { ...options, named });
  if (found === true) return;
  if (!named) throw found || noFlacFound(input, offset);
  const advice = named.isMedia ? named.advice : ": check the input";
  throw new FlacError("unsupported", `This is ${named.name}, not FLAC${advice}`, { offset });
}

/** The format that starts the input. It waits for no more bytes than it must. */
export function* lookUp(input: ByteQueue): Parser<InputFormat | undefined> {
  for (const count of [4, 16]) {
    yield* input.fill(count);
    const format = findFormat(input.bytes);
    if (format?.read) return format;
  }
  yield* input.fill(HEAD_LENGTH);
  // A frame's sync code is also that of AAC, but its header has a checksum.
  return readFrameHeader(input.bytes) === "needs STREAMINFO" ? undefined : findFormat(input.bytes);
}

/**
 * Whether there is FLAC behind junk, which may have been `named` as another format. A stream that
 * was joined midway is found so too. If the junk goes on past its limit, this gives that error.
 */
function* searchForFlac(
  input: ByteQueue,
  { named, limits, onWarning }: FormatOptions & { named?: InputFormat },
): Parser<boolean | FlacError> {
  // Twelve bits name MP3 and AAC, and the middle of a FLAC frame can spell them.
  if (named && input.bytes[0] !== 0xff) return false;
  if (named) limits = { ...limits, maxJunkBytes: DOUBTFUL_BYTES };
  try {
    return yield* skipJunk(input, { limits, onWarning });
  } catch (error) {
    if (error instanceof FlacError && error.code === "limit_exceeded") return error;
    throw error;
  }
}

function unreadable(
  { name, advice }: Pick<InputFormat, "name" | "advice">,
  offset: number,
): FlacError {
  advice ??= ", which cannot be read: convert it to WAV first";
  return new FlacError("unsupported", `This is ${name}${advice}`, { offset });
}

/** What can be said of input that is in no known format. */
function faultOf(input: ByteQueue, hasTag: boolean): FlacError | undefined {
  const { position: offset } = input, text = fromLatin1(input.bytes.subarray(0, HEAD_LENGTH));
  if (text.length < 12 && FILE_IDS.includes(text.slice(0, 4))) {
    return input.truncated("the file header");
  }
  if (text === "") {
    const message = hasTag ? "The input holds a tag and no audio" : "The input is empty";
    return new FlacError("unknown_format", message, { offset });
  }
  // Servers answer in plain text too, and then their words are the best clue.
  if (/^[ -~\t\r\n]+$/.test(text) && /[A-Za-z][a-z]{3}/.test(text) && /\s|^.{0,63}$/.test(text)) {
    return unreadable({ name: `text (${JSON.stringify(text.trim())})`, advice: NOT_AUDIO }, offset);
  }
}

/** Reads FLAC in any container and behind any junk, and nothing else. */
export function* readAnyFlac(input: ByteQueue, options: FormatOptions): Parser<void, FormatEvent> {
  yield* findFlac(input, options);
  yield* FLAC.read!(input, options);
}
