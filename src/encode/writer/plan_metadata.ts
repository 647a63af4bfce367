import type { AudioInfo } from "../../convert/sample_range.ts";
import {
  CHANNEL_MASK_TAG,
  CHANNEL_ORDER_TAG,
  channelMaskOf,
  maskText,
  needsMaskTag,
  speakersIn,
  warnOfOrder,
} from "../../formats/speakers.ts";
import {
  BLOCK_TYPES,
  blockCode,
  blockName,
  findBlock,
  MAX_BLOCK_BYTES,
  type MetadataBlock,
} from "../../metadata/blocks/block.ts";
import { cuePoints } from "../../metadata/blocks/cue_sheet.ts";
import { brokenRule, ruleError } from "../../metadata/blocks/rules.ts";
import type { SeekPointRequest } from "../../metadata/blocks/seek_table_builder.ts";
import { tagsToBlock, tagValues, VENDOR } from "../../metadata/tags/tags.ts";
import type { StreamStart } from "../blocks.ts";
import type { MetadataPlan } from "../finalizer/core.ts";
import { notSubset } from "../options/coding_options.ts";
import { type EncodeOptions, isBlockList } from "../options/encode_options.ts";

/** The padding of an output that can be patched, if neither input nor caller has a say. */
export function defaultPadding({ sampleRate, totalSamples }: AudioInfo): number {
  // Moving a long file to make room costs more, so it gets more.
  return totalSamples < 20 * 60 * sampleRate ? 8192 : 65536;
}

/** What a caller is told of the audio that follows `start`. */
export function audioInfoOf({ format, totalSamples, metadata }: StreamStart): AudioInfo {
  return { ...format, totalSamples, metadata: [...metadata] };
}

/** Merges the input's blocks with the caller's. Order and defaults are those of `flac`. */
export function planMetadata(start: StreamStart, options: EncodeOptions): MetadataPlan {
  const carried = new Set(start.metadata);
  const chosen = chooseBlocks(start, options).filter((block) =>
    !carried.has(block) || isStillOfUse(block, { start, options })
  );
  const all = chosen.filter((block, i) => isSound(block, chosen.slice(0, i), { start, options }));

  const table = options.seekPoints ? undefined : findBlock(all, "seektable");
  const seekPoints: SeekPointRequest[] = table
    ? [...table.points.map(({ sample }) => ({ sample })), { placeholders: table.placeholders }]
    : [...options.seekPoints ?? (options.patchable ? [{ interval: 10 }] : [])];
  const sheet = findBlock(all, "cuesheet");
  if (sheet && !carried.has(sheet) && (options.cuedSeekPoints ?? (!table && seekPoints.length))) {
    for (const sample of cuePoints(sheet)) seekPoints.push({ sample });
  }

  const blocks = all.filter((block) =>
    block.type !== "padding" && (block.type !== "seektable" || block === table)
  );
  placeTags(blocks, { start, options });
  const seekTableIndex = table ? blocks.indexOf(table) : 0;
  if (table) blocks.splice(seekTableIndex, 1);

  let length = options.padding;
  if (length === undefined) {
    for (const block of all) if (block.type === "padding") length = (length ?? 0) + block.length;
    length ??= options.patchable ? defaultPadding(audioInfoOf(start)) : 0;
  }
  if (length > 0) blocks.push({ type: "padding", length: Math.min(length, MAX_BLOCK_BYTES) });
  // Other decoders refuse the stray bytes that a block may have come with.
  for (const [i, block] of blocks.entries()) {
    if ("originalBytes" in block) blocks[i] = { ...block, originalBytes: undefined };
  }
  // In Ogg, the offsets of seek points would mean nothing.
  return { blocks, seekPoints: options.output === "ogg" ? [] : seekPoints, seekTableIndex };
}

interface Context {
  start: StreamStart;
  options: EncodeOptions;
}

function chooseBlocks(start: StreamStart, options: EncodeOptions): readonly MetadataBlock[] {
  const { metadata = [] } = options;
  if (typeof metadata === "function") {
    const blocks = metadata(audioInfoOf(start));
    isBlockList(blocks, "metadata()");
    return blocks;
  }
  const kindOf = (block: MetadataBlock): string | number =>
    block.type === "application" ? block.id : blockCode(block);
  const replaced = new Set(metadata.map(kindOf));
  return [
    ...metadata.filter((block) => block.type === "cuesheet"),
    ...start.metadata.filter((block) => !replaced.has(kindOf(block))),
    ...metadata.filter((block) => block.type !== "cuesheet"),
  ];
}

/** Whether a block of the input has a place in the output. */
function isStillOfUse(block: MetadataBlock, { start, options }: Context): boolean {
  if (block.type === "padding") return options.patchable === true;
  if (block.type === "seektable") return options.patchable === true && !start.trimmed;
  if (block.type !== "cuesheet" || !start.trimmed) return true;
  options.onWarning?.({
    code: "metadata_dropped",
    message: "Dropped the input's cue sheet, since only part of its audio is encoded",
  });
  return false;
}

/** Whether a block may be written. One from a file is dropped if not, and a new one is an error. */
function isSound(
  block: MetadataBlock,
  earlier: MetadataBlock[],
  { start, options }: Context,
): boolean {
  const { type } = block, isIrregular = "originalBytes" in block && block.originalBytes;
  // The seek table is rebuilt anyway, and decoders accept a tag that breaks the rules.
  if (type === "seektable" || type === "vorbis-comment" && isIrregular) return true;
  const isDamaged = type === "unknown" && block.code < BLOCK_TYPES.length;
  const rule = brokenRule(block, earlier);
  if (rule && !isIrregular && !start.metadata.includes(block)) throw ruleError(block, rule);
  const isKept = !rule && !isDamaged;
  if (isKept && !(type === "picture" && isIrregular)) return true;
  const message =
    `Dropped ${isKept ? "the end of " : ""}the ${blockName(blockCode(block))} block, ` +
    `since it ${rule ? `must have ${rule}` : "is damaged"}`;
  options.onWarning?.({ code: "metadata_dropped", message });
  return isKept;
}

/** Puts the one VORBIS_COMMENT block into `blocks`. */
function placeTags(blocks: MetadataBlock[], { start, options }: Context): void {
  const old = findBlock(blocks, "vorbis-comment");
  let tags = tagsToBlock(options.tags ?? {}, old);
  // The speakers belong to the audio, so their tags outlive the replacement of all the others.
  // Where channels may have been mixed, the reader has judged whether a given mask still holds.
  const given = options.channelMask && options.to?.channels
    ? start.channelMask
    : options.channelMask;
  const channelMask = given ?? start.channelMask;
  const { channelOrder, format: { channels } } = start, inputSays = speakersIn(start.metadata);
  const mask = channelMask || given === undefined && channelOrder !== undefined
    ? [maskText(channelMask)]
    : [];
  if (given !== undefined) tags = tagsToBlock({ [CHANNEL_MASK_TAG]: mask }, tags);
  else if (tagValues(tags, CHANNEL_MASK_TAG).length === 0) {
    // A tag that the input has already is kept as it is spelled.
    const carried = tagValues(findBlock(start.metadata, "vorbis-comment"), CHANNEL_MASK_TAG);
    const isAsCarried = mask.length === 0 || inputSays.channelMask === channelMask;
    tags = tagsToBlock({ [CHANNEL_MASK_TAG]: isAsCarried ? carried : mask }, tags);
  }
  if (channelOrder && !given && speakersIn([tags]).channelOrder !== channelOrder) {
    tags = tagsToBlock({ [CHANNEL_ORDER_TAG]: channelOrder }, tags);
  }
  if (!given) warnOfOrder(start, options.onWarning);
  const written = channelMaskOf([tags]);
  if (!options.lax && written !== undefined && needsMaskTag(written, channels)) {
    options.onWarning?.(notSubset(`The channels need a ${CHANNEL_MASK_TAG} tag`));
  }
  if (old && start.metadata.includes(old)) tags.vendor = VENDOR;

  if (old) return void (blocks[blocks.indexOf(old)] = tags);
  let index = 0;
  while (blocks[index]?.type === "seektable" || blocks[index]?.type === "cuesheet") index++;
  blocks.splice(index, 0, tags);
}
