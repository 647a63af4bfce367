/** `--output-template`: a path with tags in it, such as `%artist%/%tracknumber% %title%`. */
import { show } from "../../../format/arguments.ts";
import { onWindows } from "../../../fs/builtins.ts";
import { foldTagName, isValidTagName } from "../../../metadata/tags/tags.ts";
import { encodeUtf8 } from "../../../metadata/utf8.ts";
import { CommandError } from "../../shared/flags.ts";

/** The user's own text, or the names of tags, of which the first that is present counts. */
type Piece = string | string[];

/** The pieces of each folder's name, and last those of the file's. */
export type Template = Piece[][];

/** By their names in upper case. */
export type TagValues = Record<string, string[] | undefined>;

export function parseTemplate(text: string): Template {
  const template = text.split(onWindows() ? /[/\\]/ : "/").map((name) => {
    const pieces = name.split("%");
    if (pieces.length % 2 === 0) {
      throw new CommandError(`a % has no partner in ${show(name)}: write %% for the sign itself`);
    }
    return pieces.map((piece, index) => index % 2 ? parseField(piece) : piece).filter(Boolean);
  });
  if (template.at(-1)!.length > 0) return template;
  throw new CommandError("expected the name of a file at the end, such as %title%");
}

function parseField(text: string): Piece {
  if (text === "") return "%";
  const names = text.split("|").map((name) => foldTagName(name.trim()));
  if (names.every(isValidTagName)) return names;
  throw new CommandError(`expected the name of a tag between % and %, not ${show(text)}`);
}

/** The tags that a template asks for are missing. */
export class MissingTag extends CommandError {}

/** The most that Linux allows in a name. Windows and macOS allow at least as much. */
const NAME_BYTES = 255;

/** The path that `tags` make of a template, without `ending`, for which it leaves room. */
export function fillTemplate(
  template: Template,
  { tags, ending }: { tags: TagValues; ending: string },
): string {
  const names = template.map((pieces, index) => {
    const isLast = index === template.length - 1;
    const room = NAME_BYTES - (isLast ? byteLength(ending) : 0);
    return pieces.some(Array.isArray) ? nameFrom(pieces, { tags, room }) : pieces.join("");
  });
  return names.join("/");
}

function nameFrom(pieces: Piece[], { tags, room }: { tags: TagValues; room: number }): string {
  const texts = pieces.map((piece) => Array.isArray(piece) ? valueOf(piece, tags) : piece);
  // The longest values give way, so that a number beside them survives.
  for (let most = room;; most--) {
    const cut = texts.map((text, i) => Array.isArray(pieces[i]) ? safeName(text, most) : text);
    const name = portable(cut.join(""));
    if (byteLength(name) <= room || most === 0) return name;
  }
}

function valueOf(names: string[], tags: TagValues): string {
  for (const name of names) {
    const value = tags[name]?.map((value) => value.trim()).filter(Boolean).join(", ");
    if (!value) continue;
    // Some taggers write the total too: 3/12.
    const [, number, total] = /^0*(\d+)\s*(?:\/\s*0*(\d*))?$/.exec(value) ?? [];
    if (!number || !/^(TRACK|DISC)NUMBER$/.test(name)) return value;
    const last = Number(total ?? (tags.TRACKTOTAL ?? tags.TOTALTRACKS)?.[0]) || 0;
    return name === "DISCNUMBER" ? number : number.padStart(Math.max(2, `${last}`.length), "0");
  }
  throw new MissingTag(`There is no ${names.join(" or ")} tag for --output-template`);
}

/** At most `bytes` of `text`, with nothing that a system takes for part of a path, or a terminal acts on. */
export function safeName(text: string, bytes: number): string {
  const safe = text.replace(/[\p{Cc}\p{Cf}\p{Cs}/\\:*?"<>|]/gu, "_").replace(/\.{2,}/g, "_");
  const { read } = new TextEncoder().encodeInto(safe, new Uint8Array(bytes));
  return safe.slice(0, read);
}

const WINDOWS_DEVICE = /^(CON(IN\$|OUT\$)?|PRN|AUX|NUL|(COM|LPT)[\d¹²³])(?= *(\.|$))/i;

/** A name that is not hidden, is no flag, and that Windows takes as it is. */
function portable(name: string): string {
  const trimmed = name.replace(/^[\s.]+|[\s.]+$/g, "");
  return trimmed.replace(/^-/, "_").replace(WINDOWS_DEVICE, "$&_") || "_";
}

function byteLength(text: string): number {
  return encodeUtf8(text).length;
}
