import type { PcmLayout } from "../pcm/pcm_layout.ts";

/** What an output format puts around the samples. */
export interface Envelope {
  /** For messages: "WAV". */
  name: string;
  layout: PcmLayout;
  /** The most samples that the header can count. */
  capacity: number;
  /** Set if the header states one length whatever it is asked for. */
  fixed?: boolean;
  /** What precedes so many samples, or an unknown number. Its length is always the same. */
  header(samples: number | undefined): Uint8Array;
  /** What follows so many samples. */
  trailer(samples: number): Uint8Array;
}
