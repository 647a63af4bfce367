/** Finds the index of an MP4 or QuickTime file, and says what each audio track plays. */
import {
  type AudioTrack,
  type Container,
  type Packet,
  type Pass,
  timeText,
  uintAt,
} from "../container.ts";
import type { MediaSource } from "../media_source.ts";
import { bodyOf, boxesIn, timeWidth, walkBoxes } from "./boxes.ts";
import { type Movie, readPackets, ROUNDING, ticksPerSecond } from "./read_packets.ts";
import { tableRuns } from "./runs.ts";
import { mp4Tags } from "./tags.ts";
import { clockOf, type Demuxer, readTraks, type Trak } from "./tracks.ts";

export async function openMp4(
  given: MediaSource,
  { media, limits }: Pick<Pass, "limits"> & { media: Demuxer },
): Promise<Container> {
  const { source, moov, index, start } = await findIndex(given, { limits });
  const traks = await readTraks(moov, media), { timescale } = clockOf(boxesIn(moov, "mvhd")[0]);
  const [mvex] = boxesIn(moov, "mvex"), [mehd] = boxesIn(mvex, "mehd");
  const movie: Movie = {
    source,
    index,
    start,
    traks,
    defaults: new Map(boxesIn(mvex, "trex").map((trex) => [uintAt(trex, 4), trex])),
    // `mehd` states the longest track's duration, so it binds a track only if there is no other.
    seconds: traks.length === 1 && timescale ? uintAt(mehd, 4, timeWidth(mehd)) / timescale : 0,
  };
  const tracks = traks.flatMap((trak): AudioTrack[] => {
    if (!trak.audio) return [];
    // The edit of a fragmented file is written before its length is known.
    const edit = trak.edits[0] && { length: mvex ? undefined : playedLength(trak, timescale) };
    return [{ ...trak.audio, edit, statesLength: trak.ticks > 0 || movie.seconds > 0 }];
  });
  const trakOf = ({ id }: AudioTrack): Trak => traks.find((trak) => trak.audio?.id === id)!;
  return {
    tracks,
    holdsMore: traks.length > 1 || boxesIn(moov, "udta/chpl").length > 0,
    canRepeat: source.size !== undefined,
    tagsOf: (track) => mp4Tags(moov, trakOf(track).box),
    packets(track, pass): AsyncGenerator<Packet[]> {
      // Fragments outgrow the headers, and PCM goes by its sizes, whatever its times are.
      const trak = trakOf(track), fault = !mvex && !track.pcm && editFault(trak, timescale);
      if (fault) {
        const message = `The track may be trimmed wrongly: ${fault}`;
        pass.onWarning({ code: "length_mismatch", message });
      }
      return readPackets(movie, trak, pass);
    },
  };
}

/** Holds a track's edit list to the lengths that its headers and its table of times state. */
function editFault(trak: Trak, movieTimescale: number): string | undefined {
  const { played: { stated, listed }, edits, ticks, timescale } = trak;
  if (!stated || !ticks || !timescale || !movieTimescale) return undefined;
  const seconds = stated / movieTimescale, whole = ticks / timescale;
  const leeway = 1 / movieTimescale + ROUNDING, plays = `it should play for ${timeText(seconds)}`;
  if (listed === undefined) {
    if (seconds > whole - leeway) return undefined;
    return `${plays} of its ${timeText(whole)}, but has no edit list`;
  }
  if (Math.abs(stated - listed) / movieTimescale > leeway) {
    return `${plays}, and its edit list says ${timeText(listed / movieTimescale)}`;
  }
  if (edits.length === 0) return "its edit list plays none of it, so all of it is read";
  let end = 0;
  for (const run of tableRuns(trak.table, trak.unit)) end += run.ticks;
  // Some writers leave out of the length what the edit skips. The reader tells of a short table.
  const over = (end - ticks) / timescale;
  if (over <= ROUNDING || Math.abs(over - edits[0].start / timescale) <= ROUNDING) return undefined;
  return `it should last ${timeText(whole)}, and its packets add up to ${timeText(whole + over)}`;
}

/** The index, and where the walk for the audio starts. A stream is held if audio comes first. */
async function findIndex(
  source: MediaSource,
  { limits, start }: Pick<Pass, "limits"> & { start?: number },
): Promise<Pick<Movie, "source" | "index" | "start"> & { moov: Uint8Array }> {
  for await (const box of walkBoxes(source, { offset: start })) {
    if (box.type === "moov") {
      const moov = await bodyOf(box, { source, limits });
      return { source, moov, index: box.offset, start: start ?? box.end };
    }
    if (start === undefined && (box.type === "mdat" || box.type === "moof")) {
      return await findIndex(await source.hold(box.offset), { limits, start: box.offset });
    }
  }
  throw new Error("The walk ends only after an index");
}

/**
 * The seconds that a track's only edit plays, if it stops before the track does. It is counted on
 * the movie's coarse clock, so a stop within one tick of the end is the end.
 */
function playedLength(trak: Trak, movieTimescale: number): number | undefined {
  if (trak.edits.length > 1 || !trak.edits[0].length || !movieTimescale) return undefined;
  const [{ start, length }] = trak.edits;
  let first, end = 0;
  for (const run of tableRuns(trak.table, trak.unit)) {
    first ??= run;
    end = run.time + run.ticks;
  }
  const tick = trak.timescale / movieTimescale;
  if (!first || start + (length + 1) * tick >= end) return undefined;
  return length * tick / ticksPerSecond(trak, first);
}
