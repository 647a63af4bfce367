import { decodeText } from "../../metadata/decode_text.ts";
import { CommandError } from "./flag.ts";
import { readInput } from "./read_input.ts";
import { spells } from "../../streams/bytes.ts";

/** The text of a file, line ends and all, as a tag's value. `raw` keeps a UTF-8 byte-order mark. */
export async function readTagValue(
  path: string,
  { encoding, raw }: { encoding?: string; raw?: boolean },
): Promise<string> {
  const bytes = await readInput(path);
  const text = decodeText(bytes, { encoding, what: path });
  if (text.includes("\0")) throw new CommandError(`${path} holds a zero byte, so it is not text`);
  return raw && spells(bytes, "\xef\xbb\xbf") ? `\ufeff${text}` : text;
}
