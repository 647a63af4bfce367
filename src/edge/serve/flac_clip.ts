import { lengthAfter } from "../../convert/converted_range.ts";
import { encodeWith } from "../../encode/encode_to.ts";
import { sampleStride } from "../../format/audio_format.ts";
import type { SeekableSink } from "../../streams/seekable_sink.ts";
import { OVERHEAD } from "../held_body.ts";
import { HeldBytes, PAGE_BYTES } from "../held_bytes.ts";
import { Share } from "../memory_budget.ts";
import { MEDIA_TYPES } from "../parse_query.ts";
import { pastCap } from "../refusal.ts";
import type { Selection } from "./query.ts";
import type { Representation } from "./representation.ts";
import type { ServeSettings } from "./serve_options.ts";
import type { StoredAudio } from "./stored_audio.ts";

/** The clips that are in memory. They are of all calls, since the memory is too. */
const holders = new Set<Share>();

/**
 * Encodes a clip and holds it, since its size and its header are known only at its end. It is let
 * go as it is read, once, and at the latest when `signal` aborts.
 */
export async function flacClip(
  stored: StoredAudio,
  { span, to }: Selection,
  { settings, signal }: { settings: ServeSettings; signal: AbortSignal },
): Promise<Representation> {
  await stored.readMetadata();
  const { chunks, reading } = await stored.routeTo(span, to);
  const from = stored.info.format, format = to ?? from, { maxFinalizedBytes } = settings;
  const mostAudio = OVERHEAD * lengthAfter(span, from, format) * sampleStride(format);
  const share = new Share({ ...settings, holders }), held = new HeldBytes(share);
  signal.addEventListener("abort", () => share.close());

  const sink: SeekableSink = {
    async write(bytes): Promise<void> {
      if (held.length + bytes.length > maxFinalizedBytes) {
        const fact = `The FLAC clip is larger than ${maxFinalizedBytes} bytes`;
        throw pastCap(fact, "maxFinalizedBytes", "ask for less of it with t");
      }
      // The first write is the header, with the cover.
      if (held.length === 0) {
        share.expect(Math.min(bytes.length + mostAudio, maxFinalizedBytes) + 2 * PAGE_BYTES);
      }
      await held.append(bytes);
    },
    patch: (bytes, position) => held.patch(bytes, position),
  };
  await encodeWith(chunks, sink, { ...reading, padding: 0, signal });
  share.expect(0);

  function* pieces(): Generator<Uint8Array> {
    for (let page; (page = held.shift());) yield page;
  }
  return {
    type: MEDIA_TYPES.flac,
    size: held.length,
    read: () => ({ position: 0, pieces: pieces() }),
  };
}
