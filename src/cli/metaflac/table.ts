import type { CommandTable } from "../shared/flag.ts";
import { BLOCK_FLAGS, MAJOR_FLAGS } from "./block_flags.ts";
import { CONTENT_FLAGS, REPLAY_GAIN_FLAGS } from "./content_flags.ts";
import { GENERAL_FLAGS } from "./general_flags.ts";
import type { Settings } from "./settings.ts";
import { SET_FLAGS, SHOW_FLAGS } from "./stream_info_flags.ts";
import { TAG_FLAGS } from "./tag_flags.ts";

export const METAFLAC_TABLE: CommandTable<Settings> = {
  name: "flacstream-meta",
  usage: "[options] operation... file...",
  summary: "Shows and edits the metadata of FLAC files, with the flags of metaflac. Operations " +
    "run in the order given, and a file is saved only if all of them succeed.",
  sections: [
    { title: "Options", flags: GENERAL_FLAGS },
    { title: "The audio", flags: SHOW_FLAGS },
    { title: "Tags", flags: TAG_FLAGS },
    { title: "Pictures, cue sheets, seek points and padding", flags: CONTENT_FLAGS },
    { title: "ReplayGain", flags: REPLAY_GAIN_FLAGS },
    { title: "Operations on whole blocks, each used alone", flags: MAJOR_FLAGS },
    { title: "Choosing and showing blocks", flags: BLOCK_FLAGS },
    { title: "Repairs to STREAMINFO, which leave the audio as it is", flags: SET_FLAGS },
  ],
};
