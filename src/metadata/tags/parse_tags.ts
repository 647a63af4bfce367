import { checkOptions, show } from "../../format/arguments.ts";
import { FlacError } from "../../format/error.ts";
import { enforceLimit, isLimits, type Limits } from "../../format/limits.ts";
import { decodeText, isEncoding, isText } from "../decode_text.ts";
import { isValidTagName } from "./tags.ts";

/** The options of {@linkcode parseTags}. */
export interface ParseTagsOptions {
  /** The code page of a file that is not Unicode, as `TextDecoder` names it: `"windows-1252"`. */
  encoding?: string;
  /** Bounds on the input. */
  limits?: Limits;
}

/**
 * Reads a tag file: a `NAME=value` on each line. It may be UTF-8 or UTF-16, with any line ends and
 * with blank lines. Values are kept as they are; spaces around a name are dropped. Text in a legacy
 * code page is refused unless `encoding` names it.
 *
 * @example
 * ```ts
 * import { parseTags } from "@flacstream/flacstream/metadata";
 *
 * parseTags("TITLE=Take 1\r\nARTIST=A\r\n"); // [["TITLE", "Take 1"], ["ARTIST", "A"]]
 * ```
 */
export function parseTags(
  text: string | Uint8Array,
  options: ParseTagsOptions = {},
): [name: string, value: string][] {
  isText(text, "text");
  checkOptions(options, { encoding: isEncoding, limits: isLimits });
  const { encoding, limits } = options;
  const whole = decodeTagFile(text, encoding);
  // Beside line feeds, a lone carriage return is part of a value, as it is to metaflac.
  const lines = whole.split(whole.trimEnd().includes("\n") ? "\n" : /[\r\n]/);
  const tags: [string, string][] = [];
  for (const [index, ended] of lines.entries()) {
    let length = ended.length;
    while (ended[length - 1] === "\r") length--;
    const line = ended.slice(0, length);
    if (line.trim() === "") continue;
    const equals = line.indexOf("=");
    const name = line.slice(0, equals).trim();
    const fault = line.includes("\0")
      ? "holds a zero byte, so this is not text"
      : equals < 0
      ? "is not NAME=value (a value cannot span lines)"
      : !isValidTagName(name) && "has a name that is empty, or not printable ASCII";
    if (fault) {
      const message = `Line ${index + 1} of the tag file ${fault}: ${show(line.slice(0, 60))}`;
      throw new FlacError("malformed", message);
    }
    enforceLimit("maxTags", tags.length + 1, { limits, what: "The number of tags" });
    tags.push([name, line.slice(equals + 1)]);
  }
  return tags;
}

/** The text of a tag file of any form. */
export function decodeTagFile(file: string | Uint8Array, encoding: string | undefined): string {
  // Programs from the days of DOS end a file with Ctrl-Z.
  // deno-lint-ignore no-control-regex
  return decodeText(file, { encoding, what: "the tag file" }).replace(/\x1a$/, "");
}
