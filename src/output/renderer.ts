import type { Audio } from "../decode/flac_event.ts";
import type { FlacInfo } from "../decode/flac_info.ts";

/** Turns decoded audio into one kind of output. */
export interface Renderer<Output> {
  /** `samples` is how many there will be, if that is known. */
  start?(info: FlacInfo, samples: number | undefined): Iterable<Output>;
  /** `audio` is the part of `whole` that lies in the range. */
  render(audio: Audio, whole: Audio): Iterable<Output>;
  finish?(): Iterable<Output>;
}
