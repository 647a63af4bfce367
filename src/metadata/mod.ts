/**
 * Reading, writing and editing FLAC metadata. This module loads no WebAssembly.
 *
 * @example
 * ```ts
 * import { getTags, parseTags, setTags } from "@flacstream/flacstream/metadata";
 *
 * getTags(setTags([], parseTags("Title=Take 1"))).TITLE; // ["Take 1"]
 * ```
 *
 * @module
 */
export type { AudioFormat } from "../format/audio_format.ts";
export { FlacError, type FlacErrorCode, type FlacErrorOptions } from "../format/error.ts";
export type { Limits } from "../format/limits.ts";
export type { StreamInfo } from "../format/stream_info.ts";
export type { FlacWarning, FlacWarningCode, WarningHandler } from "../format/warning.ts";
export type { Source } from "../streams/source.ts";
export type { ApplicationBlock, MetadataBlock, PaddingBlock, UnknownBlock } from "./block.ts";
export { createPicture, type PictureOptions } from "./create_picture.ts";
export type { CueIndex, CueSheetBlock, CueTrack } from "./cue_sheet.ts";
export { FlacRetagStream } from "./flac_retag_stream.ts";
export { formatCueSheet } from "./format_cue_sheet.ts";
export { getTags } from "./get_tags.ts";
export type { EditOptions } from "./apply_edit.ts";
export { parseCueSheet, type ParseCueSheetOptions } from "./parse_cue_sheet.ts";
export type { FlacMetadata } from "./parse_metadata.ts";
export { parseTags, type ParseTagsOptions } from "./parse_tags.ts";
export type { PictureBlock } from "./picture.ts";
export { readMetadata, type ReadMetadataOptions } from "./read_metadata.ts";
export type { SeekPoint, SeekTableBlock } from "./seek_table.ts";
export { setTags } from "./set_tags.ts";
export type { StreamInfoBlock } from "./stream_info.ts";
export type { Tags, TagValue } from "./tags.ts";
export type { OriginalBytes } from "./original_bytes.ts";
export type { VorbisCommentBlock } from "./vorbis_comment.ts";
export { writeMetadata } from "./write_metadata.ts";
