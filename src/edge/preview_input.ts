import { FlacError } from "../format/error.ts";
import { enforceLimit } from "../format/limits.ts";
import type { AudioInputOptions } from "../formats/input_format.ts";
import { recognise } from "../formats/recognise.ts";
import { strideOf } from "../pcm/pcm_layout.ts";
import { describeAudio, floatDepth } from "../reader/audio_reader.ts";
import type { MediaReader } from "../reader/read_options.ts";
import type { MediaFront } from "../reader/with_media.ts";
import { ByteQueue, type Parser } from "../streams/byte_queue.ts";
import { ParserCore } from "../streams/core.ts";
import type { RequestBody } from "./request_body.ts";

/** Samples as they are, FLAC, or a file for the media reader. */
export type InputKind = "pcm" | "flac" | "media";

/** What the start of an upload shows. */
interface Preview {
  /** All that has been read. */
  bytes: Uint8Array;
  kind: InputKind;
}

/** Reads as much as tells what the upload is, and throws what can already be said against it. */
export async function previewInput(
  body: RequestBody,
  options: AudioInputOptions & { streaming: boolean; media?: MediaReader },
): Promise<Preview> {
  const held = new ByteQueue();
  /** Runs a parser from the first byte. */
  async function ask(parse: (input: ByteQueue) => Parser<boolean>): Promise<boolean> {
    const core = new ParserCore(parse);
    Array.from(core.push(held.bytes));
    while (!core.outcome) {
      const context = { limits: options.limits, what: "What precedes the audio" };
      enforceLimit("maxMetadataBytes", held.length, context);
      const chunk = await body.read();
      if (chunk) held.push(chunk);
      Array.from(chunk ? core.push(chunk) : core.finish());
    }
    return core.outcome.value;
  }
  const front = options.media as MediaFront | undefined;
  if (front && await ask(front.isMedia)) return { bytes: held.bytes, kind: "media" };
  const isFlac = await ask((input) => examine(input, options));
  return { bytes: held.bytes, kind: isFlac ? "flac" : "pcm" };
}

function* examine(
  input: ByteQueue,
  options: AudioInputOptions & { streaming: boolean },
): Parser<boolean> {
  const { read, isCompressed = false } = (yield* recognise(input, options))!;
  const { streaming, inputSize: offset } = options;
  if (isCompressed || !streaming || offset === undefined) return isCompressed;

  // A stream would find that the audio is cut short only after its status had been sent.
  const start = input.position;
  const events = read!(input, { ...options, floatToBits: floatDepth(options) });
  const { stored, totalSamples } = yield* describeAudio(events, options);
  const size = totalSamples * strideOf(stored);
  // AIFF may put its audio before its format, and then it has been read already.
  if (input.position + size <= offset || start + size <= input.position) return false;
  throw new FlacError(
    "length_mismatch",
    `The input is truncated: its header declares ${totalSamples} samples, and it ends at byte ` +
      `${offset}: set ignoreDeclaredLength to encode whatever arrives`,
    { offset, option: "ignoreDeclaredLength" },
  );
}
