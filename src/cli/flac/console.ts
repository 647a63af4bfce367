import type { Terminal } from "../shared/terminal.ts";

/** A terminal, with what only a real process can tell about it. */
export interface Console extends Terminal {
  /** The descriptors of standard input and output, through which a redirected file is reached. */
  descriptors?: { input: number; output: number };
  /** Present if a person is watching standard output. */
  outputScreen?: Screen;
  /** Present if a person is watching standard error. */
  errorScreen?: Screen;
}

export interface Screen {
  /** The present width. */
  readonly columns: number;
  readonly hasColor: boolean;
}
