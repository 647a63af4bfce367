import { type AudioFormat, describeFormat, sameFormat } from "../../format/audio_format.ts";
import { FlacError } from "../../format/error.ts";
import type { MetadataBlock } from "../../metadata/block.ts";
import { layoutOf } from "../../pcm/pcm_format.ts";
import { concat, spells } from "../../streams/bytes.ts";
import type { Envelope } from "../envelope.ts";
import { paddingAfter, readChunkHeader, readSize64 } from "../iff/dialect.ts";
import { readFormatChunk } from "../iff/format_chunk.ts";
import { storedFile } from "./stored_file.ts";

/** The file that was encoded, from the foreign metadata among `blocks`. */
export function originalEnvelope(blocks: readonly MetadataBlock[], format: AudioFormat): Envelope {
  const file = storedFile(blocks);
  if (!file) {
    throw new FlacError(
      "unsupported",
      "The stream has no foreign metadata to restore a file from: choose another output",
      { option: "output" },
    );
  }
  const { dialect, parts, audioAt, formatChunk } = file;
  const body = formatChunk.subarray(dialect.chunkHeaderLength);
  const stored = readFormatChunk(body, { dialect, offset: 0 }).format;
  const isInteger = [undefined, "signed", "unsigned"].includes(stored.encoding);
  if (!isInteger || !sameFormat(stored, format)) {
    throw new FlacError(
      "format_changed",
      `The foreign metadata is for other audio (${describeFormat(stored)}) than the stream's ` +
        `(${describeFormat(format)}): choose another output`,
      { option: "output" },
    );
  }
  const layout = layoutOf(stored);
  const stride = layout.bytesPerSample * layout.channels;

  let chunkSize = readChunkHeader(parts[audioAt], dialect)!.size;
  const ds64 = parts.find((part) => spells(part, "ds64") && part.length >= 24);
  if (ds64 && chunkSize === 0xffffffff) chunkSize = readSize64(ds64, 16);
  const size = chunkSize - (parts[audioAt].length - dialect.chunkHeaderLength);

  const check = (samples: number): void => {
    // sox counts the byte that pads odd audio as part of an AIFF chunk.
    const spare = size - samples * stride;
    if (spare === 0 || spare === 1 && dialect.audioId === "SSND") return;
    throw new FlacError(
      "length_mismatch",
      `The foreign metadata is for ${Math.floor(size / stride)} samples, not ${samples}: ` +
        "choose another output",
      { option: "output" },
    );
  };

  return {
    name: dialect.name,
    layout,
    capacity: Infinity,
    fixed: true,
    header(samples: number | undefined): Uint8Array {
      if (samples !== undefined) check(samples);
      return concat(parts.slice(0, audioAt + 1));
    },
    trailer(samples: number): Uint8Array {
      check(samples);
      const padding = size - samples * stride + paddingAfter(chunkSize, dialect);
      return concat([new Uint8Array(padding), ...parts.slice(audioAt + 1)]);
    },
  };
}
