import { le, w64, w64Chunk } from "../../../tests/support/containers.ts";
import { checkPcmFile } from "../check_pcm_file.ts";
import { amongOthers, declaredSize, waveChunks } from "../inputs/random_pcm.ts";
import type { Random } from "../random.ts";
import type { Trial } from "../trial.ts";

/** Wave64, and its foreign metadata. */
export function fuzz(trial: Trial): Promise<void> {
  return checkPcmFile(trial, () => randomWave64(trial.random));
}

function randomWave64(random: Random): Uint8Array {
  const [format, data] = waveChunks(random);
  const chunks = amongOthers(random, [format, data]).map(([id, body]) =>
    w64Chunk(id, body, declaredSize(random, 24 + body.length, 64))
  );
  // To a pipe, sox writes its header twice before the audio, and once after.
  const header = [w64Chunk(...format), w64Chunk("data", [], random.pick([23, 24]))];
  const file = w64(random.oneIn(12) ? [...header, w64(header), data[1], w64(header)] : chunks);
  file.set(le(declaredSize(random, file.length, 64), 8), 16);
  return file;
}
