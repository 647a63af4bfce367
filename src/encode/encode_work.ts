import { coreWork, type PacedWork } from "../streams/paced_pair.ts";
import type { AudioInfo, EncodeOptions } from "./encode_options.ts";
import type { EncodeResult } from "./encode_result.ts";
import { EncoderCore } from "./encoder_core.ts";
import type { EncoderInput } from "./encoder_input.ts";

/** The encoder as `FlacEncoderStream` and `encodeTo` drive it. */
export interface EncodeWork extends PacedWork<EncoderInput, Uint8Array> {
  /** The result, after `close`. With `unpatched`, throws unless the output is right as it was sent. */
  result(outcome?: { unpatched: boolean }): EncodeResult;
}

/** `options` have been checked. `onReady` hears that the output's header is made. */
export function encodeWork(
  options: EncodeOptions,
  onReady?: (audio: AudioInfo) => void,
): EncodeWork {
  const core = new EncoderCore(options, onReady);
  const more: Pick<EncodeWork, "start" | "result"> = {
    // Raw PCM needs no input for its header, which a live listener should not have to wait for.
    start(emit): void {
      for (const header of core.push(new Uint8Array(0))) emit(header);
    },
    result(outcome): EncodeResult {
      if (outcome?.unpatched) core.checkUnpatched();
      return core.result;
    },
  };
  return Object.assign(coreWork(core), more);
}
