import { sampleStride } from "../../format/audio_format.ts";
import { packCoding } from "../../kernel/coding_struct.ts";
import { startJob } from "../../kernel/load.ts";
import { type Deferred, deferred } from "../../streams/deferred.ts";
import type { FrameBatch, FrameEncoder } from "../frame_encoder.ts";
import { type AnyWorker, startWorker } from "./start_worker.ts";
import type { Failure, Reply, Request } from "./worker.ts";

/** A worker, and the replies that it owes, oldest first. */
interface Member {
  worker: AnyWorker;
  owed: Deferred<Reply>[];
}

/** Has the frames of an encoder drafted on other threads. */
export class WorkerPool {
  /** It is refused if the runtime has no workers, or a policy forbids them. */
  state: "starting" | "ready" | "refused" = "starting";
  /** Set by each reply. */
  wasHeard = false;
  readonly #encoder: FrameEncoder;
  readonly #members: Member[] = [];
  #failure: { reason: unknown } | undefined;

  /** Starts `count` workers. */
  constructor(encoder: FrameEncoder, count: number) {
    this.#encoder = encoder;
    const setUp = { module: startJob().module, coding: packCoding(encoder.coding) };
    const refuse = (error: unknown): void => {
      this.state = "refused";
      this.close(error);
    };
    try {
      Promise.all(Array.from({ length: count }, () => this.#ask(this.#add(), setUp, [])))
        .then(() => this.state = "ready", refuse);
    } catch (error) {
      refuse(error); // At once, since a runtime with no workers may have no MessageChannel either.
    }
  }

  /** The jobs that the workers have not answered, as far as this thread has heard. */
  get backlog(): number {
    return this.#members.reduce((sum, { owed }) => sum + owed.length, 0);
  }

  /** Gives the frames. The buffer of `pcm` goes to a worker, and comes back with them. */
  async encode(
    pcm: Uint8Array<ArrayBuffer>,
    firstSample: number,
  ): Promise<{ batch: FrameBatch; pcm: Uint8Array<ArrayBuffer> }> {
    const idlest = this.#members.reduce((a, b) => b.owed.length < a.owed.length ? b : a);
    const length = pcm.length / sampleStride(this.#encoder.coding);
    const reply = await this.#ask(idlest, { pcm, length, firstSample }, [pcm.buffer]);
    this.wasHeard = true;
    return { batch: this.#encoder.accept(reply, { pcm: reply.pcm, firstSample }), pcm: reply.pcm };
  }

  /** Ends the workers. Jobs that are unfinished, and any later ones, reject with `reason`. */
  close(reason?: unknown): void {
    if (this.#failure) return;
    this.#failure = { reason };
    for (const { worker, owed } of this.#members) {
      worker.terminate();
      for (const reply of owed.splice(0)) reply.reject(reason);
    }
  }

  #add(): Member {
    const owed: Deferred<Reply>[] = [];
    const worker = startWorker<Reply | Failure>({
      message: (reply) => "error" in reply ? this.close(reply.error) : owed.shift()?.resolve(reply),
      error: (reason) => this.close(reason),
    });
    this.#members.push({ worker, owed });
    return { worker, owed };
  }

  #ask({ worker, owed }: Member, message: Request, transfer: ArrayBuffer[]): Promise<Reply> {
    if (this.#failure) throw this.#failure.reason;
    const reply = deferred<Reply>();
    worker.postMessage(message, transfer);
    owed.push(reply);
    return reply.promise;
  }
}
