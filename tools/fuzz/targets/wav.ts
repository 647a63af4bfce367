import { be, bytesOf, chunk, le } from "../../../tests/support/containers.ts";
import { checkPcmFile } from "../check_pcm_file.ts";
import { amongOthers, declaredSize, waveChunks } from "../inputs/random_pcm.ts";
import type { Random } from "../random.ts";
import type { Trial } from "../trial.ts";

/** WAV, RIFX, RF64 and BW64, and their foreign metadata. */
export function fuzz(trial: Trial): Promise<void> {
  return checkPcmFile(trial, () => randomWav(trial.random));
}

function randomWav(random: Random): Uint8Array {
  const marker = random.pick(["RIFF", "RIFF", "RIFF", "RIFX", "RF64", "RF64", "BW64"]);
  const big = marker === "RIFX", isLong = marker.endsWith("64");
  const [format, data] = waveChunks(random, big ? be : le);
  const body = bytesOf(
    ...amongOthers(random, [format, data]).map(([id, body]) => {
      const size = isLong && id === "data" ? 0xffffffff : declaredSize(random, body.length);
      return chunk(id, body, { big, size, pad: random.oneIn(16) ? [] : undefined });
    }),
  );
  if (!isLong) {
    return chunk(marker, bytesOf("WAVE", body), {
      big,
      size: declaredSize(random, 4 + body.length),
    });
  }
  const long = (size: number): number[] => le(declaredSize(random, size, 64), 8);
  const table = random.some(1, () => bytesOf("JUNK", long(8)));
  const sizes = [40 + 12 * table.length + body.length, data[1].length, 0].map(long);
  const ds64 = chunk("ds64", bytesOf(...sizes, le(random.mostly(table.length, 32)), ...table));
  return bytesOf(marker, le(0xffffffff), "WAVE", ds64, body);
}
