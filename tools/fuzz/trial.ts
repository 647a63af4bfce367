import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { FlacError } from "../../mod.ts";
import { Random } from "./random.ts";

/** How often each call ended in each way. */
export type Outcomes = Record<string, number>;

/** Makes an input from the trial's choices, and runs the library on it. A find is thrown. */
export type Target = (trial: Trial) => Promise<void>;

/** One case of a target. */
export class Trial {
  readonly random: Random;
  /** What the library was last given, to be saved if the case fails. */
  input: Uint8Array = new Uint8Array(0);
  readonly #outcomes: Outcomes;

  constructor(seed: number, outcomes: Outcomes = {}) {
    this.random = new Random(seed);
    this.#outcomes = outcomes;
  }

  /** Runs a call that may give a result or a FlacError, and nothing else. */
  async attempt<T>(name: string, call: () => T | Promise<T>): Promise<T | FlacError> {
    let outcome = "result";
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof FlacError)) throw error;
      assert(Number.isInteger(error.offset ?? 0) && (error.offset ?? 0) >= 0, error);
      outcome = `${error.code}: ${gist(error.message)}`;
      return error;
    } finally {
      const key = `${name}: ${outcome}`;
      this.#outcomes[key] = (this.#outcomes[key] ?? 0) + 1;
    }
  }

  /** `input` as a stream, cut at random. Each chunk is its own copy. */
  chunks(input: Uint8Array = this.input): ReadableStream<Uint8Array> {
    // Its own generator, since how far a stream is read ahead must not change later choices.
    const random = new Random(this.random.below(2 ** 32));
    const largest = Math.max(input.length >> 5, random.size(2 * input.length), 1);
    let at = 0;
    return new ReadableStream({
      pull(controller): void {
        if (at >= input.length) controller.close();
        else controller.enqueue(input.slice(at, at += random.size(largest + 1)));
      },
    });
  }
}

/** A message without what it quotes of the input, so that like errors count together. */
function gist(message: string): string {
  return message.replace(/".*"/s, "…").replace(/\b[\da-f]{32}\b|0x\w+|-?\d[\d.e+]*/g, "#")
    .replace(/(#,? ?)+/g, "# ").replace(/channels/g, "channel").slice(0, 110);
}

/** Fails unless two ways to do one thing gave equal results, or errors of one code. */
export function expectSame(actual: unknown, expected: unknown, what: string): void {
  const tell = (value: unknown): string => value instanceof FlacError ? value.message : "a result";
  const essence = (value: unknown): unknown => value instanceof FlacError ? value.code : value;
  if (isDeepStrictEqual(essence(actual), essence(expected))) return;
  throw new Error(`${what}: ${tell(actual)}; against: ${tell(expected)}`);
}
