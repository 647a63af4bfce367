import { isBytes } from "../format/arguments.ts";
import { ByteQueue, type Parser } from "./byte_queue.ts";

/**
 * The synchronous heart of a stream. Its results are lazy, so that a small chunk may expand into
 * any amount of output; each must be read to its end before the next call.
 */
export interface Core<Input, Output> {
  push(chunk: Input): Iterable<Output>;
  finish(): Iterable<Output>;
  /** Once true, no more input is wanted, and `finish` may be called at once. */
  readonly done?: boolean;
}

/** Feeds chunks to a {@linkcode Parser}, and gives its events. Input after its return is dropped. */
export class ParserCore<Event, Result = void> implements Core<Uint8Array, Event> {
  readonly #input: ByteQueue;
  readonly #parser: Parser<Result, Event>;
  #outcome: { value: Result } | undefined;

  /** `position` is the offset of the first byte, for input that does not start at 0. */
  constructor(parse: (input: ByteQueue) => Parser<Result, Event>, position: number = 0) {
    this.#input = new ByteQueue(position);
    this.#parser = parse(this.#input);
  }

  /** What the parser returned, once it has. */
  get outcome(): { value: Result } | undefined {
    return this.#outcome;
  }

  push(chunk: Uint8Array): Iterable<Event> {
    isBytes(chunk, "Each chunk");
    if (!this.#outcome) this.#input.push(chunk);
    return this.#run();
  }

  finish(): Iterable<Event> {
    this.#input.end();
    return this.#run();
  }

  *#run(): Generator<Event> {
    while (!this.#outcome) {
      const step = this.#parser.next();
      if (step.done) this.#outcome = { value: step.value };
      else if (step.value === undefined) return this.#input.release();
      else yield step.value;
    }
  }
}

/** Runs a core over one chunk that is the whole input. */
export function* runCore<Input, Output>(
  core: Core<Input, Output>,
  input: Input,
): Generator<Output> {
  yield* core.push(input);
  yield* core.finish();
}
