/**
 * The `flacstream-meta` command, which shows and edits metadata with the flags of `metaflac`.
 * Importing this module runs it.
 *
 * @module
 */
import type { ReplayGainOptions } from "../replaygain/version.ts";
import { main } from "./metaflac/main.ts";
import type { Turn } from "./shared/share_out.ts";
import { runCommand } from "./shared/terminal.ts";

await runCommand(main, {
  entry: import.meta.url,
  work: async (path: string, turn: Turn<ReplayGainOptions>) =>
    await (await import("./metaflac/album.ts")).measureOnThread(path, turn),
});
