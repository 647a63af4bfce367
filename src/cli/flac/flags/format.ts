import { show } from "../../../format/arguments.ts";
import { parseChoice, parseWholeNumber } from "../../shared/flag_values.ts";
import { CommandError, type Flag } from "../../shared/flags.ts";
import { type NamedOutput, onlyFor, type Settings } from "./settings.ts";

export const RAW_FLAG_NAMES = "--endian, --sign, --channels, --bps and --sample-rate";

function forcing(format: NamedOutput, [name, help]: [string, string]): Flag<Settings> {
  return { name: `force-${name}-format`, help, apply: (s) => s.forcedFormats.add(format) };
}

/** As in `flac`, the start of a choice will do. */
function parseStartOf<const Choice extends string>(
  text: string,
  choices: readonly Choice[],
): Choice {
  return choices.find((choice) => text && choice.startsWith(text)) ?? parseChoice(text, choices);
}

export const FORMAT_FLAGS: readonly Flag<Settings>[] = [
  {
    name: "ogg",
    help: "Encodes to Ogg FLAC, in a .oga file. When decoding, accepts nothing else.",
    apply: (s) => s.ogg = true,
  },
  {
    name: "serial-number",
    value: "N",
    option: "serialNumber",
    help: "The Ogg stream to read; or the first to write, which is otherwise random. Each " +
      "further file gets the next number.",
    apply(s, value): void {
      if (!/^-?\d{1,10}$/.test(value) || Number(value) >= 2 ** 32 || Number(value) < -(2 ** 31)) {
        throw new CommandError(`expected a whole number of 32 bits, not ${show(value)}`);
      }
      s.serialNumber = Number(value) >>> 0;
    },
  },
  ...onlyFor(["decode"], [
    forcing("aiff", ["aiff", "Decodes to AIFF, as an output named .aif or .aiff does."]),
    forcing("rf64", ["rf64", "Decodes to RF64, as an output named .rf64 does."]),
    forcing("w64", ["wave64", "Decodes to Wave64, as an output named .w64 does."]),
    forcing("wav-legacy", ["legacy-wave", "Decodes to WAV with a plain header."]),
    forcing("wav-extensible", ["extensible-wave", "Decodes to WAV with an extensible header."]),
    forcing("aifc", ["aiff-c-none", "Decodes to big-endian AIFF-C."]),
    forcing("aifc-sowt", ["aiff-c-sowt", "Decodes to little-endian AIFF-C."]),
  ]),
];

export const RAW_FLAGS: readonly Flag<Settings>[] = [
  ...onlyFor(["encode", "decode", "measure"], [
    forcing("raw", ["raw", "Decodes to raw samples, or takes the input for them whatever it is."]),
    {
      name: "endian",
      value: "big|little",
      help: "The byte order.",
      apply: (s, value) => s.raw.endian = parseStartOf(value, ["big", "little"]),
    },
    {
      name: "sign",
      value: "signed|unsigned",
      help: "Whether samples have a sign.",
      apply: (s, value) => s.raw.encoding = parseStartOf(value, ["signed", "unsigned"]),
    },
  ]),
  {
    name: "channels",
    value: "N",
    help: "The input's channels, interleaved: 1 to 8.",
    apply: (s, value) => s.raw.channels = parseWholeNumber(value, [1, 8]),
  },
  {
    name: "bps",
    value: "BITS",
    help: "The input's depth: 8, 16, 24 or 32.",
    apply: (s, value) => s.raw.bitsPerSample = Number(parseChoice(value, ["8", "16", "24", "32"])),
  },
  {
    name: "sample-rate",
    value: "HZ",
    help: "The input's sample rate.",
    apply: (s, value) => s.raw.sampleRate = parseWholeNumber(value, [1, 2 ** 20 - 1]),
  },
  ...onlyFor(["encode", "measure"], [{
    name: "input-size",
    value: "BYTES",
    help: "How much to read from standard input or a pipe, which makes its length known.",
    apply: (s, value) => s.inputSize = parseWholeNumber(value, [1, Number.MAX_SAFE_INTEGER]),
  }]),
];
