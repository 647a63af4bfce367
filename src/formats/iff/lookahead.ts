/** Tells audio from what may follow it, without consuming either. */
import type { ByteQueue, Parser } from "../../streams/byte_queue.ts";
import { spells, toLatin1 } from "../../streams/bytes.ts";
import { APE_HEADER_BYTES, TAG_LOOKAHEAD, tagLength } from "../../metadata/non_audio.ts";
import { type Dialect, dialectOf, FILE_IDS, paddingAfter, readChunkHeader } from "./dialect.ts";

/** The most that is held back while it is in doubt. */
const MAX_LOOKAHEAD = 1 << 24;
/** So many chunks in a row are no accident. The bound also keeps each look short. */
const CONVINCING_RUN = 4;

/**
 * The `count` bytes from `at` on, or as many as it takes to recognise a tag or file that starts
 * there. They are fewer only at the end, and never more, so that chunking cannot change a verdict.
 */
export function* peek(input: ByteQueue, at: number, count: number): Parser<Uint8Array> {
  yield* input.fill(at + count);
  const name = input.bytes.subarray(at, at + 4);
  if (findMarker(name, { from: 0, fits: () => true }) === 0) {
    // An APE header's length is enough to recognise every kind of tag but ID3v1.
    count = Math.max(count, spells(name, "TAG") ? TAG_LOOKAHEAD : APE_HEADER_BYTES);
    yield* input.fill(at + count);
  }
  return input.bytes.subarray(at, at + count);
}

/** How many of the `due` bytes of padding at the start of `bytes` were in fact written. */
export function paddingIn(bytes: Uint8Array, due: number, dialect: Dialect): number {
  if (due === 0 || bytes[0] === 0 || startsWithMarker(bytes.subarray(due))) {
    return Math.min(due, bytes.length);
  }
  return readChunkHeader(bytes, dialect) || tagLength(bytes) ? 0 : Math.min(due, bytes.length);
}

/**
 * Whether a run of chunks and tags leads from `at` to the end of the input, or to another file.
 * `isDue` says that a header has put the end of the audio there.
 */
export function* isTrailer(
  input: ByteQueue,
  at: number,
  { dialect, isDue }: { dialect: Dialect; isDue?: boolean },
): Parser<boolean> {
  for (let run = 0; run < CONVINCING_RUN; run++) {
    const bytes = yield* peek(input, at, dialect.chunkHeaderLength);
    if (bytes.length === 0 || dialectOf(bytes)) return true;
    const tag = tagLength(bytes);
    const chunk = tag ? undefined : readChunkHeader(bytes, dialect);
    if (!tag && !chunk) return false;
    // Two loud samples and then silence look like an empty chunk.
    if (chunk?.size === 0 && run === 0 && !isDue && !startsWithMarker(bytes)) return false;
    at += chunk ? dialect.chunkHeaderLength + chunk.size : tag;
    if (at > MAX_LOOKAHEAD || !(yield* input.fill(at))) return false;
    const due = chunk ? paddingAfter(chunk.size, dialect) : 0;
    if (due) at += paddingIn(yield* peek(input, at, due + dialect.chunkHeaderLength), due, dialect);
  }
  return true;
}

/** Names of chunks that programs write after the audio, and the first bytes of tags. */
const TRAILER_IDS = "LIST,list,id3 ,ID3,TAG,APET,cue ,smpl,inst,acid,bext,iXML,axml,_PMX,cart," +
  "C2PA,JUNK,junk,PAD ,FLLR,PEAK,levl,fact,DISP,plst,chna,LGWV,ResU,AFAn,umid,minf,regn," +
  "ANNO,NAME,AUTH,(c) ,COMT,MARK,INST,APPL,CHAN";

const STARTS = 1;
const CONTINUES = 2;

/** The names that can end audio, and for each pair of bytes whether it starts or continues one. */
let table: { markers: string[]; pairs: Uint8Array } | undefined;

function markerTable(): NonNullable<typeof table> {
  if (table) return table;
  const markers = [...FILE_IDS, ...TRAILER_IDS.split(",")];
  const pairs = new Uint8Array(1 << 16);
  for (const id of markers) {
    const [a, b, c, d] = toLatin1(id);
    pairs[a << 8 | b] |= STARTS;
    pairs[b << 8 | c] |= CONTINUES;
    for (let next = d ?? 0; next <= (d ?? 255); next++) pairs[c << 8 | next] |= CONTINUES;
  }
  return table = { markers, pairs };
}

/** Whether a well-known name starts `bytes`: that of a file, a tag or a chunk. */
export function startsWithMarker(bytes: Uint8Array): boolean {
  const starts = (id: string): boolean => spells(bytes, id);
  return markerTable().markers.some(starts) || ["fmt ", "data", "COMM", "SSND"].some(starts);
}

/**
 * The index of the first marker in `bytes` from `from` on, or else the length. The beginning of one
 * at the very end counts too. A file may start anywhere, and the rest only where `fits` allows.
 */
export function findMarker(
  bytes: Uint8Array,
  { from, fits }: { from: number; fits: (index: number) => boolean },
): number {
  const { markers, pairs } = markerTable();
  const { length } = bytes;
  for (let pair = from; pair < length + 2; pair += 3) {
    pair = nextPair(bytes, pair);
    for (let at = Math.max(from, pair - 2); at <= pair && at < length; at++) {
      if (at + 1 < length && !(pairs[bytes[at] << 8 | bytes[at + 1]] & STARTS)) continue;
      for (const id of fits(at) ? markers : FILE_IDS) {
        if (id.charCodeAt(0) === bytes[at] && spells(bytes, id.slice(0, length - at), at)) {
          return at;
        }
      }
    }
  }
  return length;
}

/**
 * Steps from `at` to a pair of bytes that may lie in a marker, or to the end. Four bytes hold three
 * pairs, so every third will do. All audio of unknown length passes through this loop.
 */
function nextPair(bytes: Uint8Array, at: number): number {
  const { pairs } = markerTable();
  const last = bytes.length - 1;
  while (at < last && pairs[bytes[at] << 8 | bytes[at + 1]] === 0) at += 3;
  return at;
}
