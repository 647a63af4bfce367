/** The ID3 and APE tags around a FLAC file, as both commands tell of them. */
import { findForeignTags, type ForeignTag } from "../../decode/foreign_tags.ts";
import { files } from "./own_files.ts";

/** A pipe has no end to look at, and gives none. */
export async function foreignTagsAt(path: string): Promise<ForeignTag[]> {
  const stats = await files.stat(path);
  if (!stats.isFile()) return [];
  const file = await files.open(path, "r");
  // Unlike `seekableSource`, this bears with a file that is still being recorded.
  const read = async (position: number, length: number): Promise<Uint8Array> => {
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, (await file.read(bytes, 0, length, position)).bytesRead);
  };
  try {
    return (await findForeignTags({ size: stats.size, read })).tags;
  } finally {
    await file.close().catch(() => {});
  }
}

/** As in "an ID3v2 tag of 1034 bytes at byte 0 and an ID3v1 tag of 128 bytes at byte 9000". */
export function describeForeignTags(tags: readonly ForeignTag[]): string {
  return tags
    .map(({ type, length, offset }) => `an ${type} tag of ${length} bytes at byte ${offset}`)
    .join(", ").replace(/,(?!.*,)/, " and");
}

/** What to tell the owner of a file that has `tags`, which are described already. */
export function adviseOnForeignTags(tags: string): string {
  return `It has ${tags}, which FLAC does not allow: use flacstream-meta --remove-foreign-tags`;
}
