import { decodeTo } from "../../decode/decode_to.ts";
import { encodeTo } from "../../encode/encode_to.ts";
import { fileStream } from "../../fs/file_stream.ts";
import { writeOutput } from "../../fs/with_output_file.ts";
import { encodeUtf8 } from "../../metadata/utf8.ts";
import type { Sink } from "../../streams/sink.ts";
import type { CommandTable, Flag } from "../shared/flag.ts";
import { formatHelp } from "../shared/format_help.ts";
import { parseFlags } from "../shared/parse_flags.ts";
import { Reporter } from "../shared/reporter.ts";
import type { Terminal } from "../shared/terminal.ts";
import { VERSION } from "../shared/version.ts";

type Settings = Record<string, string | undefined>;

function flag(name: string, rest: Omit<Flag<Settings>, "name" | "apply">): Flag<Settings> {
  return { name, ...rest, apply: (settings, value) => settings[name] = value };
}

const table: CommandTable<Settings> = {
  name: "flacstream",
  usage: "[options] file...",
  summary: "Encodes, decodes and tests FLAC files.",
  sections: [{
    title: "Options",
    flags: [
      flag("help", { short: "h", help: "Shows this help." }),
      flag("version", { short: "v", help: "Shows the version." }),
      flag("decode", { short: "d", help: "Decodes." }),
      flag("test", { short: "t", help: "Tests." }),
      flag("stdout", { short: "c", help: "Writes to standard output." }),
      flag("force", { short: "f", help: "Overwrites." }),
      flag("silent", { short: "s", help: "Shows no summary." }),
      flag("output-name", { short: "o", value: "FILE", help: "Names the output." }),
      flag("threads", { short: "j", value: "N", help: "Encodes on N threads." }),
      ...Array.from("0123456789", (short) => ({
        name: `compression-level-${short}`,
        short,
        help: `Level ${short}.`,
        apply: (settings: Settings) => settings.level = short,
      })),
    ],
  }],
};

/** Runs `flacstream`, and gives its exit code. */
export async function main(args: readonly string[], terminal: Terminal): Promise<number> {
  const settings: Settings = {}, { signal } = terminal;
  try {
    const paths = parseFlags(args, { table, settings });
    if ("help" in settings) await terminal.write(encodeUtf8(formatHelp(table)));
    if ("version" in settings) await terminal.write(encodeUtf8(`${table.name} ${VERSION}\n`));
    const decodes = "decode" in settings || "test" in settings;
    const coding = { level: Number(settings.level ?? 5), threads: Number(settings.threads ?? 2) };
    for (const path of paths) {
      const source = path === "-" ? terminal.stdin() : fileStream(path);
      const run = (sink: Sink): Promise<unknown> =>
        decodes
          ? decodeTo(source, sink, { signal })
          : encodeTo(source, sink, { ...coding, signal });
      const derived = path.replace(/(\.[^./]*)?$/, decodes ? ".wav" : ".flac");
      const name = settings["output-name"] ??
        (path === "-" || "stdout" in settings ? "-" : derived);
      if ("test" in settings) await run(new WritableStream());
      else if (name === "-") await run(new WritableStream({ write: terminal.write }));
      else await writeOutput(name, run, { overwrite: "force" in settings, signal });
      if (!("silent" in settings)) terminal.writeError(`${path}: ok\n`);
    }
    return 0;
  } catch (error) {
    new Reporter(table, terminal).error(error);
    return 1;
  }
}
