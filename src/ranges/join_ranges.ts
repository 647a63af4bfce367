import type { Finalizer } from "../encode/finalizer/core.ts";
import { isBlockList } from "../encode/options/encode_options.ts";
import { WriterCore } from "../encode/writer/core.ts";
import { checkOptions, integerIn, isArray, isFunction } from "../format/arguments.ts";
import type { WarningHandler } from "../format/warning.ts";
import type { MetadataBlock } from "../metadata/blocks/block.ts";
import { streamFrom } from "../streams/source.ts";
import { headerBuild, openPlan, otherBuild, startOf } from "./build.ts";
import {
  type Hash,
  mismatch,
  type Plan,
  type RangeHash,
  type RangePlan,
  type RangeResult,
  type Report,
  type Result,
  unsealReport,
} from "./messages.ts";
import { Md5 } from "../kernel/md5.ts";
import { changed } from "./source.ts";
import { type RangeReader, StoredRange } from "./stored_range.ts";

/** The options of {@linkcode joinRanges}. */
export interface JoinRangesOptions {
  /** From `encodeRange`: one for each range, in any order. */
  results: readonly RangeResult[];
  /** From `hashRange`: one for each range, in any order. */
  hashes: readonly RangeHash[];
  /** Reads the ranges' stored bytes. */
  read: RangeReader;
  /** Pictures, a cue sheet and other blocks, as for `encodeTo`. They are too large for a plan. */
  metadata?: readonly MetadataBlock[];
  /** Hears of what is amiss in the header, `metadata` included. */
  onWarning?: WarningHandler;
}

/** A finalized FLAC file, which is put together as it is read. */
export interface JoinedRanges {
  /** The count of bytes. */
  readonly size: number;
  /**
   * The whole file, or `byteLength` bytes at `offset`, as far as there are any. Parts may be read
   * in any order and again. The stream fails before it gives a byte that was damaged in storage.
   */
  read(part?: { offset?: number; byteLength?: number }): ReadableStream<Uint8Array<ArrayBuffer>>;
}

/**
 * Joins the ranges of a plan into the file that `encodeTo` makes. It throws at once for a result or
 * hash that is missing, doubled, damaged or from another plan, and reads nothing until asked.
 */
export function joinRanges(plan: RangePlan, options: JoinRangesOptions): JoinedRanges {
  const required = { results: isArray, hashes: isArray, read: isFunction };
  checkOptions(options, { ...required, metadata: isBlockList, onWarning: isFunction });
  for (const name of ["results", "hashes", "read"] as const) required[name](options[name], name);
  const opened = openPlan(plan);
  if (opened.build.header !== headerBuild(opened)) throw otherBuild();

  const results = inOrder<Result>(options.results, { plan: opened, kind: "result" });
  const hashes = inOrder<Hash>(options.hashes, { plan: opened, kind: "hash" });
  for (const { index, input, after } of hashes) {
    if (input !== results[index].input) {
      throw changed(`range ${index} was encoded from other bytes than were hashed`);
    }
    if (after !== (hashes[index - 1] ?? opened).id) {
      throw mismatch(`The hash of range ${index} is from another chain: hash it again`);
    }
  }

  const { metadata, onWarning } = options;
  const newFinalizer = (onWarning?: WarningHandler): Finalizer =>
    new WriterCore(startOf(opened), { ...opened.options, metadata, onWarning }).finalizer;
  return new JoinedFile({
    ranges: results.map((result) => new StoredRange(result, options.read)),
    md5: new Md5(hashes.at(-1)!.state).digest(),
    headerBytes: newFinalizer(onWarning).firstHeader.length,
    newFinalizer,
  });
}

/** One report for each range of the plan. */
function inOrder<Message extends Report>(
  given: readonly unknown[],
  context: { plan: Plan; kind: "result" | "hash" },
): Message[] {
  const reports: Message[] = [];
  // A hole in the list is named below, as the range that it lacks.
  for (const message of given.filter((each) => each !== undefined && each !== null)) {
    const report = unsealReport<Message>(message, context), { index } = report;
    if (reports[index]) throw mismatch(`The ${context.kind} of range ${index} is given twice`);
    reports[index] = report;
  }
  for (let index = 0; index < context.plan.rangeCount; index++) {
    if (!reports[index]) throw mismatch(`The ${context.kind} of range ${index} is missing`);
  }
  return reports;
}

interface Makings {
  ranges: StoredRange[];
  md5: string;
  headerBytes: number;
  newFinalizer(): Finalizer;
}

class JoinedFile implements JoinedRanges {
  readonly size: number;
  readonly #makings: Makings;

  constructor(makings: Makings) {
    this.#makings = makings;
    this.size = makings.ranges.reduce((sum, range) => sum + range.frameBytes, makings.headerBytes);
  }

  read(
    part: { offset?: number; byteLength?: number } = {},
  ): ReadableStream<Uint8Array<ArrayBuffer>> {
    checkOptions(part, { offset: integerIn(0, this.size), byteLength: integerIn(0) });
    const { offset = 0, byteLength = this.size } = part;
    return streamFrom(this.#chunks(offset, offset + byteLength));
  }

  async *#chunks(start: number, end: number): AsyncGenerator<Uint8Array> {
    let at = this.#makings.headerBytes;
    if (start < Math.min(at, end)) yield (await this.#header()).subarray(start, end);
    for (const range of this.#makings.ranges) {
      if (at >= end) break;
      if (at + range.frameBytes > start) yield* range.frames(start - at, end - at);
      at += range.frameBytes;
    }
  }

  /**
   * Gives every frame's size to the encoder's own finalizer, so the header is that of `encodeTo`.
   */
  async #header(): Promise<Uint8Array> {
    const { ranges, md5, newFinalizer } = this.#makings, finalizer = newFinalizer();
    for (const range of ranges) for (const frame of await range.table()) finalizer.add(frame);
    finalizer.finish({ md5, inputBytes: 0, outputBytes: this.size });
    return finalizer.result.header;
  }
}
