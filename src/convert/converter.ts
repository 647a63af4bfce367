import { type AudioFormat, formatOf, sameFormat } from "../format/audio_format.ts";
import { formatAfter } from "./target.ts";
import { createTranscoder, type Transcoder, type TranscoderOptions } from "./transcoder.ts";

/** What audio is, as far as its transcoding depends on that. */
export interface JoinedFormat extends AudioFormat {
  channelMask?: number;
}

/** Canonical PCM, and its format. */
export interface JoinedPiece {
  format: AudioFormat;
  pcm: Uint8Array;
}

/**
 * Transcodes audio whose format may change: the links of a chain, or files that are joined. Pieces
 * of one format share a filter, so that no seam is heard between them.
 */
export class Joiner {
  readonly #options: TranscoderOptions;
  #from!: JoinedFormat;
  /** None while the audio is already as wanted. */
  #transcoder: Transcoder | undefined;

  /** Throws if audio in the `first` format cannot be changed as asked. */
  constructor(first: JoinedFormat, options: TranscoderOptions) {
    this.#options = options;
    this.#begin(first);
  }

  /** A result may be `pcm` itself. */
  *push(pcm: Uint8Array, from: JoinedFormat): Generator<JoinedPiece> {
    if (!sameFormat(from, this.#from) || from.channelMask !== this.#from.channelMask) {
      yield* this.finish();
      this.#begin(from);
    }
    yield* this.#label(this.#transcoder?.push(pcm) ?? [pcm]);
  }

  finish(): Generator<JoinedPiece> {
    return this.#label(this.#transcoder?.finish() ?? []);
  }

  #begin(from: JoinedFormat): void {
    const { channelMask } = from, format = formatOf(from);
    const changes = !sameFormat(format, formatAfter(format, this.#options.to));
    this.#from = { ...format, channelMask };
    this.#transcoder = changes ? createTranscoder(format, channelMask, this.#options) : undefined;
  }

  *#label(pieces: Iterable<Uint8Array>): Generator<JoinedPiece> {
    const format = formatAfter(this.#from, this.#options.to);
    for (const pcm of pieces) yield { format, pcm };
  }
}
