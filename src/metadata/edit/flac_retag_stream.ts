import { checkOptions, isBytes } from "../../format/arguments.ts";
import { enforceLimit } from "../../format/limits.ts";
import { ByteQueue, type Parser } from "../../streams/byte_queue.ts";
import { ParserCore } from "../../streams/core.ts";
import { measureLeader } from "../id3v2.ts";
import type { Renumberer } from "../../ogg/renumber_pages.ts";
import { applyEdit, EDIT_CHECKS, type EditOptions } from "./apply_edit.ts";
import { type Head, parseHead } from "../parse_metadata.ts";

/** The metadata, and what was read on either side of it. */
interface Opening {
  before: Uint8Array;
  head: Head;
  after: Uint8Array;
}

/**
 * Changes the metadata of a FLAC or Ogg FLAC stream in flight. The frames, and an ID3v2 tag at the
 * start, pass through untouched. Nothing is sent until the new metadata is known to be good.
 *
 * @example
 * ```ts
 * import { encode, FlacRetagStream } from "@flacstream/flacstream";
 *
 * const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
 * const original = new Response(encode(new Uint8Array(1600), { format }));
 * const retag = new FlacRetagStream({
 *   tags: { LICENSEE: "Ada" },
 *   edit: (blocks) => blocks.filter((block) => block.type !== "picture"),
 * });
 * await new Response(original.body!.pipeThrough(retag)).arrayBuffer();
 * ```
 */
export class FlacRetagStream extends TransformStream<Uint8Array, Uint8Array<ArrayBuffer>> {
  /** Makes a stream that applies `options` to what passes through it. */
  constructor(options: EditOptions = {}) {
    checkOptions(options, EDIT_CHECKS);
    super(retagger({ ...options }));
  }
}

function retagger(options: EditOptions): Transformer<Uint8Array, Uint8Array<ArrayBuffer>> {
  let core: ParserCore<never, Opening> | undefined = new ParserCore((input) =>
    parseOpening(input, options)
  );
  // A copy, since the writer may reuse its buffer. `slice` on Node's Buffer would make none.
  let carry: Renumberer = (chunk) => new Uint8Array(chunk ?? []);
  const send = (controller: TransformStreamDefaultController, ...parts: Uint8Array[]): void => {
    for (const part of parts) if (part.length > 0) controller.enqueue(part);
  };
  const open = async (controller: TransformStreamDefaultController): Promise<void> => {
    if (!core?.outcome) return;
    const { before, head, after } = core.outcome.value;
    core = undefined; // Frees the parser's buffer, which may be megabytes.
    const { bytes, renumber } = await applyEdit(head, options);
    carry = renumber ?? carry;
    send(controller, before, bytes, carry(after));
  };
  return {
    async transform(chunk, controller): Promise<void> {
      isBytes(chunk, "Each chunk");
      if (!core) return send(controller, carry(chunk));
      Array.from(core.push(chunk));
      await open(controller);
    },
    async flush(controller): Promise<void> {
      // A parser that is still waiting throws, unless it was only looking past an odd block.
      Array.from(core?.finish() ?? []);
      await open(controller);
      send(controller, carry());
    },
  };
}

function* parseOpening(input: ByteQueue, options: EditOptions): Parser<Opening> {
  const held = new ByteQueue();
  for (let size; (size = yield* measureLeader(input)) > 0;) {
    const context = { limits: options.limits, what: "The ID3v2 tag", offset: input.position };
    enforceLimit("maxMetadataBytes", input.position + size, context);
    held.push(yield* input.read(size, "an ID3v2 tag"));
  }
  const head = yield* parseHead(input, options);
  return { before: held.bytes.slice(), head, after: input.bytes.slice() };
}
