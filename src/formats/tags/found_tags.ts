import { FlacError } from "../../format/error.ts";
import type { WarningHandler } from "../../format/warning.ts";
import type { MetadataBlock } from "../../metadata/blocks/block.ts";
import type { PictureBlock } from "../../metadata/blocks/picture.ts";
import { assumedEncoding, decodeLegacyText } from "../../metadata/tags/legacy_text.ts";
import { foldTagName, tagsToBlock } from "../../metadata/tags/tags.ts";

/** Gathers the tags and pictures of a file's chunks. A name belongs to the first chunk to use it. */
export class FoundTags {
  readonly pictures: PictureBlock[] = [];
  readonly #textEncoding: string | undefined;
  readonly #onWarning: WarningHandler | undefined;
  readonly #tags = new Map<string, { chunk: number; values: Set<string> }>();
  readonly #dropped = new Set<string>();
  #assumed: string | undefined;
  #chunk = 0;

  constructor(options: { textEncoding?: string; onWarning?: WarningHandler }) {
    this.#textEncoding = options.textEncoding;
    this.#onWarning = options.onWarning;
  }

  /** What is added from now on yields to all that came before. */
  nextChunk(): void {
    this.#chunk++;
  }

  /** Adds a value, unless it is blank. What a FLAC tag's name cannot hold becomes `_`. */
  add(name: string, value: string): void {
    if (name === "" || value.trim() === "") return;
    const key = picardName(foldTagName(name.replace(/[^ -<>-}]/g, "_")));
    const tag = this.#tags.get(key) ?? { chunk: this.#chunk, values: new Set() };
    if (tag.chunk === this.#chunk) tag.values.add(value.trimEnd());
    this.#tags.set(key, tag);
  }

  /** Adds "3" or "3/12" as the number and the total of a `TRACK` or a `DISC`. */
  addPosition(what: string, value: string): void {
    const [, number = value, total = ""] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(value) ?? [];
    this.add(`${what}NUMBER`, number);
    this.add(`${what}TOTAL`, total);
  }

  /**
   * The text in `bytes`, up to any zero, or `""` and a warning if it cannot be read. `isStated`
   * says that its format calls it Latin-1, so that taking it for Western is no guess. Text for a
   * `name` that is taken is not read: taggers write a lossy copy of their ID3v2 tag into INFO.
   */
  text(
    bytes: Uint8Array,
    { name, isApple, isStated }: { name: string; isApple?: boolean; isStated?: boolean },
  ): string {
    if ((this.#tags.get(name)?.chunk ?? this.#chunk) < this.#chunk) return "";
    const hasMark = bytes[0] + bytes[1] === 0xff + 0xfe, end = hasMark ? -1 : bytes.indexOf(0);
    // UTF-16 may end with a single zero.
    const whole = hasMark ? bytes.subarray(0, bytes.length & ~1) : bytes;
    try {
      return decodeLegacyText(end < 0 ? whole : bytes.subarray(0, end), {
        textEncoding: this.#textEncoding,
        what: `the input's ${name}`,
        isApple,
        isStated,
        onAssumed: (encoding) => this.#assumed ??= encoding,
      }).split("\0")[0];
    } catch (error) {
      if (!(error instanceof FlacError)) throw error;
      this.#onWarning?.({ code: "metadata_dropped", message: error.message, option: error.option });
      return "";
    }
  }

  /** Takes note of something that is left out. */
  drop(what: string): void {
    this.#dropped.add(what);
  }

  /** Warns of what was guessed or left out, and gives the rest. */
  finish(): MetadataBlock[] {
    if (this.#assumed) this.#onWarning?.(assumedEncoding("the input's text", this.#assumed));
    if (this.#dropped.size > 0) {
      const message = `Left out of the input's tags: ${[...this.#dropped].slice(0, 8).join(", ")}`;
      this.#onWarning?.({ code: "metadata_dropped", message });
    }
    const tags = Array.from(this.#tags, ([name, { values }]) => [name, [...values]] as const);
    return [...tags.length > 0 ? [tagsToBlock(tags)] : [], ...this.pictures];
  }
}

/** Picard spells its names out in ID3 and MP4. In FLAC it looks for MUSICBRAINZ_ALBUMID and the like. */
export function picardName(name: string): string {
  return name
    .replace(/^MUSICBRAINZ ALBUM (?:RELEASE )?(TYPE|STATUS|COUNTRY)$/, "RELEASE$1")
    .replace(
      /^(MUSICBRAINZ|ACOUSTID|MUSICIP) (.*)/,
      (_, service, what) => `${service}_${what.replaceAll(" ", "")}`,
    );
}
