/** The public API is frozen: a name may be added to these lists, and none may ever be removed. */
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, run, tempDir } from "../support/tools.ts";

const words = (text: string) => text.trim().split(/\s+/);
const read = (file: string) => readFileSync(join(ROOT, file), "utf8");

const METADATA = {
  values: `
    createPicture FlacError FlacRetagStream formatCueSheet getTags parseCueSheet parseTags
    readMetadata setTags writeMetadata`,
  types: `
    ApplicationBlock AudioFormat CueIndex CueSheetBlock CueTrack EditOptions FlacErrorCode
    FlacErrorOptions FlacMetadata FlacWarning FlacWarningCode Limits MetadataBlock OriginalBytes
    PaddingBlock ParseCueSheetOptions ParseTagsOptions PictureBlock PictureOptions
    ReadMetadataOptions SeekPoint SeekTableBlock Source StreamInfo StreamInfoBlock Tags TagValue
    UnknownBlock VorbisCommentBlock WarningHandler`,
};

const ENTRIES = {
  ".": {
    values: `${METADATA.values}
      BlockAnalyzer createFlacHandler decode decodeTo encode encodeTo finalizeMetadata
      FlacDecoderStream FlacEncoderStream FlacInspectorStream FlacSampleStream FrameWriter
      MultipartSink openFlac PcmChunker readForeignMetadata ReplayGainAnalyzer replayGainTags
      replayGainTransform SubframeEncoder useKernelModule writeInspectedFrame`,
    types: `${METADATA.types}
      AudioInfo AudioInputOptions BitOrder BitRange BitVec BlockInfo CodingOptions ConstantPlan
      DecodeOptions DecodeResult DecodeToOptions DecodeToResult EncodedBlock EncodeOptions
      EncodeResult EncoderInput EncodeToOptions EncodeToResult FinalizeOptions FixedPlan
      FlacHandlerOptions FlacInfo FlacInputOptions FlacReader ForeignMetadataOptions FrameHeader Gap
      HttpOptions InspectedFrame InspectorOptions LocalSource LpcPlan Md5Status MultipartSinkOptions
      MultipartUpload OpenFile OpenFlacOptions OutputOptions PcmBlock PcmFormat PcmOutput PcmPacking
      PlannedBlock Progress RangeOptions RawOutput ReplayGain ReplayGainTransformOptions RicePlan
      SampleArray SampleBlock SampleOptions SampleTypes SeekableSink SeekableSource SeekPointRequest
      Sink StereoMode StreamHeader Subframe SubframeContent SubframePlan VerbatimPlan`,
  },
  "./metadata": METADATA,
  "./bits": {
    values: "BitReader BitVec BitWriter PrefixCode",
    types: "BitOrder BitRange BitReaderOptions BitWriterOptions",
  },
  "./fs": {
    values:
      "addReplayGain editFileMetadata finalizeFile openFlacFile readFileMetadata withOutputFile",
    types: "FileMetadata OutputFileOptions SaveOptions",
  },
};

const CODES = {
  FlacErrorCode: words(`
    unknown_format unsupported malformed truncated crc_mismatch md5_mismatch length_mismatch
    format_changed sample_out_of_range text_encoding limit_exceeded too_large invalid_plan
    verify_failed http_error source_changed kernel_unavailable`),
  FlacWarningCode: words(`
    not_subset header_repaired length_mismatch bytes_ignored metadata_dropped clipped damage`),
};

const files: Record<string, string> = JSON.parse(read("deno.json")).exports;
const urlOf = (entry: string) => pathToFileURL(join(ROOT, files[entry])).href;

/** The names that a module exports, types included. An entry point does nothing but re-export. */
function exportsOf(file: string): string[] {
  return [...read(file).matchAll(/^export (?:\*|(?:type )?\{([^}]*)\}) from "(.*)"/gm)].flatMap(
    ([, names, from]) =>
      names ? words(names.replaceAll(/\btype |,/g, " ")) : exportsOf(join(dirname(file), from)),
  );
}

for (const [entry, { values, types }] of Object.entries(ENTRIES)) {
  Deno.test(`"${entry}" exports the frozen values and types, and nothing else`, async () => {
    assert.deepEqual(Object.keys(await import(urlOf(entry))).sort(), words(values).sort());
    assert.deepEqual(exportsOf(files[entry]).sort(), words(`${values} ${types}`).sort());
  });
}

Deno.test("The compiler finds every frozen type, and just the frozen error and warning codes", () => {
  using dir = tempDir();
  const imports = Object.entries(ENTRIES).map(([entry, { types }], index) => {
    const names = words(types).map((name) => `${name} as ${name}${index}`);
    return `import type { ${names} } from "${urlOf(entry)}";`;
  });
  // A literal must have every key of its Record, and no other.
  const records = Object.entries(CODES).map(([type, codes]) =>
    `const all${type}s: Record<${type}0, 1> = { ${codes.map((code) => `${code}: 1`)} };`
  );
  writeFileSync(dir.file("user.ts"), [...imports, ...records].join("\n"));
  run(Deno.execPath(), [
    "check",
    "--quiet",
    "--config",
    join(ROOT, "deno.json"),
    dir.file("user.ts"),
  ]);
});

Deno.test("docs/api.md names every export and code", () => {
  const page = read("docs/api.md");
  const names = Object.values(ENTRIES).flatMap(({ values, types }) => words(`${values} ${types}`));
  const all = [...names, ...Object.values(CODES).flat()];
  assert.deepEqual(all.filter((name) => !page.includes(`\`${name}\``)), []);
});
