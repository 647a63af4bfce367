/** Where takes are kept. Pages that were built with an older release must find them there too. */
import { browser, type Folder } from "./platform.ts";

const FOLDER = "flacstream-recordings";

/** The folder in the origin's private file system. Rejects where there is none. */
export async function takesFolder(): Promise<Folder> {
  const root = await browser.navigator.storage?.getDirectory?.();
  if (!root) throw new Error("this browser has no private file system");
  return await root.getDirectoryHandle(FOLDER, { create: true });
}

/** The Web Lock that is held while a take is recorded. */
export function lockName(id: string): string {
  return `${FOLDER}/${id}`;
}
