/** The JSON that passes between the calls. Each message is sealed with a checksum of itself. */
import type { StreamStart } from "../encode/blocks.ts";
import type { EncodeOptions } from "../encode/options/encode_options.ts";
import { isObject } from "../format/arguments.ts";
import { FlacError } from "../format/error.ts";
import type { PcmLayout } from "../pcm/pcm_layout.ts";
import { checksumOfJson } from "./checksum.ts";

/** Goes up with any change to these messages, or to the layout of a stored range. */
const VERSION = 1;

/** How a recording is cut up. It is plain JSON with more fields than these: carry it whole. */
export interface RangePlan {
  /** The version of this JSON. */
  readonly version: number;
  /** The same for the same source, options and build, and so a good name for a job's storage. */
  readonly id: string;
  /** How many ranges there are: at least 1. */
  readonly rangeCount: number;
  /** The samples in each channel of the whole recording. */
  readonly totalSamples: number;
}

/** What `encodeRange` tells of a range. It is plain JSON with more fields: carry it whole. */
export interface RangeResult {
  /** The version of this JSON. */
  readonly version: number;
  /** Which range it is, from 0. */
  readonly index: number;
  /** The size of the range's bytes. */
  readonly byteLength: number;
}

/** The MD5's state at the end of a range. It is plain JSON with more fields: carry it whole. */
export interface RangeHash {
  /** The version of this JSON. */
  readonly version: number;
  /** Which range it ends with, from 0. */
  readonly index: number;
}

/** What tells one source from another, without reading all of it. */
export interface SourceIdentity {
  size: number;
  /** Empty if the source has none. */
  etag: string;
  /** The checksum of its first bytes. */
  head: string;
}

/** All of a {@linkcode RangePlan}. */
export interface Plan extends RangePlan {
  source: SourceIdentity;
  /** Where the samples start in the source. */
  offset: number;
  layout: PcmLayout;
  liesLow: boolean;
  /** The samples of every range but the last: whole blocks. */
  rangeSamples: number;
  /** The stream's description from the chunker. Its total may be unknown or wrong. */
  stream: Omit<StreamStart, "coding">;
  /** Those that the later calls need. */
  options: EncodeOptions;
  /** Checksums of how the planning build makes each. */
  build: { frames: string; header: string };
}

/** What results and hashes have in common. */
export interface Report {
  readonly version: number;
  id: string;
  /** The plan's `id`. */
  plan: string;
  readonly index: number;
  /** The checksum of the range's bytes in the source, as this call read them. */
  input: string;
}

/** All of a {@linkcode RangeResult}. */
export interface Result extends RangeResult, Report {
  /** The stored bytes that are frames. The table of their sizes follows. */
  frameBytes: number;
  /** The checksum of each piece of the frames, so that any part can be checked by itself. */
  pieces: string[];
  /** The checksum of the table. */
  table: string;
}

/** All of a {@linkcode RangeHash}. */
export interface Hash extends RangeHash, Report {
  /** The `id` of the hash that this one goes on from, or the plan's. */
  after: string;
  state: number[];
}

/** A copy of `content` that is nothing but JSON, with its version and its `id`. */
export function seal<Message extends { version: number; id: string }>(
  content: Omit<Message, "version" | "id">,
): Message {
  const message = JSON.parse(JSON.stringify({ version: VERSION, ...content }));
  return { ...message, id: checksumOfJson(message) };
}

/** Throws unless `message` is as it was sealed. `what` names it: "The plan". */
export function unseal<Message>(message: unknown, what: string): Message {
  isObject(message, what);
  const { id, ...content } = message as { id?: string; version?: number };
  if (typeof content.version === "number" && content.version !== VERSION) {
    throw mismatch(
      `${what} is of version ${content.version}, and this release reads ${VERSION}: plan again`,
    );
  }
  if (id === checksumOfJson(content)) return message as Message;
  throw mismatch(`${what} is damaged: pass it on whole and unchanged`);
}

/** As `unseal`, for a result or a hash, which must belong to `plan`. */
export function unsealReport<Message extends Report>(
  message: unknown,
  { plan, kind }: { plan: Plan; kind: "result" | "hash" },
): Message {
  const index = (message as Partial<Report> | null)?.index;
  const what = `The ${kind} of ${Number.isInteger(index) ? `range ${index}` : "a range"}`;
  const report = unseal<Message>(message, what);
  if (!((kind === "result" ? "pieces" : "state") in report)) {
    throw new TypeError(`${what} must be from ${kind === "result" ? "encodeRange" : "hashRange"}`);
  }
  if (report.plan === plan.id) return report;
  throw mismatch(`${what} is from another plan: ${report.plan}, and not ${plan.id}`);
}

export function mismatch(message: string): FlacError {
  return new FlacError("range_mismatch", message);
}
