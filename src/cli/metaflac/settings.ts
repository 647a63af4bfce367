import type { MetadataBlock } from "../../metadata/block.ts";
import type { SeekPointRequest } from "../../metadata/seek_table_builder.ts";
import type { Job } from "./job.ts";

/** Something to do to each file. */
export interface Operation {
  /** A major operation must be the only one. */
  isMajor?: boolean;
  /** Whether it may change the file. */
  edits?: boolean;
  /** Whether it makes sense only with a single FLAC file. */
  takesOneFile?: boolean;
  /** Absent if the flag only takes note of work that is done after the other operations. */
  run?(job: Job): void | Promise<void>;
}

export type BlockTest = (block: MetadataBlock) => boolean;

/** What the command line asks for. */
export interface Settings {
  /** In the order given, each with the name of its flag. */
  operations: (Operation & { flag: string })[];
  print?: "help" | "version";
  output?: string;
  preserveModtime?: boolean;
  /** By default, only with several files. */
  withFileName?: boolean;
  /** Text goes out as it is stored, even where it is not valid UTF-8. */
  raw?: boolean;
  encoding?: string;
  usePadding: boolean;
  cuedSeekPoints: boolean;
  /** Absent unless points are to be added. */
  seekPoints?: SeekPointRequest[];
  finalize?: boolean;
  addReplayGain?: boolean;
  scanReplayGain?: boolean;
  blockNumbers: number[];
  /** The first number of the latest `--block-number`. */
  pictureNumber?: number;
  blockTypes: BlockTest[];
  exceptBlockTypes: BlockTest[];
  dataFormat: "text" | "binary" | "binary-headerless" | "json";
  hexdumpApplications?: boolean;
  appendFrom?: string;
}

export function defaultSettings(): Settings {
  return {
    operations: [],
    usePadding: true,
    cuedSeekPoints: true,
    blockNumbers: [],
    blockTypes: [],
    exceptBlockTypes: [],
    dataFormat: "text",
  };
}
