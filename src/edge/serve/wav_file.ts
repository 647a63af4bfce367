import { lengthAfter, rangeGiving, type Span } from "../../convert/converted_range.ts";
import { samplesAfter } from "../../convert/target.ts";
import { sampleStride } from "../../format/audio_format.ts";
import { speakersIn } from "../../formats/speakers.ts";
import { fromCanonical } from "../../kernel/pcm.ts";
import { mergeTags } from "../../metadata/tags/tags.ts";
import type { Renderer } from "../../output/decoder_core.ts";
import { wavEnvelope } from "../../output/envelopes.ts";
import { decodeRoute } from "../../output/open_flac.ts";
import { MEDIA_TYPES } from "../parse_query.ts";
import type { Selection } from "./query.ts";
import type { Representation, Stretch } from "./representation.ts";
import type { StoredAudio } from "./stored_audio.ts";

/** A WAV that exists nowhere: each range of it is decoded from the frames that it covers. */
export function wavFile(stored: StoredAudio, { span, to }: Selection): Representation {
  const { format: from, metadata } = stored.info, format = to ?? from;
  const speakers = format.channels === from.channels && speakersIn(mergeTags(metadata));
  const audio = { ...speakers, format, keepsEmptyMask: true };
  const length = lengthAfter(span, from, format), stride = sampleStride(format);
  const plain = wavEnvelope("wav", audio);
  const envelope = length <= plain.capacity ? plain : wavEnvelope("rf64", audio);
  const header = envelope.header(length), trailer = envelope.trailer(length);
  const renderer: Renderer<Uint8Array> = {
    render: ({ pcm }) => [fromCanonical(pcm, envelope.layout)],
  };

  function read({ start, end }: Span): Stretch {
    const sampleAt = (byte: number): number =>
      Math.min(Math.max(0, (byte - header.length) / stride), length);
    const first = Math.floor(sampleAt(start)), last = Math.ceil(sampleAt(end));
    const origin = samplesAfter(span.start, from, format);
    const input = rangeGiving({ start: origin + first, end: origin + last }, from, to);
    // At either end, rounding could take in a sample that is outside the selection.
    if (first === 0) [input.start, input.skip] = [span.start, 0];
    input.end = last === length ? span.end : Math.min(input.end, span.end);

    async function* pieces(): AsyncGenerator<Uint8Array> {
      if (first === 0) yield header;
      if (first < last) {
        const route = await stored.routeTo({ start: input.start, end: input.end }, to);
        yield* decodeRoute(renderer, route);
      }
      if (last === length) yield trailer;
    }
    const skipped = first < last ? input.skip : 0;
    return { position: first && header.length + (first - skipped) * stride, pieces: pieces() };
  }

  return { type: MEDIA_TYPES.wav, size: header.length + length * stride + trailer.length, read };
}
