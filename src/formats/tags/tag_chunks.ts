/** Collects the chunks of a file that hold tags, and makes FLAC's blocks of them. */
import { enforceLimit, type Limits } from "../../format/limits.ts";
import type { WarningHandler } from "../../format/warning.ts";
import type { MetadataBlock } from "../../metadata/blocks/block.ts";
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { spells } from "../../streams/bytes.ts";
import type { ChunkHeader } from "../iff/dialect.ts";
import { FoundTags } from "./found_tags.ts";
import { readId3 } from "./id3_tags.ts";
import {
  AIFF_NAMES,
  readAuText,
  readBext,
  readCafInfo,
  readComments,
  readInfo,
} from "./text_chunks.ts";

/** How the tags of a WAV or AIFF file are read. */
export interface InputTagOptions {
  /**
   * The code page of text that is not Unicode, as `TextDecoder` names it: `"shift_jis"`. Default:
   * a Western one where the text looks so, with a warning.
   */
  textEncoding?: string;
  /** Hears of what was guessed or left out. */
  onWarning?: WarningHandler;
  /** Bounds on what the input can make the library hold. */
  limits?: Limits;
}

/** The kinds of chunk, each of which overrules the later ones. */
const RANKS = ["id3", "info", "aiff", "bext", "caf", "au"] as const;

interface TagChunk {
  kind: typeof RANKS[number];
  id: string;
  body: Uint8Array;
  littleEndian?: boolean;
}

const TOO_LATE = "Left out the tags that follow the audio: in a stream they come too late for " +
  "FLAC's header, so give the input as a file whose header states its length";

/**
 * The tags of one file. It is offered each piece of the file, and then asked for the `blocks`. The
 * file may be gone through more than once, as when it is scanned before its audio is read.
 */
export class TagChunks {
  readonly #options: InputTagOptions;
  /** By their positions. */
  readonly #chunks = new Map<number, TagChunk>();
  #bytes = 0;
  #blocks: MetadataBlock[] | undefined;
  #hasWarned = false;

  constructor(options: InputTagOptions) {
    this.#options = options;
  }

  /** Keeps the body that starts `input`, if it holds tags. It consumes nothing. */
  *offer(
    input: ByteQueue,
    { id, size, littleEndian }: ChunkHeader & { littleEndian?: boolean },
  ): Parser {
    const { limits, onWarning } = this.#options, offset = input.position;
    yield* input.fill(Math.min(size, 4));
    const kind = kindOf(id, input.bytes.subarray(0, size));
    if (!kind || this.#chunks.has(offset) || this.#hasWarned) return;
    if (this.#blocks) {
      this.#hasWarned = true;
      return onWarning?.({ code: "metadata_dropped", message: TOO_LATE });
    }
    const context = { limits, what: "The input's tags", offset };
    enforceLimit("maxMetadataBlocks", this.#chunks.size + 1, context);
    enforceLimit("maxMetadataBytes", this.#bytes += size, context);
    yield* input.fill(size);
    this.#chunks.set(offset, { kind, id, littleEndian, body: input.bytes.slice(0, size) });
  }

  /** As `offer`, for what precedes a file's own first byte. */
  readonly keepLeader = (input: ByteQueue, size: number): Parser =>
    this.offer(input, { id: "", size });

  /** A VORBIS_COMMENT block, if there are tags, and the pictures. Later tags come too late. */
  blocks(): MetadataBlock[] {
    return this.#blocks ??= this.#read();
  }

  #read(): MetadataBlock[] {
    const found = new FoundTags(this.#options);
    for (const rank of RANKS) {
      found.nextChunk();
      for (const { kind, id, body, littleEndian = true } of this.#chunks.values()) {
        if (kind !== rank) continue;
        const name = AIFF_NAMES[id];
        if (kind === "id3") readId3(body, found);
        else if (kind === "info") readInfo(body, found, littleEndian);
        else if (kind === "bext") readBext(body, found);
        else if (kind === "caf") readCafInfo(body, found);
        else if (kind === "au") readAuText(body, found);
        else if (name) found.add(name, found.text(body, { name, isApple: true }));
        else readComments(body, found);
      }
    }
    return found.finish();
  }
}

/** The kind of the chunk called `id` whose body begins with `start`, if it holds tags. */
function kindOf(id: string, start: Uint8Array): TagChunk["kind"] | undefined {
  if (/^(id3 |id32|)$/i.test(id) && spells(start, "ID3")) return "id3";
  if (/^list$/i.test(id) && spells(start, "INFO")) return "info";
  if (id in AIFF_NAMES || id === "COMT") return "aiff";
  if (id === "bext") return "bext";
  if (id === "CAF info") return "caf";
  if (id === "AU text") return "au";
}
