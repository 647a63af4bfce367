import { FlacError } from "../format/error.ts";
import { type StreamInfo, UNKNOWN_MD5 } from "../format/stream_info.ts";
import type { WarningHandler } from "../format/warning.ts";
import { finalizeMetadata } from "../inspect/finalize_metadata.ts";
import { serializeMetadata } from "../metadata/blocks/block_bytes.ts";
import { readMetadata } from "../metadata/read_metadata.ts";
import { startOf, type Take } from "./take.ts";

/** A take that is over. It is kept until `delete` is called. */
export interface Recording {
  /** Tells this take from the origin's others, also after a reload. */
  readonly id: string;
  /** The FLAC file, with its length, MD5 and seek table. It is read from storage as it is needed. */
  readonly file: File;
  /** When the take began. */
  readonly startedAt: Date;
  /** Its length in seconds, or `NaN` if it is damaged. */
  readonly duration: number;
  /** True if a crash, a reload or an error cut it short. */
  readonly interrupted: boolean;
  /** Removes the take for good. After that, `file` may no longer be readable. */
  delete(): Promise<void>;
}

/** The bytes to give for a take. */
interface Contents {
  parts: BlobPart[];
  /** Absent if they are damaged. */
  streamInfo?: StreamInfo;
  interrupted: boolean;
}

/** Gives a take as a finalized file. What is stored is only read, so this cannot harm it. */
export async function recordingOf(take: Take, onWarning?: WarningHandler): Promise<Recording> {
  const stored = await take.read(), startedAt = startOf(take);
  const name = `recording-${startedAt.toISOString().slice(0, 19).replaceAll(":", "-")}Z.flac`;
  const { parts, streamInfo, interrupted } = await finalized(stored).catch((error): Contents => {
    if (!(error instanceof FlacError)) throw error;
    const message = `${name} is damaged, so it is given as it was stored: ${error.message}`;
    onWarning?.({ code: "damage", message });
    return { parts: [stored], interrupted: true };
  });
  return {
    id: take.id,
    file: new File(parts, name, { type: "audio/flac" }),
    startedAt,
    duration: streamInfo ? streamInfo.totalSamples / streamInfo.sampleRate : NaN,
    interrupted,
    delete: take.remove,
  };
}

async function finalized(stored: Blob): Promise<Contents> {
  const { streamInfo } = await readMetadata(stored);
  // These are filled in last, once all the audio is there.
  const isFinal = streamInfo.md5 !== UNKNOWN_MD5 || streamInfo.maxFrameSize > 0;
  if (isFinal) return { parts: [stored], streamInfo, interrupted: false };
  const found = await finalizeMetadata(stored, { recover: true });
  const frames = stored.slice(found.audioOffset, found.audioEnd);
  return {
    parts: [serializeMetadata(found.metadata), frames],
    streamInfo: found.streamInfo,
    interrupted: true,
  };
}
