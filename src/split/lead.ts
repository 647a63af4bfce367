/** The audio before a sheet's first song, where a CD may hide a track. */
import { type AudioFormat, sampleStride } from "../format/audio_format.ts";
import type { SheetTrack } from "./cue_tracks.ts";

/** Tags that a song has from its sheet, and that a hidden track does not share. */
const OF_A_SONG = /^(TITLE|ISRC|TRACKNUMBER|PRE_EMPHASIS|COMPOSER)$/;

/** `tracks`, after a track 0 if there is room for one. */
export function withHiddenTrack(tracks: SheetTrack[]): SheetTrack[] {
  const [first] = tracks;
  if (first.start === 0 || first.isData || first.number === 0) return tracks;
  const album = Object.entries(first.tags).filter(([name]) => !OF_A_SONG.test(name));
  const { ALBUMARTIST: ARTIST, PRE_EMPHASIS } = first.tags;
  const tags = {
    ...Object.fromEntries(album),
    ...ARTIST && { ARTIST },
    ...PRE_EMPHASIS && { PRE_EMPHASIS },
    TITLE: "Hidden Track",
    TRACKNUMBER: "0",
  };
  return [{ number: 0, start: 0, isData: false, isHidden: true, tags }, ...tracks];
}

const PIECE_SAMPLES = 1 << 16;

/** Holds audio back until it is known whether its start is silent. Of silence it keeps only a count. */
export class Lead {
  /** Undefined while it cannot be told. */
  hasSound: boolean | undefined;
  readonly #stride: number;
  readonly #bytes: number;
  #zeros = 0;

  constructor(samples: number, format: AudioFormat) {
    this.#stride = sampleStride(format);
    this.#bytes = samples * this.#stride;
  }

  /** Gives nothing, or else all the audio so far. Without `pcm`, the audio has ended. */
  *push(pcm?: Uint8Array): Generator<Uint8Array> {
    const left = Math.max(0, this.#bytes - this.#zeros);
    const hasSound = pcm?.subarray(0, left).some(Boolean) ?? false;
    if (pcm && !hasSound && pcm.length < left) return void (this.#zeros += pcm.length);
    this.hasSound = hasSound;
    const silence = new Uint8Array(Math.min(this.#zeros, PIECE_SAMPLES * this.#stride));
    for (; this.#zeros > 0; this.#zeros -= silence.length) yield silence.subarray(0, this.#zeros);
    if (pcm) yield pcm;
  }
}
