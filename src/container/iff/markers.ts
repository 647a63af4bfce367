import { spells } from "../../streams/bytes.ts";
import { FILE_IDS } from "./dialect.ts";

/** Names of chunks that programs write after the audio, and the first bytes of tags. */
const TRAILER_IDS = "LIST,list,id3 ,ID3,TAG,APET,cue ,smpl,inst,acid,bext,iXML,axml,_PMX,cart," +
  "C2PA,JUNK,junk,PAD ,FLLR,PEAK,levl,fact,DISP,plst,chna,LGWV,ResU,AFAn,umid,minf,regn," +
  "ANNO,NAME,AUTH,(c) ,COMT,MARK,INST,APPL,CHAN";

let markers: string[] | undefined;
/** Flags each pair of bytes that is the first or the second pair of some marker. */
let pairs: Uint8Array | undefined;

function allMarkers(): string[] {
  return markers ??= [...FILE_IDS, ...TRAILER_IDS.split(",")];
}

/** Whether a well-known name starts `bytes`: that of a file, a tag or a chunk. */
export function startsWithMarker(bytes: Uint8Array): boolean {
  return [...allMarkers(), "fmt ", "data", "COMM", "SSND"].some((id) => spells(bytes, id));
}

/**
 * The index of the first marker in `bytes` from `from` on, or else the length. The beginning of one
 * at the very end counts too. A file may start anywhere, and the rest only where `fits` allows.
 */
export function findMarker(
  bytes: Uint8Array,
  { from, fits }: { from: number; fits: (index: number) => boolean },
): number {
  const flags = pairs ??= flagPairs();
  const matches = (at: number): boolean =>
    at >= from &&
    (fits(at) ? allMarkers() : FILE_IDS).some((id) =>
      id.charCodeAt(0) === bytes[at] && spells(bytes, id.slice(0, bytes.length - at), at)
    );

  // Every marker has three bytes or more, so it is enough to look at every other pair.
  let at = from;
  for (const last = bytes.length - 1; at < last; at += 2) {
    if (flags[bytes[at] << 8 | bytes[at + 1]] === 0) continue;
    if (matches(at - 1)) return at - 1;
    if (matches(at)) return at;
  }
  for (at--; at < bytes.length; at++) if (matches(at)) return at;
  return bytes.length;
}

function flagPairs(): Uint8Array {
  const flags = new Uint8Array(1 << 16);
  for (const id of allMarkers()) {
    for (const at of [0, 1]) flags[id.charCodeAt(at) << 8 | id.charCodeAt(at + 1)] = 1;
  }
  return flags;
}
