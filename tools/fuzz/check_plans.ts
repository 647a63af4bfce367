/** Plans and inspected frames are users' data that ends in the kernel. */
import assert from "node:assert/strict";
import {
  decode,
  FlacError,
  FlacInspectorStream,
  type InspectedFrame,
  type PlannedBlock,
  type RicePlan,
  type SubframePlan,
  writeInspectedFrame,
} from "../../mod.ts";
import { bytesOf } from "../../tests/support/containers.ts";
import { viaStages } from "../../tests/support/encoding.ts";
import { metadata } from "../../tests/support/metadata.ts";
import { pcmOf } from "../../tests/support/signals.ts";
import { randomFlac, randomFormat } from "./inputs/random_flac.ts";
import { randomSignal } from "./inputs/random_frame.ts";
import { mutateData } from "./mutate.ts";
import type { Random } from "./random.ts";
import { expectSame, type Trial } from "./trial.ts";

/** Encodes with changed plans: the result is refused, or it is the audio. */
export async function checkPlans(trial: Trial): Promise<void> {
  const { random } = trial;
  const format = randomFormat(random), length = random.pick([64, 96, 1 + random.size(300)]);
  const channels = Array.from(
    { length: format.channels },
    () => randomSignal(random, length, format.bitsPerSample),
  );
  const pcm = trial.input = pcmOf(format, length, (i, channel) => channels[channel][i]);
  const change = (block: PlannedBlock): PlannedBlock[] => {
    const plans = { stereoMode: block.stereoMode, subframes: block.subframes };
    if (random.oneIn(2)) plans.subframes[random.below(format.channels)] = randomPlan(random);
    else mutateData(random.oneIn(4) ? plans : plans.subframes, random);
    return [{ ...block, ...plans }];
  };
  const result = await trial.attempt("plan", () => viaStages(pcm, { format }, { change }));
  if (result instanceof FlacError) return assert.equal(result.code, "invalid_plan");
  expectSame(decode(result.bytes, { output: "raw" }), pcm, "A plan loses audio");
}

/** A plan that FLAC can express, with no regard for the samples. */
function randomPlan(random: Random): SubframePlan {
  const partitionOrder = random.size(4), parameterBits = random.pick([4, 5]);
  const partitions = Array.from(
    { length: 1 << partitionOrder },
    () =>
      random.oneIn(8) ? { escapeBits: 31 - random.size(31) } : random.below(2 ** parameterBits - 1),
  );
  const rice: RicePlan = { parameterBits, partitionOrder, partitions };
  const wastedBits = Number(random.oneIn(10)), precision = random.between(1, 15);
  if (random.oneIn(3)) return { type: "fixed", wastedBits, order: random.below(5), rice };
  const coefficients = Array.from(
    { length: 1 + random.size(31) },
    () => random.below(2 ** precision) - 2 ** (precision - 1),
  );
  return { type: "lpc", wastedBits, coefficients, precision, shift: random.below(16), rice };
}

/** Writes a changed frame: it is refused, or it reads back as what was written. */
export async function checkChangedFrame(trial: Trial): Promise<void> {
  const { random } = trial;
  const { blocks, frames } = randomFlac(random, 1), head = metadata(...blocks);
  const inspect = (file: Uint8Array): Promise<InspectedFrame[]> =>
    Array.fromAsync(
      trial.chunks(file).pipeThrough(new FlacInspectorStream({ residual: true, recover: true })),
    );
  const [original] = await inspect(trial.input = bytesOf(head, ...frames));
  for (let round = 0; round < 4; round++) {
    const frame = structuredClone(original);
    mutateData(random.oneIn(4) ? frame.header : frame.subframes, random);
    const written = await trial.attempt("changed frame", () => writeInspectedFrame(frame));
    if (written instanceof FlacError) assert.equal(written.code, "invalid_plan");
    // With another header, a frame may need another STREAMINFO.
    else if (JSON.stringify(frame.header) === JSON.stringify(original.header)) {
      const [read] = await inspect(trial.input = bytesOf(head, written));
      const values = ({ subframes }: InspectedFrame): string =>
        JSON.stringify(
          subframes.map((
            { type, wastedBits, warmUp, residual },
          ) => [type, wastedBits, warmUp, type === "constant" || residual]),
        );
      expectSame(values(read), values(frame), "A changed frame reads back otherwise");
    }
  }
}
