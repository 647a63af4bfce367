import { type AudioFormat, sameFormat, sampleStride } from "../format/audio_format.ts";
import { FlacError } from "../format/error.ts";
import { readFrameHeader } from "../format/frame_header.ts";
import { FrameDecoder } from "../kernel/frame_decoder.ts";
import { viewOf } from "../streams/bytes.ts";

/** The audio that some frames were made from. */
interface ExpectedAudio {
  /** Canonical PCM. */
  pcm: Uint8Array;
  format: AudioFormat;
  /** The position of `pcm` in its stream, for the error. */
  firstSample: number;
}

/** Decodes `frames`, and throws "verify_failed" unless they hold exactly the expected audio. */
export function verifyFrames(frames: Uint8Array, expected: ExpectedAudio): void {
  const { pcm, format, firstSample } = expected;
  const failure = (at: number, reason: string): FlacError => {
    const sample = firstSample + Math.floor(at / sampleStride(format));
    const message = `Verification failed at sample ${sample} (${reason}): discard the output. ` +
      "If it fails at the same place again, report a bug; if not, test this machine's memory";
    return new FlacError("verify_failed", message, { sample });
  };

  const decoder = new FrameDecoder();
  let at = 0;
  while (frames.length > 0) {
    const header = readFrameHeader(frames, format);
    if (typeof header === "string") throw failure(at, header);
    if (!sameFormat(header, format)) throw failure(at, "the frame has another format");
    const frame = decoder.decode(frames, header);
    if (frame === "incomplete") throw failure(at, frame);
    if ("fault" in frame) throw failure(at, frame.fault);
    const same = commonLength(frame.pcm, pcm.subarray(at));
    if (same < frame.pcm.length) throw failure(at + same, "the decoded audio differs");
    at += same;
    frames = frames.subarray(frame.byteLength);
  }
  if (at < pcm.length) throw failure(at, "no frame holds it");
}

/** How many leading bytes two arrays share. */
function commonLength(a: Uint8Array, b: Uint8Array): number {
  const length = Math.min(a.length, b.length);
  const viewA = viewOf(a);
  const viewB = viewOf(b);
  let at = 0;
  while (at + 4 <= length && viewA.getInt32(at, true) === viewB.getInt32(at, true)) at += 4;
  while (at < length && a[at] === b[at]) at++;
  return at;
}
