/** Takes an ID3v2.2, 2.3 or 2.4 tag apart into frames. */
import { fromLatin1 } from "../../streams/bytes.ts";

/** A frame, under its name in ID3v2.3 where it has one there. */
export interface Id3Frame {
  id: string;
  /** None if it is compressed or encrypted. */
  body: Uint8Array | undefined;
}

const HEADER_BYTES = 10;
const UNSYNCHRONISED = 0x80;
const EXTENDED = 0x40;

/** The names of ID3v2.2, each followed by its later one. */
const OLD_NAMES = "COM COMM TAL TALB TBP TBPM TCM TCOM TCO TCON TCP TCMP TCR TCOP TDA TDAT TEN " +
  "TENC TKE TKEY TLA TLAN TOR TORY TP1 TPE1 TP2 TPE2 TP3 TPE3 TP4 TPE4 TPA TPOS TPB TPUB TRC " +
  "TSRC TRK TRCK TSS TSSE TT1 TIT1 TT2 TIT2 TT3 TIT3 TXT TEXT TXX TXXX TYE TYER ULT USLT WXX WXXX";

/** The bits of a frame's second byte of flags, by version. */
const FRAME_FLAGS = {
  2: { unreadable: 0, grouped: 0, sized: 0, unsynchronised: 0 },
  3: { unreadable: 0xc0, grouped: 0x20, sized: 0, unsynchronised: 0 },
  4: { unreadable: 0x0c, grouped: 0x40, sized: 0x01, unsynchronised: 0x02 },
};

function numberOf(bytes: Uint8Array, bitsPerByte: number): number {
  return bytes.reduce((number, byte) => number * 2 ** bitsPerByte + byte, 0);
}

/** Takes out the zero that was put after each 0xFF. */
function resynchronise(bytes: Uint8Array): Uint8Array {
  return bytes.filter((byte, i) => byte !== 0 || bytes[i - 1] !== 0xff);
}

/** Gives the frames of a whole tag, and returns whether it could be read to its end. */
export function* id3Frames(tag: Uint8Array): Generator<Id3Frame, boolean> {
  const [version, , tagFlags] = tag.subarray(3);
  if (version !== 2 && version !== 3 && version !== 4) return false;
  let bytes = tag.subarray(HEADER_BYTES, HEADER_BYTES + numberOf(tag.subarray(6, HEADER_BYTES), 7));
  if (tagFlags & UNSYNCHRONISED && version < 4) bytes = resynchronise(bytes);
  const [idBytes, headerBytes] = version === 2 ? [3, 6] : [4, 10], bits = FRAME_FLAGS[version];
  const idAt = (at: number): string => fromLatin1(bytes.subarray(at, at + idBytes));
  const isFrame = (at: number): boolean => /^[A-Z\d]{3}[A-Z\d ]?$/.test(idAt(at));
  const isEnd = (at: number): boolean =>
    at <= bytes.length && bytes.subarray(at, at + headerBytes).every((byte) => byte === 0);

  let at = 0;
  if (tagFlags & EXTENDED && !isFrame(0)) {
    at = version === 4 ? numberOf(bytes.subarray(0, 4), 7) : 4 + numberOf(bytes.subarray(0, 4), 8);
  }
  while (isFrame(at)) {
    const start = at + headerBytes, size = bytes.subarray(at + idBytes, at + 2 * idBytes);
    const plainEnd = start + numberOf(size, 8), safeEnd = start + numberOf(size, 7);
    // Version 4 counts seven bits to a byte, but iTunes went on counting eight.
    const isSafe = version === 4 && size.every((byte) => byte < 0x80) &&
      (isFrame(safeEnd) || !isFrame(plainEnd) && (isEnd(safeEnd) || !isEnd(plainEnd)));
    const end = isSafe ? safeEnd : plainEnd, flags = bytes[start - 1];
    if (end > bytes.length) return false;

    let body = bytes.subarray(start, end);
    if (flags & bits.unsynchronised || version === 4 && tagFlags & UNSYNCHRONISED) {
      body = resynchronise(body);
    }
    body = body.subarray((flags & bits.grouped ? 1 : 0) + (flags & bits.sized ? 4 : 0));
    const name = idAt(at).trim();
    const id = name.length === 3 && RegExp(`\\b${name} (\\w+)`).exec(OLD_NAMES)?.[1] || name;
    yield { id, body: flags & bits.unreadable ? undefined : body };
    at = end;
  }
  return isEnd(at);
}
