/**
 * The steps of a job. The engine retries each, keeps its result, and after any interruption runs
 * this code again with the results that it has. Only the last step removes anything.
 *
 *     plan ─┬─► encode 0, 1, 2, … ─┬─► open upload ─► join 1, 2, … ─► complete ─► clean up
 *           └─► hash 0 ─► hash 8 … ┘
 */
import { FlacError, type FlacWarning } from "@flacstream/flacstream";
import {
  encodeRange,
  hashRange,
  type JoinedRanges,
  joinRanges,
  planRanges,
  type RangeHash,
  type RangePlan,
  type RangeResult,
} from "@flacstream/flacstream/ranges";
import {
  type Bucket,
  checkRecording,
  type Part,
  progressKey,
  rangeKey,
  readerOf,
  type Recording,
  Refusal,
  removeTemporary,
  sendPart,
  sourceOf,
} from "./bucket.ts";
import { admit, checkVacant, type JobRequest, RANGE_BYTES } from "./request.ts";

/** What the platform gives a job. */
export interface Platform {
  id: string;
  step: { do<T>(name: string, config: object, work: () => Promise<T>): Promise<T> };
  bucket: Bucket;
}

/** How many of the ranges are encoded and hashed, and how many of the parts are joined. */
export type Progress = Record<"ranges" | "encoded" | "hashed" | "parts" | "joined", number>;

export interface JobOutput {
  key: string;
  size: number;
  warnings: string[];
}

/** A job that is restarted keeps its ID and plans anew, so each plan begins a run with its own. */
interface Run {
  recording: Recording;
  runId: string;
}

const STEP = {
  retries: { limit: 8, delay: "1 second", backoff: "exponential" },
  timeout: "30 minutes",
};
/** The steps of an instance, unless the configuration raises it. */
const MOST_STEPS = 10_000;
/** Steps at once. They share one isolate's memory, and six connections. */
const LANES = 3;
const HASHES_IN_STEP = 8;
const SMALLEST_PART = 5 << 20;
/** Each range of floats may warn of clipping, and the output has 1 MiB. */
const MOST_WARNINGS = 100;

/** Makes the output whole or not at all, and leaves no temporary object either way. */
export async function runJob(request: JobRequest, platform: Platform): Promise<JobOutput> {
  const job = new Job(request, platform);
  const output = await job.run().catch(async (error) => {
    // The engine also throws from a step to pause a job. Then it throws from this one too, and the
    // ranges are still there when the job goes on.
    await platform.step.do("give up", STEP, () => Promise.resolve());
    await job.cleanUp();
    throw error;
  });
  await job.cleanUp();
  return output;
}

class Job {
  readonly #request: JobRequest;
  readonly #platform: Platform;
  readonly #progress: Progress = { ranges: 0, encoded: 0, hashed: 0, parts: 0, joined: 0 };
  readonly #warnings: string[] = [];
  #reportedAt = 0;
  #failure: { reason: unknown } | undefined;
  /** The upload's ID, while it is open. */
  #uploadId: string | undefined;

  constructor(request: JobRequest, platform: Platform) {
    this.#request = request;
    this.#platform = platform;
  }

  async run(): Promise<JobOutput> {
    const { id, bucket } = this.#platform;
    const { recording, plan, runId } = await this.#step("plan", (warn) => this.#plan(warn));
    const source = sourceOf(bucket, recording), ranges = this.#progress.ranges = plan.rangeCount;

    const results: RangeResult[] = [], hashes: RangeHash[] = [];
    const encoding = this.#inLanes(ranges, async (index) => {
      results[index] = await this.#step(`encode ${index}`, async (warn) => {
        const onWarning = (warning: FlacWarning): void =>
          warn({ ...warning, message: `Range ${index}: ${warning.message}` });
        const { bytes, result } = await encodeRange(source, { plan, index, onWarning });
        await bucket.put(rangeKey(id, index), bytes);
        return result;
      });
      this.#progress.encoded++;
    });
    const hashing = this.#inTurn(multiples(HASHES_IN_STEP, ranges), async (first) => {
      const made = await this.#step(`hash ${first}`, async () => {
        const made: RangeHash[] = [];
        while (made.length < Math.min(HASHES_IN_STEP, ranges - first)) {
          made.push(await hashRange(source, { plan, previous: made.at(-1) ?? hashes[first - 1] }));
        }
        return made;
      });
      this.#progress.hashed = hashes.push(...made);
    });
    await this.#settle([...encoding, hashing]);

    const file = joinRanges(plan, { results, hashes, read: readerOf(bucket, id) });
    await this.#upload(file, { recording, runId });
    const warnings = this.#warnings.slice(0, MOST_WARNINGS);
    return { key: this.#request.to, size: file.size, warnings };
  }

  async cleanUp(): Promise<void> {
    const { id, step, bucket } = this.#platform;
    await step.do("clean up", STEP, async () => {
      await removeTemporary(bucket, id);
      if (this.#uploadId === undefined) return;
      await bucket.resumeMultipartUpload(this.#request.to, this.#uploadId).abort().catch(
        (error) => {
          // R2's code for an upload that is gone: an earlier attempt completed or aborted it.
          if (!error.message.includes("10024")) throw error;
        },
      );
    });
  }

  get #rangeBytes(): number {
    return this.#request.options?.rangeBytes ?? RANGE_BYTES;
  }

  get #partBytes(): number {
    return Math.max(SMALLEST_PART, 2 * this.#rangeBytes);
  }

  async #plan(onWarning: (warning: FlacWarning) => void): Promise<Run & { plan: RangePlan }> {
    const { bucket } = this.#platform;
    const recording = await admit(this.#request, bucket), rangeBytes = this.#rangeBytes;
    const options = { ...this.#request.options, rangeBytes, onWarning };
    const plan = await planRanges(sourceOf(bucket, recording), options), ranges = plan.rangeCount;
    // Noise comes out a little larger than it went in.
    const parts = 1.1 * ranges * rangeBytes / this.#partBytes;
    const steps = Math.ceil(ranges + ranges / HASHES_IN_STEP + parts) + 6;
    if (steps <= MOST_STEPS) return { recording, plan, runId: crypto.randomUUID() };
    throw new Refusal(`The job may need ${steps} steps, and a Workflow has ${MOST_STEPS}`);
  }

  /** R2 wants parts of one size, so each step streams its share of whichever ranges hold it. */
  async #upload(file: JoinedRanges, { recording, runId }: Run): Promise<void> {
    const { id, bucket } = this.#platform, { to } = this.#request, partBytes = this.#partBytes;
    const customMetadata = { job: id, run: `${id}/${runId}` };
    const uploadId = this.#uploadId = await this.#step("open upload", async () => {
      const options = { httpMetadata: { contentType: "audio/flac" }, customMetadata };
      return (await bucket.createMultipartUpload(to, options)).uploadId;
    });

    const parts: Part[] = [];
    this.#progress.parts = Math.ceil(file.size / partBytes);
    await this.#settle(this.#inLanes(this.#progress.parts, async (index) => {
      const offset = index * partBytes, length = Math.min(partBytes, file.size - offset);
      parts[index] = await this.#step(`join ${index + 1}`, () => {
        const part = { number: index + 1, length, body: file.read({ offset, byteLength: length }) };
        return sendPart(bucket.resumeMultipartUpload(to, uploadId), part);
      });
      this.#progress.joined++;
    }));

    const isClosed = await this.#step("complete", async () => {
      // This step may have succeeded before: without the engine hearing of it, or before the job
      // was restarted from one of its steps. The source may since have been cleared away.
      if ((await bucket.head(to))?.customMetadata?.run === customMetadata.run) {
        if (await bucket.head(recording.key)) await checkRecording(bucket, recording);
        return false;
      }
      await checkRecording(bucket, recording);
      await checkVacant(this.#request, bucket);
      await bucket.resumeMultipartUpload(to, uploadId).complete(parts);
      return true;
    });
    if (isClosed) this.#uploadId = undefined;
  }

  /** Runs a step. A fault of the data is its result, so that it is neither retried nor reworded. */
  async #step<T>(
    name: string,
    work: (warn: (warning: FlacWarning) => void) => Promise<T>,
  ): Promise<T> {
    const outcome = await this.#platform.step.do(name, STEP, async () => {
      await this.#report();
      const warnings: string[] = [];
      try {
        return { value: await work(({ message }) => warnings.push(message)), warnings };
      } catch (error) {
        if (error instanceof FlacError || error instanceof Refusal) return { fault: error.message };
        throw error;
      }
    });
    if (!outcome.warnings) throw new Error(outcome.fault);
    this.#warnings.push(...outcome.warnings);
    return outcome.value;
  }

  /** R2 takes one write a second to a key. Progress is not worth failing a step for. */
  async #report(): Promise<void> {
    // A local workerd, which also plays R2, hears no request until every step waits for a timer.
    await new Promise((resolve) => setTimeout(resolve, 1));
    if (this.#progress.ranges === 0 || Date.now() < this.#reportedAt + 1000) return;
    this.#reportedAt = Date.now();
    const { id, bucket } = this.#platform;
    await bucket.put(progressKey(id), JSON.stringify(this.#progress)).catch(() => {});
  }

  /** Shares out the numbers below `count`, in the same way on every run. */
  #inLanes(count: number, work: (index: number) => Promise<void>): Promise<void>[] {
    const indexes = multiples(1, count);
    return multiples(1, LANES).map((lane) =>
      this.#inTurn(indexes.filter((index) => index % LANES === lane), work)
    );
  }

  /** Works through `indexes`, until any lane has failed. */
  async #inTurn(indexes: number[], work: (index: number) => Promise<void>): Promise<void> {
    for (const index of indexes) {
      if (this.#failure) return;
      await work(index).catch((reason) => this.#failure ??= { reason });
    }
  }

  /** Waits for every lane even after a failure, so that none stores a range after the cleaning. */
  async #settle(lanes: Promise<void>[]): Promise<void> {
    await Promise.all(lanes);
    if (this.#failure) throw this.#failure.reason;
  }
}

/** 0, `step`, 2 × `step` and so on, below `end`. */
function multiples(step: number, end: number): number[] {
  return Array.from({ length: Math.ceil(end / step) }, (_, index) => index * step);
}
