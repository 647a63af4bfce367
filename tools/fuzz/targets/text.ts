import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import {
  FlacError,
  formatCueSheet,
  getTags,
  parseCueSheet,
  parseTags,
  readMetadata,
  setTags,
  splitAudio,
} from "../../../mod.ts";
import { isBlock } from "../../../src/metadata/blocks/is_block.ts";
import { serializeBlock } from "../../../src/metadata/blocks/block_bytes.ts";
import { bytesOf, le } from "../../../tests/support/containers.ts";
import { randomFormat } from "../inputs/random_flac.ts";
import { mutateBytes, mutateList } from "../mutate.ts";
import type { Random } from "../random.ts";
import type { Trial } from "../trial.ts";

const WORDS = ["\n", "\r", '"', "=", ":", ".", " ", "\0", "\x1a", "\xef\xbb\xbf", "9".repeat(20)];

/** Cue sheets, to store and to split by, and tag files, in each encoding. */
export function fuzz(trial: Trial): Promise<void> {
  return trial.random.pick([fuzzTags, fuzzCueSheet, fuzzCueSheet, fuzzSplit])(trial);
}

async function fuzzCueSheet(trial: Trial): Promise<void> {
  const { random } = trial;
  const totalSamples = random.mostly(588 * 75 * 600, 36),
    audio = { ...randomFormat(random), totalSamples };
  let frames = 0;
  const number = (value: number): string => `${random.mostly(value, 64)}`.padStart(2, "0");
  const time = (): string => {
    const now = frames;
    frames += random.size(5000);
    const clock = `${number(Math.floor(now / 4500))}:${number(Math.floor(now / 75) % 60)}`;
    return random.oneIn(12)
      ? random.pick([`${clock}.5`, number(588 * now)])
      : `${clock}:${number(now % 75)}`;
  };
  const perhaps = (line: string): string[] => random.oneIn(3) ? [line] : [];
  trial.input = textFile(random, [
    ...perhaps("CATALOG 1234567890123"),
    'FILE "caf\xe9.wav" WAVE',
    ...random.some(4, (track) => [
      `  TRACK ${number(track + 1)} ${random.pick(["AUDIO", "audio", "MODE1/2352"])}`,
      ...perhaps("    FLAGS DCP PRE"),
      ...perhaps("    ISRC AB-123-45-67890"),
      ...random.oneIn(3) ? [`    INDEX 00 ${time()}`] : [],
      `    INDEX ${number(1)} ${time()}`,
    ]).flat(),
    ...perhaps(`REM FLAC__lead-in ${number(88200)}`),
    ...perhaps(`REM FLAC__lead-out ${number(170)} ${number(totalSamples)}`),
  ]);
  const sheet = await trial.attempt("cue sheet", () => parseCueSheet(trial.input, audio));
  if (sheet instanceof FlacError) return;
  isBlock(sheet, "sheet");
  serializeBlock(sheet);
  const text = formatCueSheet(sheet, "a.flac");
  const again = await trial.attempt("exported cue sheet", () => parseCueSheet(text, audio));
  if (!(again instanceof FlacError)) assert.deepEqual(again.tracks, sheet.tracks);
}

async function fuzzSplit(trial: Trial): Promise<void> {
  const { random } = trial;
  const titles = [
    '"A / B"',
    "../Three",
    '""',
    '"a"b"',
    "“caf\xe9”",
    '"\u{1f3b5}',
    "\u041a".repeat(5),
  ];
  const fields = ["TITLE", "PERFORMER", "ISRC", "CATALOG", "REM DATE", "REM", "FILE"];
  const texts = (): string[] =>
    random.some(2, () => `${random.pick(fields)} ${random.pick(titles)}`);
  let frames = 0;
  const cue = trial.input = textFile(random, [
    ...texts(),
    ...random.some(4, (track) => [
      `TRACK ${random.mostly(track + 1, 16)} ${random.oneIn(8) ? "MODE1/2352" : "AUDIO"}`,
      ...texts(),
      `INDEX 0${random.mostly(1, 2)} 00:00:${random.mostly(frames += 1 + random.size(20), 8)}`,
    ]).flat(),
  ]);
  const format = { sampleRate: random.pick([50, 75, 301]), channels: 1, bitsPerSample: 8 };
  const audio = new Uint8Array(format.sampleRate);
  const textEncoding = random.oneIn(4) ? random.pick(["shift_jis", "utf-16le"]) : undefined;
  let dropsData = false;
  const onWarning = ({ message }: { message: string }): void => {
    dropsData ||= /data/.test(message) && /track/i.test(message);
  };
  const options = { format, cue, textEncoding, padding: 0, onWarning };
  const parts = await trial.attempt("split", () => Array.fromAsync(splitAudio(audio, options)));
  if (parts instanceof FlacError) return;
  let samples = 0;
  for (const { bytes, metadata, streamInfo } of parts) {
    assert.deepEqual((await readMetadata(bytes)).metadata, metadata);
    samples += streamInfo.totalSamples;
  }
  assert.ok(samples === audio.length || dropsData && samples < audio.length);
}

async function fuzzTags(trial: Trial): Promise<void> {
  const { random } = trial;
  const names = ["TITLE", " Artist ", "__proto__", "constructor", "A~"];
  const values = ["", "Take 1", "caf\xe9", "a=b", "\u{1f3b5}", "\ufeff", "a\rb"];
  trial.input = textFile(
    random,
    random.some(5, () => `${random.pick(names)}=${random.pick(values)}`),
  );
  const encoding = random.oneIn(4) ? random.pick(["latin1", "shift_jis", "utf-16le"]) : undefined;
  const tags = await trial.attempt("tags", () => parseTags(trial.input, { encoding }));
  if (tags instanceof FlacError) return;
  const blocks = setTags([], tags);
  blocks.forEach((block) => serializeBlock(block));
  assert.deepEqual(Object.values(getTags(blocks)).flat().sort(), tags.map((tag) => tag[1]).sort());
}

function textFile(random: Random, lines: string[]): Uint8Array {
  if (random.oneIn(4)) lines = mutateList(lines, random);
  const text = (random.oneIn(3) ? "\ufeff" : "") + lines.join(random.pick(["\n", "\r\n", "\r"]));
  const file = bytesOf(
    random.pick([
      () => Buffer.from(text),
      () => Buffer.from(text),
      () => Buffer.from(text, "latin1"),
      () => Buffer.from(text, "utf16le"),
      () => Buffer.from(text, "utf16le").swap16(),
      () => [..."\ufeff" + text].flatMap((character) => le(character.codePointAt(0)!)),
    ])(),
  );
  return random.oneIn(2) ? mutateBytes(file, random, WORDS) : file;
}
