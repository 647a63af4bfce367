/** MP3, and AAC in ADTS: frames end to end, with tags before, among and after them. */
import { FlacError } from "../../format/error.ts";
import { enforceLimit } from "../../format/limits.ts";
import { warnIgnored } from "../../format/warning.ts";
import { TAG_LOOKAHEAD, tagLength } from "../../metadata/non_audio.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { passLaterTag } from "./file_tags.ts";
import { configOf, type Frame, frameAt, HEADER_BYTES, packetOf } from "./frame_headers.ts";
import { Mp3Check, summaryIn } from "./mp3_check.ts";
import type { BareFile, BareParser } from "./track_decoder.ts";

export function* readFrames(input: ByteQueue, file: BareFile): BareParser {
  const { decoder, options } = file;
  let stream: Frame | undefined, check = new Mp3Check(undefined, options);

  /** Files are often joined as they are, and then each part has a summary of its own. */
  function* endPart(): BareParser {
    decoder.dropPadding(check.finish());
    yield* decoder.take({ isEnd: true });
  }

  while (true) {
    let frame = frameAt(input.bytes, 0);
    if (!frame || frame.kind !== stream?.kind) frame = yield* findFrame(input, stream, file);
    if (!frame) break;
    if (input.length < frame.length && !(yield* input.fill(frame.length))) {
      const { message } = input.truncated("a frame");
      // A recording of a radio stream often ends inside a frame. A stated length is checked below.
      options.onWarning({ code: "length_mismatch", message: `${message}, which is left out` });
      break;
    }
    if (frame.kind !== stream?.kind) yield decoder.open(frame.codec, configOf(input.bytes, frame));
    stream = frame;
    const offset = input.position, bytes = input.take(frame.length);
    const summary = frame.codec === "mp3" && summaryIn(bytes);
    if (summary) {
      yield* endPart();
      check = new Mp3Check(summary, options);
      decoder.skip(summary.delay);
      continue;
    }
    if (frame.codec === "mp3") check.add(bytes, offset);
    decoder.decode(packetOf(bytes, frame));
    if (decoder.isFull) yield* decoder.take();
  }
  if (!stream) {
    const message = "The input holds no whole frame of MP3 or AAC that states its bit rate";
    throw new FlacError("malformed", message, { offset: input.position });
  }
  yield* endPart();
}

/** Passes over tags and junk, up to the next frame or the end. */
function* findFrame(
  input: ByteQueue,
  stream: Frame | undefined,
  file: BareFile,
): Parser<Frame | undefined> {
  const { limits, onWarning, onDamage } = file.options;
  let offset = input.position, count = 0, frame: Frame | undefined;
  while ((yield* input.fill(HEADER_BYTES)) || input.length > 0) {
    frame = frameAt(input.bytes, 0);
    // Junk often spells a header, but seldom one that leads to another.
    const isDue = count === 0 && frame?.kind === stream?.kind;
    if (frame && (isDue || (yield* leadsOn(input, frame)))) break;
    frame = undefined;
    if (yield* passLaterTag(input, file)) {
      if (count === 0) offset = input.position;
      continue;
    }
    const next = input.bytes.subarray(1).findIndex((byte) => MAY_START.has(byte));
    count += input.take(next < 0 ? input.length : next + 1).length;
    enforceLimit("maxJunkBytes", count, { limits, what: "The junk between frames", offset });
  }
  if (frame && stream && count > 0) {
    const message = `The stream is damaged: ${count} bytes at byte ${offset} are no frame`;
    onDamage(new FlacError("malformed", message, { offset }));
  } else {
    const why = frame ? "no whole frame, as where a recording joins a stream" : "no frame";
    warnIgnored(onWarning, { count, offset, why });
  }
  return frame;
}

/** The first bytes of a frame, and of `ID3`, `TAG` and `APETAGEX`. */
const MAY_START = new Set([0xff, 0x49, 0x54, 0x41]);

/** Whether what follows `frame` is another of its kind, a tag or the end. */
function* leadsOn(input: ByteQueue, { length, kind }: Frame): Parser<boolean> {
  yield* input.fill(length + TAG_LOOKAHEAD);
  return input.length === length || frameAt(input.bytes, length)?.kind === kind ||
    tagLength(input.bytes.subarray(length)) > 0;
}
