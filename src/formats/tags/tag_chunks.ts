/** Finds the chunks of a WAV or AIFF file that hold tags, and makes FLAC's blocks of them. */
import { enforceLimit, type Limits } from "../../format/limits.ts";
import type { WarningHandler } from "../../format/warning.ts";
import type { MetadataBlock } from "../../metadata/blocks/block.ts";
import { id3v2Length } from "../../metadata/id3v2.ts";
import { spells } from "../../streams/bytes.ts";
import { audioSize, dialectOf, paddingAfter, readChunkHeader, readSize64 } from "../iff/dialect.ts";
import { paddingIn } from "../iff/lookahead.ts";
import { tagLength } from "../../metadata/non_audio.ts";
import { FoundTags } from "./found_tags.ts";
import { readId3 } from "./id3_tags.ts";
import { AIFF_NAMES, readBext, readComments, readInfo } from "./text_chunks.ts";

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

/** Asks for `length` bytes at `at`, and is given fewer at the end. No `at` is before the last. */
export type Scan = Generator<{ at: number; length: number }, void, Uint8Array>;

/** The kinds of chunk, each of which overrules the later ones. */
const RANKS = ["id3", "info", "aiff", "bext"] as const;

interface TagChunk {
  kind: typeof RANKS[number];
  id: string;
  body: Uint8Array;
}

/** The tags of one file. Whoever has the file runs `scan`, and then asks for the `blocks`. */
export class TagChunks {
  readonly #options: InputTagOptions;
  readonly #chunks: TagChunk[] = [];
  #littleEndian = true;
  #bytes = 0;

  constructor(options: InputTagOptions) {
    this.#options = options;
  }

  /**
   * Goes from chunk to chunk, and ends without a word at damage, which is the audio reader's to
   * report. With `onLate` it calls that in place of reading the first tags that follow the audio.
   */
  *scan(onLate?: () => void): Scan {
    let at = 0, head = yield { at, length: 16 };
    while (spells(head, "ID3") && head.length >= 10) {
      const length = id3v2Length(head);
      yield* this.#keep({ kind: "id3", id: "" }, { at, length });
      head = yield { at: at += length, length: 16 };
    }
    const dialect = dialectOf(head);
    if (!dialect) return;
    this.#littleEndian = dialect.littleEndian;
    const { chunkHeaderLength } = dialect;
    let longSize: number | undefined, isLate = false;
    for (at += dialect.fileHeaderLength;;) {
      const bytes = yield { at, length: chunkHeaderLength + 16 };
      const tag = tagLength(bytes);
      const chunk = tag ? { id: "", size: tag } : readChunkHeader(bytes, dialect);
      if (!chunk || dialectOf(bytes)) return;
      const skipped = tag ? 0 : chunkHeaderLength, start = bytes.subarray(skipped), { id } = chunk;
      if (id === "ds64" && start.length === 16) longSize = readSize64(start, 8);
      const length = id === "data" ? audioSize(chunk.size, longSize) : chunk.size;
      const kind = kindOf(id, start);
      if (kind && isLate && onLate) return onLate();
      if (kind) yield* this.#keep({ kind, id }, { at: at + skipped, length });
      isLate ||= id === dialect.audioId;
      at += skipped + length;
      const due = tag ? 0 : paddingAfter(length, dialect);
      if (due > 0) at += paddingIn(yield { at, length: due + chunkHeaderLength }, due, dialect);
    }
  }

  /** A VORBIS_COMMENT block, if there are tags, and the pictures. */
  blocks(): MetadataBlock[] {
    const found = new FoundTags(this.#options);
    for (const rank of RANKS) {
      found.nextChunk();
      for (const { kind, id, body } of this.#chunks) {
        if (kind !== rank) continue;
        const name = AIFF_NAMES[id];
        if (kind === "id3") readId3(body, found);
        else if (kind === "info") readInfo(body, found, this.#littleEndian);
        else if (kind === "bext") readBext(body, found);
        else if (name) found.add(name, found.text(body, { name, isApple: true }));
        else readComments(body, found);
      }
    }
    return found.finish();
  }

  *#keep(chunk: Omit<TagChunk, "body">, span: { at: number; length: number }): Scan {
    const context = { limits: this.#options.limits, what: "The input's tags", offset: span.at };
    enforceLimit("maxMetadataBlocks", this.#chunks.length + 1, context);
    enforceLimit("maxMetadataBytes", this.#bytes += span.length, context);
    this.#chunks.push({ ...chunk, body: new Uint8Array(yield span) });
  }
}

/** The kind of the chunk called `id` whose body begins with `start`, if it holds tags. */
function kindOf(id: string, start: Uint8Array): TagChunk["kind"] | undefined {
  if (/^(id3 |id32|)$/i.test(id) && spells(start, "ID3")) return "id3";
  if (/^list$/i.test(id) && spells(start, "INFO")) return "info";
  if (id in AIFF_NAMES || id === "COMT") return "aiff";
  if (id === "bext") return "bext";
}
