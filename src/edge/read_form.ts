/** Reads `multipart/form-data` (RFC 7578) as it arrives, and keeps none of its file. */
import { enforceLimit, type Limits } from "../format/limits.ts";
import type { ByteQueue, Parser } from "../streams/byte_queue.ts";
import { fromLatin1, spells } from "../streams/bytes.ts";
import { ParserCore } from "../streams/core.ts";
import { Refusal } from "./refusal.ts";

/** For a part's headers, which hold little but two names. */
const MAX_HEADER_BYTES = 1 << 14;
/** RFC 2046 allows 70 characters. None is a line break, so the search for it stays linear. */
const BOUNDARY = /^[ -~]{1,70}$/;
const CR = 13;

export interface FormOptions {
  contentType: string;
  /** The text fields to keep. */
  names: readonly string[];
  limits: Limits;
  /** Hears of a field with one of those names that comes after the file, too late to count. */
  onLateField(): void;
}

/** A form that has been read as far as its file. */
export interface Form {
  fields: Field[];
  /** The file's bytes. It ends only once the rest of the form has proved sound. */
  file: AsyncGenerator<Uint8Array, void>;
}

export type Field = [name: string, value: string];

/** Reads the fields before a form's file, from chunks that `read` gives until it gives nothing. */
export async function readForm(
  read: () => Promise<Uint8Array | undefined>,
  options: FormOptions,
): Promise<Form> {
  const fields: Field[] = [];
  const core = new ParserCore<Uint8Array>((input) => parseForm(input, fields, options));
  async function* pieces(): AsyncGenerator<Uint8Array, void> {
    // The line break before a boundary belongs to it, and the first boundary need not have one.
    yield* core.push(Uint8Array.of(CR, 10));
    while (!core.outcome) {
      const chunk = await read();
      yield* chunk ? core.push(chunk) : core.finish();
    }
  }
  const file = pieces();
  await file.next();
  return { fields, file };
}

/** Adds to `fields`, yields an empty piece where the file starts, and then yields the file. */
function* parseForm(
  input: ByteQueue,
  fields: Field[],
  { contentType, names, limits, onLateField }: FormOptions,
): Parser<void, Uint8Array> {
  const boundary = parametersOf(contentType).get("boundary") ?? "";
  if (!BOUNDARY.test(boundary)) {
    throw badForm("has no boundary in its Content-Type: let the client set that header itself");
  }
  const delimiter = `\r\n--${boundary}`;
  let hasFile = false, kept = 0;
  yield* readUntil(input, delimiter, () => {});
  while ((yield* input.fill(2)) && !spells(input.bytes, "--")) {
    const start = input.position;
    const { name, isFile } = describePart(yield* readHeaders(input));
    yield* input.fill(delimiter.length);
    // In a part with no content, the headers' blank line may be the delimiter's line break too.
    const end = [delimiter, delimiter.slice(2)].find((mark) => spells(input.bytes, mark));
    if (end) {
      // A browser sends such a part for each input that was left blank.
      input.take(end.length);
    } else if (isFile) {
      if (hasFile) throw badForm("has two files: send each in a request of its own");
      hasFile = true;
      yield new Uint8Array(0);
      yield* readUntil(input, delimiter, (piece) => piece.slice());
    } else if (names.includes(name) && !hasFile) {
      const decoder = new TextDecoder();
      let value = "";
      yield* readUntil(input, delimiter, (piece) => {
        const size = kept + input.position - start;
        enforceLimit("maxMetadataBytes", size, { limits, what: "The size of the form's fields" });
        value += decoder.decode(piece, { stream: true });
      });
      kept += input.position - start;
      fields.push([name, value + decoder.decode()]);
    } else {
      if (names.includes(name)) onLateField();
      yield* readUntil(input, delimiter, () => {});
    }
  }
  if (input.length < 2) throw cutShort();
  if (!hasFile) {
    throw badForm(
      "has no file, or an empty one: send the audio as one, as curl -F file=@in.wav does",
    );
  }
}

/** Consumes input up to and with `mark`. Each piece before that goes to `use`, whose result is yielded. */
function* readUntil(
  input: ByteQueue,
  mark: string,
  use: (piece: Uint8Array) => Uint8Array | void,
): Parser<void, Uint8Array> {
  for (;;) {
    const { bytes } = input;
    // The first place where the mark is, or where it may prove to be once more has arrived.
    let at = bytes.indexOf(CR);
    while (at >= 0 && !spells(bytes, mark.slice(0, bytes.length - at), at)) {
      at = bytes.indexOf(CR, at + 1);
    }
    const piece = input.take(at < 0 ? bytes.length : at);
    const result = piece.length > 0 && use(piece);
    if (result) yield result;
    if (input.length >= mark.length) return void input.take(mark.length);
    if (!(yield* input.fill(input.length + 1))) throw cutShort();
  }
}

/** The lines between a boundary and its part's content, by their names in lower case. */
function* readHeaders(input: ByteQueue): Parser<Map<string, string>, Uint8Array> {
  let text = "";
  yield* readUntil(input, "\r\n\r\n", (piece) => {
    text += fromLatin1(piece.subarray(0, MAX_HEADER_BYTES + 1));
    if (text.length <= MAX_HEADER_BYTES) return;
    throw badForm(`has a part whose headers pass ${MAX_HEADER_BYTES} bytes`);
  });
  const [padding, ...lines] = text.split(/\r\n(?![ \t])/);
  if (/[^ \t]/.test(padding)) throw badForm("has its boundary inside a part: use a longer one");
  return new Map(lines.map((line) => {
    const [name] = line.split(":", 1);
    return [name.trim().toLowerCase(), line.slice(name.length + 1).trim()];
  }));
}

function describePart(
  headers: Map<string, string>,
): { name: string; isFile: boolean } {
  // Raw PCM would take base64 for samples.
  if (!/^(binary|[78]bit)?$/i.test(headers.get("content-transfer-encoding") ?? "")) {
    throw new Refusal(
      415,
      "The form has a part with a Content-Transfer-Encoding: send it as it is",
    );
  }
  const parameters = parametersOf(headers.get("content-disposition") ?? "");
  const isNamed = parameters.has("filename") || parameters.has("filename*");
  // Some clients give no name to a file that they have in memory.
  const isBinary = /^(audio\/|video\/|application\/octet-stream)/i
    .test(headers.get("content-type") ?? "");
  const name = parameters.get("name") ?? "";
  return { name, isFile: isNamed || isBinary };
}

/** What follows the semicolons of a header. Browsers write a quote as %22, and a backslash as it is. */
function parametersOf(header: string): Map<string, string> {
  const found = header.matchAll(/;\s*([\w*-]+)=(?:"([^"]*)"|([^;\s]*))/g);
  return new Map([...found].map(([, name, quoted, bare]) => [name.toLowerCase(), quoted ?? bare]));
}

function badForm(fault: string): Refusal {
  return new Refusal(400, `The form ${fault}`);
}

function cutShort(): Refusal {
  return badForm("ends before its last boundary: it is cut short, or its Content-Type is wrong");
}
