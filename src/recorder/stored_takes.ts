/** Takes in the origin's private file system, each a file that grows as it is recorded. */
import { type Deferred, deferred } from "../streams/deferred.ts";
import { browser, type Folder } from "./platform.ts";
import { isTakeId, type NewTake, type Take } from "./take.ts";
import { lockName, takesFolder } from "./takes_folder.ts";
import { STORAGE_WORKER_SCRIPT } from "./threads/generated/storage_worker_script.ts";
import type { Reply, Request } from "./threads/storage_worker.ts";

/** After a reload, the old page's worker may hold its lock for a moment longer. */
const LOCK_WAIT_MS = 3000;

const NO_WORKER = "its worker does not run: allow worker-src blob: in the Content-Security-Policy";

let scriptUrl: string | undefined;

/** Rejects, with the reason as a clause, if takes cannot be stored here. */
export async function createStoredTake(id: string): Promise<NewTake> {
  const take = takeIn(await takesFolder(), id), worker = new StorageWorker();
  try {
    await worker.ask({ type: "open", id });
  } catch (error) {
    worker.end(error);
    await take.remove().catch(() => {});
    throw error;
  }
  const close = (): Promise<void> =>
    worker.ask({ type: "close" }).finally(() => worker.end(new Error("The take is closed")));
  return {
    ...take,
    sink: {
      write: (bytes) => worker.ask({ type: "write", bytes }),
      patch: (bytes, position) => worker.ask({ type: "patch", bytes, position }),
      close,
      abort: close,
    },
  };
}

/** Those that no tab is recording. */
export async function listStoredTakes(): Promise<Take[]> {
  // Where there is no folder to be had, nothing was stored.
  const folder = await takesFolder().catch(() => undefined), ids: string[] = [];
  if (!folder) return [];
  for await (const name of folder.keys()) if (isTakeId(name)) ids.push(name);
  const over = await Promise.all(ids.map(isOver));
  return ids.filter((_, index) => over[index]).map((id) => takeIn(folder, id));
}

async function isOver(id: string): Promise<boolean> {
  const { locks } = browser.navigator, name = lockName(id);
  const isFree = (lock: object | null): boolean => lock !== null;
  // A page that is busy for longer than the wait must not miss the takes that were free all along.
  if (await locks.request(name, { mode: "shared", ifAvailable: true }, isFree)) return true;
  const signal = AbortSignal.timeout(LOCK_WAIT_MS);
  return await locks.request(name, { mode: "shared", signal }, isFree).catch(() => false);
}

function takeIn(folder: Folder, id: string): Take {
  return {
    id,
    read: async () => await (await folder.getFileHandle(id)).getFile(),
    async remove(): Promise<void> {
      // Chromium refuses the second of two removals at once.
      await browser.navigator.locks.request(lockName(id), { mode: "exclusive" }, async () => {
        await folder.removeEntry(id).catch((error) => {
          if (error.name !== "NotFoundError") throw error;
        });
      });
    },
  };
}

/** The page's end of threads/storage_worker.ts. */
class StorageWorker {
  readonly #worker: Worker;
  readonly #waiting: Deferred<void>[] = [];
  #ended: { reason: unknown } | undefined;

  constructor() {
    scriptUrl ??= URL.createObjectURL(
      new Blob([STORAGE_WORKER_SCRIPT], { type: "text/javascript" }),
    );
    // WebKit throws at a policy that forbids it, where others fire an event.
    try {
      this.#worker = new Worker(scriptUrl);
    } catch (cause) {
      throw new Error(NO_WORKER, { cause });
    }
    this.#worker.onmessage = ({ data: { error } }: MessageEvent<Reply>) => {
      const asked = this.#waiting.shift();
      if (error) asked?.reject(storageError(error));
      else asked?.resolve();
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.end(new Error(NO_WORKER));
    };
  }

  ask(request: Request): Promise<void> {
    if (this.#ended) return Promise.reject(this.#ended.reason);
    const answer = deferred<void>();
    this.#waiting.push(answer);
    this.#worker.postMessage(request);
    return answer.promise;
  }

  end(reason: unknown): void {
    this.#ended ??= { reason };
    this.#worker.terminate();
    for (const asked of this.#waiting.splice(0)) asked.reject(reason);
  }
}

function storageError({ name, message }: Required<Reply>["error"]): DOMException {
  const full = "The browser's storage is full. What was recorded is kept: get it from " +
    "recoverRecordings(), and delete takes to make room";
  return new DOMException(name === "QuotaExceededError" ? full : message, name);
}
