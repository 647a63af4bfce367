import { isEncoding } from "../../metadata/decode_text.ts";
import type { Flag } from "../shared/flag.ts";
import { parseFileName } from "../shared/flag_values.ts";
import type { Settings } from "./settings.ts";

export const GENERAL_FLAGS: readonly Flag<Settings>[] = [
  { name: "help", short: "h", help: "Shows this help.", apply: (s) => s.print = "help" },
  { name: "version", help: "Shows the version.", apply: (s) => s.print ??= "version" },
  {
    name: "output-name",
    short: "o",
    value: "FILE",
    help: "Saves the result in FILE, and leaves the original as it is.",
    apply: (s, value) => s.output = parseFileName(value),
  },
  {
    name: "preserve-modtime",
    help: "Keeps the time of modification of a file that is edited.",
    apply: (s) => s.preserveModtime = true,
  },
  {
    name: "with-filename",
    help: "Starts each line with the file's name: the default for several files.",
    apply: (s) => s.withFileName = true,
  },
  {
    name: "no-filename",
    help: "Leaves the file's name out: the default for one file.",
    apply: (s) => s.withFileName = false,
  },
  {
    name: "no-utf8-convert",
    help: "Prints text byte for byte, even where it is not valid UTF-8.",
    apply: (s) => s.raw = true,
  },
  {
    name: "text-encoding",
    value: "NAME",
    option: "encoding",
    help: "The code page of tag files that are not Unicode, such as windows-1252 or shift_jis.",
    apply(s, value): void {
      isEncoding(value, "the value");
      s.encoding = value;
    },
  },
  {
    name: "dont-use-padding",
    help: "Neither spends padding nor makes it. The file is rewritten if its size changes.",
    apply: (s) => s.usePadding = false,
  },
];
