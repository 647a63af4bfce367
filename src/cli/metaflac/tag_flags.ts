import { BLOCK_TYPES, findBlock, type MetadataBlock } from "../../metadata/blocks/block.ts";
import { decodeTagFile, parseTags } from "../../metadata/tags/parse_tags.ts";
import {
  commentName,
  foldTagName,
  mergeTags,
  type Tags,
  tagsToBlock,
  toComments,
} from "../../metadata/tags/tags.ts";
import { encodeUtf8 } from "../../metadata/utf8.ts";
import type { VorbisCommentBlock } from "../../metadata/blocks/vorbis_comment.ts";
import { parseFileName, parseTag, parseTagName } from "../shared/flag_values.ts";
import type { Flag } from "../shared/flags.ts";
import { readTagValue, readWholeFile } from "../shared/metadata_files.ts";
import { type Job, type Operation, operationFlag, type Settings } from "./job.ts";
import { isJson, tagsOfListing } from "./json_listing.ts";

export const TAG_FLAGS: readonly Flag<Settings>[] = [
  operationFlag({
    name: "show-vendor-tag",
    aliases: ["show-vc-vendor"],
    help: "Shows the name of the encoder.",
    plan: () => showing(({ vendor }) => [vendor]),
  }),
  operationFlag({
    name: "show-tag",
    aliases: ["show-vc-field"],
    value: "NAME",
    help: "Shows each tag called NAME, in any letter case.",
    plan(name): Operation {
      const isNamed = namedAnyOf([parseOldName(name)]);
      return showing(({ comments }) => comments.filter(isNamed));
    },
  }),
  operationFlag({ name: "show-all-tags", help: "Shows all tags.", plan: () => exporting("-") }),
  operationFlag({
    name: "set-tag",
    aliases: ["set-vc-field"],
    value: "NAME=VALUE",
    help: "Adds a tag. To replace one, put --remove-tag first.",
    plan(text): Operation {
      const tag = parseTag(text);
      return adding(() => Promise.resolve([tag]));
    },
  }),
  operationFlag({
    name: "set-tag-from-file",
    value: "NAME=FILE",
    help: "Adds a tag whose value is the text of FILE.",
    plan(text, settings): Operation {
      const [name, path] = parseTag(text);
      parseFileName(path);
      return adding(async () => [[name, await readTagValue(path, settings)]]);
    },
  }),
  operationFlag({
    name: "remove-tag",
    aliases: ["remove-vc-field"],
    value: "NAME",
    help: "Removes each tag called NAME.",
    plan: (name) => removingTags([parseOldName(name)]),
  }),
  operationFlag({
    name: "remove-first-tag",
    aliases: ["remove-vc-firstfield"],
    value: "NAME",
    help: "Removes the first tag called NAME.",
    plan(name): Operation {
      const isNamed = namedAnyOf([parseOldName(name)]);
      return keeping((comments) => {
        const first = comments.findIndex(isNamed);
        return comments.filter((_, index) => index !== first);
      });
    },
  }),
  operationFlag({
    name: "remove-all-tags",
    aliases: ["remove-vc-all"],
    help: "Removes all tags.",
    plan: () => keepingOnly(() => false),
  }),
  operationFlag({
    name: "remove-all-tags-except",
    value: "NAME[=NAME...]",
    help: "Removes all tags but those named.",
    plan(names): Operation {
      const isNamed = namedAnyOf(names.split("=").filter(Boolean).map(parseTagName));
      return keepingOnly(isNamed);
    },
  }),
  operationFlag({
    name: "remove-foreign-tags",
    spelledOut: true,
    help:
      "Removes the ID3v2, ID3v1 and APE tags before and after the stream. FLAC's own tags stay.",
    plan(_, settings): Operation {
      settings.removeForeignTags = true;
      return { edits: true };
    },
  }),
  operationFlag({
    name: "import-tags-from",
    aliases: ["import-vc-from"],
    value: "FILE",
    help: "Adds the tags in FILE, or in standard input if FILE is -: a NAME=VALUE on each line, " +
      "or the JSON that --list --json gives, in which a value may have several lines.",
    plan(path): Operation {
      parseFileName(path);
      const read = async ({ terminal, settings: { encoding }, onWarning }: Job): Promise<Tags> => {
        const text = decodeTagFile(await readWholeFile(path, terminal), encoding);
        const tags = isJson(text) ? tagsOfListing(text) : parseTags(text);
        if (tags.length === 0) {
          const message = `The tag file ${isJson(text) ? "lists no tags" : "is empty"}`;
          onWarning({ code: "metadata_dropped", message });
        }
        return tags;
      };
      return { ...adding(read), takesOneFile: path === "-" };
    },
  }),
  operationFlag({
    name: "export-tags-to",
    aliases: ["export-vc-to"],
    value: "FILE",
    help: "Writes all tags to FILE, or to standard output if FILE is -.",
    plan: (path) => exporting(parseFileName(path)),
  }),
];

export function removingTags(names: readonly string[]): Operation {
  const isNamed = namedAnyOf(names);
  return keeping((comments) => comments.filter((comment) => !isNamed(comment)));
}

/** The name of a tag that is there. Files hold tags with an empty one, though none can be added. */
function parseOldName(text: string): string {
  return text && parseTagName(text);
}

function namedAnyOf(names: readonly string[]): (comment: string) => boolean {
  const wanted = new Set<string | undefined>(names.map(foldTagName));
  return (comment) => wanted.has(commentName(comment));
}

/** The file's tags, from however many blocks. */
function tagsOf(job: Job): VorbisCommentBlock | undefined {
  return findBlock(mergeTags(job.blocks), "vorbis-comment");
}

/** Makes `block` the file's one comment block. */
function putTags(job: Job, block: VorbisCommentBlock): void {
  job.blocks = mergeTags(job.blocks);
  job.put(block, findBlock(job.blocks, "vorbis-comment"));
}

/** An operation that does nothing to a file without tags. */
function withTags(use: (job: Job, block: VorbisCommentBlock) => void | Promise<void>): Operation {
  return {
    run(job): void | Promise<void> {
      const block = tagsOf(job);
      return block && use(job, block);
    },
  };
}

function showing(select: (block: VorbisCommentBlock) => string[]): Operation {
  return withTags((job, block) => job.printLines(select(block).map((text) => job.printable(text))));
}

function exporting(path: string): Operation {
  return withTags((job, { comments }) => {
    const text = comments.map((comment) => `${job.printable(comment)}\n`).join("");
    if (path !== "-" && comments.some((comment) => comment.includes("\n"))) {
      job.onNote(
        "A tag of several lines cannot be imported from this: --list --json keeps it whole",
      );
    }
    return job.export(path, encodeUtf8(text));
  });
}

function keeping(select: (comments: string[]) => string[]): Operation {
  const operation = withTags((job, block) => {
    const comments = select(block.comments);
    if (comments.length < block.comments.length) putTags(job, { ...block, comments });
  });
  return { ...operation, edits: true };
}

/** People remove tags to be rid of them, so those in damaged blocks and stray bytes go too. */
function keepingOnly(isKept: (comment: string) => boolean): Operation {
  const isDamaged = (block: MetadataBlock): boolean =>
    block.type === "unknown" && BLOCK_TYPES[block.code] === "vorbis-comment";
  return {
    edits: true,
    run(job): void {
      if (job.blocks.some(isDamaged)) job.blocks = job.blocks.filter((block) => !isDamaged(block));
      const block = tagsOf(job), comments = block?.comments.filter(isKept) ?? [];
      if (block && (comments.length < block.comments.length || block.originalBytes)) {
        putTags(job, { ...block, comments, originalBytes: undefined });
      }
    },
  };
}

/** `read` is called once, however many files there are: a pipe cannot be read twice. */
function adding(read: (job: Job) => Promise<Tags>): Operation {
  let tags: Promise<Tags> | undefined;
  return {
    edits: true,
    async run(job): Promise<void> {
      const added = toComments(await (tags ??= read(job)));
      const block = tagsOf(job) ?? tagsToBlock([]);
      if (added.length > 0) putTags(job, { ...block, comments: block.comments.concat(added) });
    },
  };
}
