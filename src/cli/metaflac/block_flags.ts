/** The flags that choose whole blocks, and that list, append, remove or rearrange them. */
import { show } from "../../format/arguments.ts";
import {
  BLOCK_HEADER_BYTES,
  BLOCK_TYPES,
  blockCode,
  blockName,
  type MetadataBlock,
} from "../../metadata/blocks/block.ts";
import { mergePadding, sortPadding } from "../../metadata/edit/padding.ts";
import { parseBlock, parseBlockHeader, serializeBlock } from "../../metadata/blocks/block_bytes.ts";
import { toHex, toLatin1 } from "../../streams/bytes.ts";
import { parseChoice, parseFileName, parseWholeNumber } from "../shared/flag_values.ts";
import { CommandError, type Flag } from "../shared/flags.ts";
import { adviseOnForeignTags, describeForeignTags, foreignTagsAt } from "../shared/foreign_tags.ts";
import { readWholeFile } from "../shared/metadata_files.ts";
import { describeBlock } from "./describe_block.ts";
import { type BlockTest, type Job, type Operation, operationFlag, type Settings } from "./job.ts";
import { formatListing } from "./json_listing.ts";

export const MAJOR_FLAGS: readonly Flag<Settings>[] = [
  operationFlag({
    name: "list",
    help: "Shows the chosen blocks, and tells of any ID3 or APE tags around the stream.",
    plan: () => ({ isMajor: true, run: listBlocks }),
  }),
  operationFlag({
    name: "remove",
    help: "Removes the chosen blocks, but never STREAMINFO. Their room becomes padding.",
    plan: () =>
      rearranging(({ blocks, settings }) => {
        const isChosen = blockFilter(settings);
        return blocks.filter((block, number) => number === 0 || !isChosen(block, number));
      }),
  }),
  operationFlag({
    name: "remove-all",
    help: "Removes all blocks but STREAMINFO. Their room becomes padding.",
    plan: () => rearranging(({ streamInfo }) => [streamInfo]),
  }),
  operationFlag({
    name: "append",
    help:
      "Adds blocks from standard input, in the form that --data-format=binary gives: after the " +
      "one that --block-number names, or at the end.",
    plan: () => ({ isMajor: true, edits: true, run: appendBlocks() }),
  }),
  operationFlag({
    name: "merge-padding",
    help: "Joins blocks of padding that are next to each other.",
    plan: () => rearranging(({ blocks }) => mergePadding(blocks)),
  }),
  operationFlag({
    name: "sort-padding",
    help: "Gathers all padding into one block at the end.",
    plan: () => rearranging(({ blocks }) => sortPadding(blocks)),
  }),
];

export const BLOCK_FLAGS: readonly Flag<Settings>[] = [
  {
    name: "block-number",
    value: "N[,N...]",
    help: "Chooses blocks by their numbers in --list. STREAMINFO is 0.",
    apply(s, list): void {
      const numbers = list.split(",").map((text) => parseWholeNumber(text, [0, 2 ** 32 - 1]));
      s.blockNumbers.push(...numbers);
      s.pictureNumber = numbers[0];
    },
  },
  {
    name: "block-type",
    value: "TYPE[,TYPE...]",
    help: "Chooses blocks by type: STREAMINFO, PADDING, APPLICATION, SEEKTABLE, VORBIS_COMMENT, " +
      "CUESHEET or PICTURE. APPLICATION:abcd and APPLICATION:0x61626364 choose by ID.",
    apply: (s, list) => s.blockTypes.push(...list.split(",").map(parseBlockType)),
  },
  {
    name: "except-block-type",
    value: "TYPE[,TYPE...]",
    help: "Chooses blocks of all other types.",
    apply: (s, list) => s.exceptBlockTypes.push(...list.split(",").map(parseBlockType)),
  },
  {
    name: "data-format",
    value: "FORMAT",
    help: "How --list shows blocks: text, binary or binary-headerless.",
    apply: (s, text) => s.dataFormat = parseChoice(text, ["text", "binary", "binary-headerless"]),
  },
  {
    name: "json",
    help: "Makes --list give one line of JSON for each file.",
    apply: (s) => s.dataFormat = "json",
  },
  {
    name: "application-data-format",
    value: "FORMAT",
    help: "How --list shows APPLICATION data: text or hexdump.",
    apply: (s, text) => s.hexdumpApplications = parseChoice(text, ["text", "hexdump"]) !== "text",
  },
  {
    name: "from-file",
    value: "FILE",
    help: "Makes --append read FILE.",
    apply: (s, path) => s.appendFrom = parseFileName(path),
  },
];

function rearranging(arrange: (job: Job) => Job["blocks"]): Operation {
  return { isMajor: true, edits: true, run: (job) => void (job.blocks = arrange(job)) };
}

const TYPE_NAMES = BLOCK_TYPES.map((_, code) => blockName(code));

/** Reads a type's name, or `APPLICATION:` and an ID as four characters or in hexadecimal. */
function parseBlockType(text: string): BlockTest {
  const id = /^APPLICATION:(.*)$/s.exec(text)?.[1];
  if (id === undefined) {
    const code = TYPE_NAMES.indexOf(parseChoice(text, TYPE_NAMES));
    return (block) => blockCode(block) === code;
  }
  const hex = /^0x[\da-f]{8}$/i.test(id) ? id.slice(2) : toHex(new TextEncoder().encode(id));
  if (hex.length !== 8) {
    throw new CommandError(`an ID is 4 characters, or 0x and 8 digits, not ${show(id)}`);
  }
  return (block) => block.type === "application" && toHex(toLatin1(block.id)) === hex.toLowerCase();
}

/** The test that the filter flags make together. */
function blockFilter(
  settings: Settings,
): (block: MetadataBlock, number: number) => boolean {
  const { blockNumbers, blockTypes, exceptBlockTypes } = settings;
  return (block, number) =>
    (blockNumbers.length === 0 || blockNumbers.includes(number)) &&
    (blockTypes.length === 0 || blockTypes.some((test) => test(block))) &&
    !exceptBlockTypes.some((test) => test(block));
}

const APPLICATION_ID_BYTES = 4;

/** The work of `--list`. */
async function listBlocks(job: Job): Promise<void> {
  const { blocks, settings } = job;
  const { dataFormat } = settings;
  const isChosen = blockFilter(settings);
  const chosen = [...blocks.entries()].filter(([number, block]) => isChosen(block, number));
  const foreignTags = await foreignTagsAt(job.path);
  if (dataFormat === "json") {
    return await job.print([formatListing({ file: job.path, blocks: chosen, foreignTags }), "\n"]);
  }
  for (const [number, block] of chosen) {
    if (dataFormat === "text") {
      await job.print(describeBlock(job, number));
      continue;
    }
    const header = BLOCK_HEADER_BYTES + (block.type === "application" ? APPLICATION_ID_BYTES : 0);
    const bytes = serializeBlock(block, number === blocks.length - 1);
    await job.terminal.write(dataFormat === "binary" ? bytes : bytes.subarray(header));
  }
  // Not on standard output, where scripts expect the lines of metaflac and no others.
  if (foreignTags.length > 0) job.onNote(adviseOnForeignTags(describeForeignTags(foreignTags)));
}

/** Makes the work of `--append`. Its input is read once, and goes into every file. */
function appendBlocks(): (job: Job) => Promise<void> {
  let input: Promise<MetadataBlock[]> | undefined;
  return async (job) => {
    const { blockNumbers, appendFrom = "-" } = job.settings;
    if (blockNumbers.length > 1) throw new CommandError("--append takes only one --block-number");
    const added = await (input ??= readWholeFile(appendFrom, job.terminal).then(parseBlocks));
    if (added.length === 0) {
      job.onWarning({ code: "metadata_dropped", message: "The input of --append holds no block" });
    }
    const at = (blockNumbers[0] ?? Infinity) + 1;
    job.blocks = [...job.blocks.slice(0, at), ...added, ...job.blocks.slice(at)];
  };
}

function parseBlocks(bytes: Uint8Array): MetadataBlock[] {
  const blocks: MetadataBlock[] = [];
  for (let offset = 0; offset + BLOCK_HEADER_BYTES <= bytes.length;) {
    const rest = bytes.subarray(offset);
    let block: MetadataBlock;
    try {
      block = parseBlock(rest, { offset });
    } catch (cause) {
      throw new CommandError(`In the input of --append: ${(cause as Error).message}`, { cause });
    }
    if (block.type === "seektable") {
      throw new CommandError("A seek table fits only its own audio: use --add-seekpoint instead");
    }
    blocks.push(block);
    offset += BLOCK_HEADER_BYTES + parseBlockHeader(rest).length;
  }
  return blocks;
}
