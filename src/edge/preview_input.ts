import type { AudioHeader, AudioInputOptions } from "../formats/input_format.ts";
import { readPcmContainer } from "../formats/iff/read_pcm.ts";
import { sniff } from "../formats/recognise.ts";
import { FlacError } from "../format/error.ts";
import { enforceLimit } from "../format/limits.ts";
import { ByteQueue, type Parser } from "../streams/byte_queue.ts";
import { ParserCore } from "../streams/core.ts";
import type { RequestBody } from "./request_body.ts";

/** What the start of an upload shows. */
interface Preview {
  /** All that has been read. */
  bytes: Uint8Array;
  isFlac: boolean;
}

/** Reads as much as tells what the upload is, and throws what can already be said against it. */
export async function previewInput(
  body: RequestBody,
  options: AudioInputOptions & { streaming: boolean },
): Promise<Preview> {
  const held = new ByteQueue();
  const core = new ParserCore((input) => examine(input, options));
  while (!core.outcome) {
    const context = { limits: options.limits, what: "What precedes the audio" };
    enforceLimit("maxMetadataBytes", held.length, context);
    const chunk = await body.read();
    if (chunk) held.push(chunk);
    Array.from(chunk ? core.push(chunk) : core.finish());
  }
  return { bytes: held.bytes, isFlac: core.outcome.value };
}

function* examine(
  input: ByteQueue,
  options: AudioInputOptions & { streaming: boolean },
): Parser<boolean> {
  if ((yield* sniff(input)) !== "pcm") return true;
  const { streaming, inputSize: offset } = options;
  if (!streaming || offset === undefined) return false;

  // A stream would find that the audio is cut short only after its status had been sent.
  const start = input.position;
  const events = readPcmContainer(input, options);
  let header: AudioHeader | undefined;
  while (!(header = events.next().value as AudioHeader | undefined)) yield;
  const { layout, totalSamples = 0 } = header;
  const size = totalSamples * layout.channels * layout.bytesPerSample;
  // AIFF may put its audio before its format, and then it has been read already.
  if (input.position + size <= offset || start + size <= input.position) return false;
  throw new FlacError(
    "length_mismatch",
    `The input is truncated: its header declares ${totalSamples} samples, and it ends at byte ` +
      `${offset}: set ignoreDeclaredLength to encode whatever arrives`,
    { offset, option: "ignoreDeclaredLength" },
  );
}
