/** Flips bits of a container and cuts it short, and judges what the command makes of each copy. */
import { main } from "../../src/cli/flac/main.ts";
import { decode, encode, readMetadata } from "../../mod.ts";
import { type AudioFormat, sameFormat, sampleStride } from "../../src/format/audio_format.ts";
import { channelMaskOf, DEFAULT_MASKS } from "../../src/formats/speakers.ts";
import { runInProcess } from "../../tests/support/command.ts";
import { run, tempDir } from "../../tests/support/tools.ts";
import { Random } from "../fuzz/random.ts";

/** The audio that a container holds. */
export interface Audio {
  format: AudioFormat;
  /** Canonical PCM. */
  pcm: Uint8Array;
  /** Absent if the channels are in FLAC's own order. */
  channelMask?: number;
}

/** A flip of `bit` in the byte `at` or, without a bit, a cut before that byte. */
export interface Damage {
  at: number;
  bit?: number;
}

/**
 * How the audio that came out differs from what went in. "values" are several samples that are
 * changed where they lie, and "length" is any other change of their count than a missing end.
 */
export type Harm =
  | "one sample"
  | "values"
  | "end missing"
  | "length"
  | "rate"
  | "format"
  | "speakers";

/** Harm that a container holds too little to show. */
export interface BlindSpot {
  why: string;
  /** `file` is the container as it was before the damage, and `packets` are its audio. */
  covers(trial: Damage & { harm: Harm; file: Uint8Array; packets: Packet[] }): boolean;
}

/** A row of the table. */
export interface Container {
  name: string;
  extension: string;
  audio: Audio;
  make(audio: Audio): Uint8Array | Promise<Uint8Array>;
  /** Whether `-d` takes it, and so is tried as well as encoding. */
  decodes?: boolean;
  /** Whether its codec changes the audio. Then a copy is held to what the whole file gives. */
  isLossy?: boolean;
  cannotTell: BlindSpot[];
}

export interface Report {
  /** How many runs were "refused", "warned", "unharmed", "SILENT", or in each blind spot. */
  counts: Record<string, number>;
  /** The runs that did harm in silence, outside every blind spot. */
  finds: string[];
}

/** Damages a container `cases` times, in ways that depend only on it and `seed`. */
export async function runTrials(
  container: Container,
  { seed, cases }: { seed: number; cases: number },
): Promise<Report> {
  using folder = tempDir();
  const path = folder.file(`in.${container.extension}`);
  const file = await container.make(container.audio), report: Report = { counts: {}, finds: [] };
  const ways = [["-0", "-o", folder.file("out.flac")]];
  if (container.decodes) ways.push(["-d", "-o", folder.file("out.wav")]);

  Deno.writeFileSync(path, file);
  const whole = container.isLossy ? await audioFrom([path, ...ways[0]]) : container.audio;
  if (typeof whole === "string") throw new Error(`The whole ${container.name} was ${whole}`);
  for (const way of ways) {
    const outcome = outcomeOf(await audioFrom([path, ...way]), whole);
    if (outcome !== "unharmed") throw new Error(`The whole ${container.name} gave: ${outcome}`);
  }
  const packets = packetsOf(path);
  const damages = chooseDamage(file, { packets, random: new Random(seed) });
  for (const { at, bit } of damages.take(cases)) {
    const copy = bit === undefined ? file.subarray(0, at) : file.with(at, file[at] ^ 1 << bit);
    Deno.writeFileSync(path, copy);
    for (const way of ways) {
      let outcome: string = outcomeOf(await audioFrom([path, ...way]), whole);
      if (!["refused", "warned", "unharmed"].includes(outcome)) {
        const harm = outcome as Harm;
        const trial = { at, bit, harm, file, packets };
        const spot = container.cannotTell.find((spot) => spot.covers(trial));
        const what = bit === undefined ? `a cut at byte ${at}` : `bit ${bit} of byte ${at}`;
        if (!spot) report.finds.push(`${what}, with ${way[0]}: ${harm}`);
        outcome = spot?.why ?? "SILENT";
      }
      report.counts[outcome] = (report.counts[outcome] ?? 0) + 1;
    }
  }
  return report;
}

interface Packet {
  start: number;
  end: number;
}

/** Where ffprobe finds the audio of a file. It gives no place for a packet that shares its page. */
function packetsOf(path: string): Packet[] {
  const query = ["-v", "error", "-show_entries", "packet=pos,size", "-of", "json", path];
  const packets: { pos?: string; size: string }[] =
    JSON.parse(new TextDecoder().decode(run("ffprobe", query))).packets;
  // In Matroska, the place is that of the block's track number, time and flags.
  const lead = /\.(mka|webm)$/.test(path) ? 4 : 0;
  return packets.flatMap(({ pos, size }) =>
    pos ? { start: +pos + lead, end: +pos + lead + +size } : []
  );
}

/** The start of a packet may be a header of its own. */
const PACKET_HEADER_BYTES = 16;

/** A quarter are cuts. Most flips go to what is not audio, each bit of which has one turn. */
function* chooseDamage(
  file: Uint8Array,
  { packets, random }: { packets: Packet[]; random: Random },
): Generator<Damage> {
  const { length } = file;
  const structure = [...file.keys()].filter((at) =>
    !packets.some(({ start, end }) => at >= start + PACKET_HEADER_BYTES && at < end)
  );
  const unflipped = structure.flatMap((at) => Array.from({ length: 8 }, (_, bit) => ({ at, bit })));
  for (;;) {
    if (random.oneIn(4)) {
      const at = random.oneIn(2) ? random.pick(structure) : random.below(length);
      yield { at: random.oneIn(8) ? random.pick(packets).start : at };
    } else if (unflipped.length === 0 || random.oneIn(8)) {
      yield { at: random.below(length), bit: random.below(8) };
    } else yield* unflipped.splice(random.below(unflipped.length), 1);
  }
}

type Alarm = "refused" | "warned";

/**
 * Runs the command, whose last argument is its output. The warning of a missing MD5 does not count,
 * since a whole file gets it too.
 */
async function audioFrom(args: string[]): Promise<Audio | Alarm> {
  const flags = ["-s", "--threads=1", "--allow-lossy"];
  const { code, stderr } = await runInProcess(main, [...flags, ...args]);
  if (code !== 0) return "refused";
  const path = args.at(-1)!, output = Deno.readFileSync(path);
  Deno.removeSync(path);
  if (/Warning: (?!It states no MD5)/.test(stderr)) return "warned";
  const flac = path.endsWith(".flac") ? output : encode(output, { level: 0 });
  const { streamInfo: format, metadata } = await readMetadata(flac);
  return { format, pcm: decode(flac, { output: "raw" }), channelMask: channelMaskOf(metadata) };
}

function outcomeOf(result: Audio | Alarm, whole: Audio): Alarm | Harm | "unharmed" {
  return typeof result === "string" ? result : harmDone(whole, result) ?? "unharmed";
}

function harmDone(was: Audio, is: Audio): Harm | undefined {
  if (!sameFormat(was.format, { ...is.format, sampleRate: was.format.sampleRate })) return "format";
  if (was.format.sampleRate !== is.format.sampleRate) return "rate";
  const differs = (byte: number, at: number): boolean => byte !== was.pcm[at];
  const first = is.pcm.findIndex(differs), last = is.pcm.findLastIndex(differs);
  if (is.pcm.length !== was.pcm.length) return first < 0 ? "end missing" : "length";
  if (first >= 0) return last - first < sampleStride(was.format) ? "one sample" : "values";
  const maskOf = ({ channelMask, format }: Audio): number =>
    channelMask ?? DEFAULT_MASKS[format.channels];
  if (maskOf(was) !== maskOf(is)) return "speakers";
}
