/**
 * The bound on what a handler holds for all of its requests together. A request is charged for what
 * it holds, and waits for more until that would leave every request able to finish. While one waits,
 * any that has stalled is ended.
 */
import { Refusal, stalled } from "./refusal.ts";

/** A request that moves less than this in `maxStallSeconds` has stalled. */
const PROGRESS_BYTES = 1 << 15;
/** How long a request may wait for more than it expected, since that may never come free. */
const PATIENCE_MS = 2000;
/** workerd drops a request whose client has left without a word. Only its timers stopping tell. */
const DROPS_REQUESTS = "WebSocketPair" in globalThis;
const [PULSE_MS, DROPPED_MS] = [100, 500];

/** What a handler's requests have in common. */
export interface MemoryBudget {
  maxHeldBytes: number;
  maxStallSeconds: number;
  holders: Set<Share>;
}

/** One request's part of the budget. */
export class Share {
  /** The pages of its `HeldBytes`. They are kept here so that `close` can drop them. */
  readonly pages: Uint8Array[][] = [];
  /** Is called once it is closed, and on workerd only from within its own request. */
  onClose: (() => void) | undefined;
  readonly #budget: MemoryBudget;
  readonly #onWait: (() => void) | undefined;
  #held = 0;
  #expected: number;
  #moved = 0;
  #movedAt = 0;
  #pulse: ReturnType<typeof setInterval> | undefined;
  /** How long each waiting request has slept since that pulse. Their clocks cannot be compared. */
  readonly #missedBy = new Map<Share, number>();
  #isClosed = false;

  constructor(budget: MemoryBudget, onWait?: () => void) {
    this.#budget = budget;
    this.#expected = budget.maxHeldBytes;
    this.#onWait = onWait;
  }

  get held(): number {
    return this.#held;
  }

  /** Lowers the most that it expects to hold at once, which starts as the whole budget. */
  expect(bytes: number): void {
    this.#expected = Math.min(this.#expected, bytes);
  }

  /** Resolves once it may hold `bytes` more. */
  async take(bytes: number): Promise<void> {
    const { holders, maxStallSeconds } = this.#budget, since = Date.now();
    for (this.checkOpen(); !this.#leavesRoom(bytes); this.checkOpen()) {
      const now = this.#movedAt = Date.now();
      if (this.#held + bytes > this.#expected && now - since > PATIENCE_MS) {
        throw new Refusal(503, "The server is busy: try again later");
      }
      this.#onWait?.();
      // workerd ends a request that only waits for another's promise, so each has its own timer.
      const sleep = 5 + holders.size;
      await new Promise((resolve) => setTimeout(resolve, sleep));
      this.#movedAt = Date.now();
      for (const other of holders) {
        // `now` is from before the sleep, so that a pause of the whole server is not taken for a
        // stall.
        const hasStalled = now - other.#movedAt > 1000 * maxStallSeconds;
        if (hasStalled || DROPS_REQUESTS && other.#isDropped(this, sleep)) other.close();
      }
    }
    this.#held += bytes;
    this.#movedAt = Date.now();
    holders.add(this);
    if (DROPS_REQUESTS) this.#pulse ??= setInterval(() => this.#beat(), PULSE_MS);
  }

  giveBack(bytes: number): void {
    this.#held -= bytes;
  }

  /** Notes that the client has sent or taken `bytes`. */
  progress(bytes: number): void {
    if ((this.#moved += bytes) >= PROGRESS_BYTES) [this.#moved, this.#movedAt] = [0, Date.now()];
  }

  /** Drops all that is held. Another request may call this, so it touches none of the streams. */
  close(): void {
    this.#isClosed = true;
    for (const list of this.pages) list.length = 0;
    this.#budget.holders.delete(this);
    if (!DROPS_REQUESTS) this.onClose?.();
  }

  checkOpen(): void {
    if (this.#isClosed) throw stalled();
  }

  /** Whether, with `bytes` more held here, all could finish: first those that need the least. */
  #leavesRoom(bytes: number): boolean {
    const { holders, maxHeldBytes } = this.#budget, shares = [...new Set([...holders, this])];
    if (shares.length === 1 || maxHeldBytes === Infinity) return true;
    const held = (share: Share): number => share.#held + (share === this ? bytes : 0);
    const need = (share: Share): number => Math.max(0, share.#expected - held(share));
    let free = shares.reduce((left, share) => left - held(share), maxHeldBytes);
    for (const share of shares.sort((a, b) => need(a) - need(b))) {
      if (need(share) > free) return false;
      free += held(share);
    }
    return true;
  }

  #beat(): void {
    this.#missedBy.clear();
    if (!this.#isClosed) return;
    clearInterval(this.#pulse);
    this.onClose?.();
  }

  #isDropped(waiter: Share, sleep: number): boolean {
    const missed = (this.#missedBy.get(waiter) ?? 0) + Math.min(sleep, PULSE_MS);
    this.#missedBy.set(waiter, missed);
    return missed > DROPPED_MS;
  }
}
