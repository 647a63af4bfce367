/**
 * Puts a stage of its own between the analyzer and the subframe encoder, to count the predictors
 * that are chosen. The stage could change each plan too: none can make the output lossy.
 *
 *     deno run examples/own_stage.ts < in.wav > out.flac
 */
import {
  BlockAnalyzer,
  FrameWriter,
  PcmChunker,
  type PlannedBlock,
  SubframeEncoder,
} from "@flacstream/flacstream";

const counts = new Map<string, number>();
const tally = new TransformStream<PlannedBlock, PlannedBlock>({
  transform(block, controller): void {
    for (const plan of block.subframes) {
      const name = plan.type === "lpc" ? `lpc ${plan.coefficients.length}` : plan.type;
      counts.set(name, (counts.get(name) ?? 0) + 1);
    }
    controller.enqueue(block);
  },
});

const options = { level: 8 };
await Deno.stdin.readable
  .pipeThrough(new PcmChunker(options))
  .pipeThrough(new BlockAnalyzer(options))
  .pipeThrough(tally)
  .pipeThrough(new SubframeEncoder())
  .pipeThrough(new FrameWriter(options))
  .pipeTo(Deno.stdout.writable);

for (const [name, count] of [...counts].sort((a, b) => b[1] - a[1])) {
  console.error(`${String(count).padStart(8)} ${name}`);
}
