import { au, bytesOf } from "../../../tests/support/containers.ts";
import { checkPcmFile } from "../check_pcm_file.ts";
import { declaredSize, randomAudio } from "../inputs/random_pcm.ts";
import type { Random } from "../random.ts";
import type { Trial } from "../trial.ts";

/** Sun audio files, with their text. */
export function fuzz(trial: Trial): Promise<void> {
  return checkPcmFile(trial, () => randomAu(trial.random));
}

function randomAu(random: Random): Uint8Array {
  const [encoding, width] = random.pick([[1, 1], [2, 1], [3, 2], [4, 3], [5, 4], [6, 4], [7, 8], [
    27,
    1,
  ]]);
  const channels = random.between(1, 8), audio = randomAudio(random, width * channels);
  const lines = random.some(
    3,
    () => bytesOf(random.pick(["Title=", "Track=", ""]), random.bytes(random.size(9)), "\n"),
  );
  return au(audio, {
    size: declaredSize(random, audio.length),
    encoding: random.mostly(encoding, 32),
    rate: random.mostly(8000, 32),
    channels: random.mostly(channels, 32),
    text: bytesOf(...lines),
  });
}
