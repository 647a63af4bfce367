/** What a live stream pays in size for a shorter delay. */
import { encode } from "../mod.ts";
import type { Corpus } from "./corpora.ts";
import { checkedFrameBytes } from "./native_flac.ts";
import { change, milliseconds, table } from "./tables.ts";

/** The default comes first. */
const BLOCK_SIZES = [4096, 1024, 512, 256, 128];

export function blockSizesTable(corpora: Corpus[]): string {
  const columns = corpora.map((corpus) => {
    const sizes = BLOCK_SIZES.map((blockSize) =>
      checkedFrameBytes(encode(corpus.wav, { blockSize }), corpus)
    );
    return sizes.map((bytes, row) =>
      `${milliseconds(BLOCK_SIZES[row] / corpus.format.sampleRate)}, ${change(bytes, sizes[0])}`
    );
  });
  return table(
    ["`blockSize`", ...corpora.map(({ name }) => name)],
    BLOCK_SIZES.map((blockSize, row) => [blockSize, ...columns.map((cells) => cells[row])]),
  );
}
