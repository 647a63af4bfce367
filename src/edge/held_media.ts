import type { Share } from "./memory_budget.ts";
import { pastCap, stalled } from "./refusal.ts";

/** For the decoder of an MP4's track, which is asked for after the file itself. */
const DECODER_BYTES = 2 << 20;

/** Charges a request for what its media reader holds: a decoder, and an MP4 whose index comes last. */
export class HeldMedia {
  readonly #share: Share;
  readonly #maxBytes: number;
  readonly #stop = new AbortController();
  #bytes = 0;
  /** What else the request is likely to hold, if it holds anything here: its upload and its output. */
  readonly #likelyBytes: number;

  constructor(share: Share, sizes: { maxBytes: number; likelyBytes: number }) {
    this.#share = share;
    this.#maxBytes = sizes.maxBytes;
    this.#likelyBytes = sizes.likelyBytes;
    share.onClose = () => this.#stop.abort(stalled());
  }

  /** Stops the work when its share is closed, since nothing else frees what the reader holds. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  get bytes(): number {
    return this.#bytes;
  }

  async hold(bytes: number): Promise<void> {
    if (this.#share.held + bytes > this.#maxBytes) {
      const fact = `Reading this file needs more than ${this.#maxBytes} bytes of memory`;
      const advice = "if it is an MP4, write its index first (ffmpeg -movflags faststart)";
      throw pastCap(fact, "maxHeldBytes", advice);
    }
    if (this.#bytes === 0) this.#share.expect(bytes + DECODER_BYTES + this.#likelyBytes);
    await this.#share.take(bytes);
    this.#bytes += bytes;
  }

  /** The reader has ended. */
  release(): void {
    this.#share.giveBack(this.#bytes);
    this.#bytes = 0;
  }
}
