/** Images and their cue sheets, for the command to split. */
import { readdirSync, statSync } from "node:fs";
import { encode, getTags } from "../../../mod.ts";
import { formatCueTime } from "../../../src/metadata/cue/cue_time.ts";
import { metadataOf } from "../../support/encoding.ts";
import { CD, music } from "../../support/signals.ts";

export const SECTOR = 588;
export const SONGS = music(CD, 100 * SECTOR);

/** The audio of `SONGS` between two sectors. */
export const sectors = (from: number, to: number) =>
  SONGS.subarray(4 * SECTOR * from, 4 * SECTOR * to);

export const flacOf = (pcm: Uint8Array, tags = {}) => encode(pcm, { format: CD, tags });
export const tagsOf = (flac: Uint8Array) => getTags(metadataOf(flac).metadata);

export const index = (number: number, sector: number) =>
  `INDEX 0${number} ${formatCueTime(sector * SECTOR)}`;

export const track = (number: number, sector: number, title = `Song ${number}`) =>
  `TRACK ${number} AUDIO\nTITLE "${title}"\n${index(1, sector)}`;

/** A sheet for one file, with a track at each of `starts`. */
export const sheet = (file: string, ...starts: number[]) =>
  [`PERFORMER "Band"\nTITLE "Album"\nFILE "${file}" WAVE`]
    .concat(starts.map((start, at) => track(at + 1, start))).join("\n");

/** Every file below a folder, hidden ones too. */
export const filesBelow = (folder: string) =>
  (readdirSync(folder, { recursive: true }) as string[])
    .filter((name) => statSync(`${folder}/${name}`).isFile()).sort();
