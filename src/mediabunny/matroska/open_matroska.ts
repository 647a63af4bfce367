/** Opens a Matroska or WebM file, and takes a track's packets out of its blocks. */
import { sampleStride } from "../../format/audio_format.ts";
import { FlacError } from "../../format/error.ts";
import { warnIgnored } from "../../format/warning.ts";
import {
  type AudioTrack,
  type Container,
  type Packet,
  type Pass,
  timeText,
  TOLERANCE,
} from "../container.ts";
import type { MediaSource } from "../media_source.ts";
import { renamed } from "../track_tags.ts";
import {
  ATTACHMENTS,
  CHAPTERS,
  CLUSTER,
  elementsIn,
  floatIn,
  INFO,
  TAGS,
  TRACKS,
  uintIn,
} from "./elements.ts";
import { type Described, hasOtherFiles, matroskaTags } from "./tags.ts";
import { audioTrackOf, FRAMES, framesOf, TRACK_ENTRY, TRACK_NUMBER, unpackerOf } from "./tracks.ts";
import { type Block, damaged, type Errand, type Section, walkMatroska } from "./walk.ts";

const TIMESTAMP_SCALE = 0x2ad7b1, DURATION = 0x4489;

/** What the sections of a file have said so far. */
class Notes implements Described {
  info: Uint8Array | undefined;
  entries: Uint8Array[] | undefined;
  tags: Uint8Array[] = [];
  attachments: Uint8Array[] = [];
  hasChapters = false;

  add({ id, body }: Section): void {
    if (id === CHAPTERS) this.hasChapters = true;
    if (!body) return;
    if (id === INFO) this.info ??= body;
    if (id === TRACKS) this.entries ??= elementsIn(body, TRACK_ENTRY);
    if (id === TAGS) this.tags.push(body);
    if (id === ATTACHMENTS) this.attachments.push(body);
  }

  entryOf({ id }: AudioTrack): Uint8Array {
    return this.entries!.find((entry) => (uintIn(entry, TRACK_NUMBER) ?? 0) === id)!;
  }

  /** The seconds in a tick. */
  get tick(): number {
    return (uintIn(this.info, TIMESTAMP_SCALE) || 1e6) / 1e9;
  }

  /** The seconds that the longest track is said to last, or 0. */
  get duration(): number {
    return (floatIn(this.info, DURATION) || 0) * this.tick;
  }
}

/** A file is searched for sections to its end. A stream is read as far as its first cluster. */
export async function openMatroska(source: MediaSource, pass: Pass): Promise<Container> {
  const notes = new Notes(), canRepeat = source.size !== undefined;
  let fault: FlacError | undefined;
  // The faults of a file are reported by the pass that reads its track.
  const quiet = {
    onDamage: (error: FlacError): void => void (fault ??= error),
    onWarning(): void {},
  };
  const errand: Errand = canRepeat
    ? { ...pass, ...quiet, describes: true, skipsClusters: true, skipsChecksums: true }
    : { ...pass, describes: true };
  const first = walkMatroska(source, errand);
  for (let batch; (batch = (await first.next()).value);) {
    const last: Section | Block = batch.at(-1);
    if ("id" in last) notes.add(last);
    if ("id" in last && last.id === CLUSTER && !canRepeat) break;
  }
  if (!notes.entries) {
    throw fault ?? new FlacError("malformed", "The Matroska file lists no tracks before its audio");
  }

  const tracks = [], statesLength = notes.duration > 0;
  for (const entry of notes.entries) {
    tracks.push(await audioTrackOf(entry, { ...pass, statesLength }));
  }
  return {
    tracks: tracks.filter((track) => track !== undefined),
    get holdsMore(): boolean {
      return tracks.length > 1 || notes.hasChapters || hasOtherFiles(notes);
    },
    canRepeat,
    tagsOf: (track) => matroskaTags(notes, notes.entryOf(track)),
    async *packets(track, pass): AsyncGenerator<Packet[]> {
      const reading = { track, notes, pass };
      if (canRepeat) {
        return yield* packetsOf(walkMatroska(source, { ...pass, track: track.id }), reading);
      }
      errand.track = track.id;
      const before = countTags(notes, track);
      yield* packetsOf(first, reading);
      if (countTags(notes, track) === before) return;
      const message = "Tags or pictures that follow the audio of a stream come too late to be kept";
      pass.onWarning({ code: "metadata_dropped", message });
    },
  };
}

function countTags(notes: Notes, track: AudioTrack): number {
  const { tags, pictures } = matroskaTags(notes, notes.entryOf(track));
  return renamed(tags).length + pictures.length;
}

async function* packetsOf(
  walk: AsyncIterable<(Section | Block)[]>,
  { track, notes, pass }: { track: AudioTrack; notes: Notes; pass: Pass },
): AsyncGenerator<Packet[]> {
  const unpack = unpackerOf(notes.entryOf(track), { scope: FRAMES, limits: pass.limits });
  const { tick } = notes, ends = new Map<number | undefined, TrackEnd>();
  for (const entry of notes.entries!) ends.set(uintIn(entry, TRACK_NUMBER), new TrackEnd());
  const secondsPerByte = track.pcm && 1 / sampleStride(track.pcm) / track.sampleRate;
  let strays: { count: number; offset: number } | undefined;

  for await (const events of walk) {
    const batch: Packet[] = [];
    for (const event of events) {
      if ("id" in event) {
        notes.add(event);
        continue;
      }
      const { body, offset, time, duration, discard } = event, end = ends.get(event.track);
      if (!end) (strays ??= { count: 0, offset }).count += event.size;
      const frames = body ? framesOf(body) ?? (pass.onDamage(damaged(offset)), []) : [];
      let bytes = 0;
      for (const [i, frame] of frames.entries()) {
        const data = unpack ? await unpack(frame).catch((error) => lost(error, pass)) : frame;
        const timestamp = i === 0 ? time * tick : undefined, isLast = i === frames.length - 1;
        batch.push({
          data,
          size: data.length,
          timestamp,
          discard: isLast ? discard && discard / 1e9 : undefined,
        });
        bytes += data.length;
        // A compressed block may unpack to many bytes, so it is passed on at once.
        if (unpack) yield batch.splice(0);
      }
      end?.add(
        time * tick,
        body && secondsPerByte ? bytes * secondsPerByte : duration && duration * tick,
      );
    }
    if (batch.length > 0) yield batch;
  }

  const why = "blocks that belong to no track, so some audio may be lost";
  if (strays) warnIgnored(pass.onWarning, { ...strays, why });
  const end = [...ends.values()].reduce((latest, { seconds }) => Math.max(latest, seconds), 0);
  if (notes.duration > end + (track.pcm && ends.size === 1 ? 3 * tick + 0.002 : TOLERANCE)) {
    const message = `The file may be truncated: it should last ${timeText(notes.duration)}, ` +
      `but ends at ${timeText(end)}`;
    pass.onWarning({ code: "length_mismatch", message });
  }
}

/** A frame that cannot be unpacked is damage, and leaves nothing. */
function lost(error: unknown, pass: Pass): Uint8Array {
  if (!(error instanceof FlacError) || error.code !== "malformed") throw error;
  pass.onDamage(error);
  return new Uint8Array(0);
}

/** Where a track ends, at the latest. Most blocks do not say how long they are. */
class TrackEnd {
  seconds = 0;
  #latest: number | undefined;
  #longestStep: number | undefined;

  add(time: number, duration: number | undefined): void {
    if (this.#latest !== undefined) {
      this.#longestStep = Math.max(this.#longestStep ?? 0, time - this.#latest);
    }
    this.#latest = Math.max(this.#latest ?? time, time);
    this.seconds = this.#latest + (duration ?? this.#longestStep ?? Infinity);
  }
}
