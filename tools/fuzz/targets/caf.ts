import { be, bytesOf, caf, cafChunk, desc } from "../../../tests/support/containers.ts";
import { checkPcmFile } from "../check_pcm_file.ts";
import { declaredSize, randomAudio } from "../inputs/random_pcm.ts";
import { mutateList } from "../mutate.ts";
import type { Random } from "../random.ts";
import type { Trial } from "../trial.ts";

/** Core Audio files, with their layouts and text. */
export function fuzz(trial: Trial): Promise<void> {
  return checkPcmFile(trial, () => randomCaf(trial.random));
}

function randomCaf(random: Random): Uint8Array {
  const channels = random.between(1, 8), bits = random.pick([8, 16, 20, 24, 32, 64]);
  const width = random.mostly(Math.ceil(bits / 8), 4);
  const format = desc({
    rate: random.pick([8000, 44100, 44100, 22050.5, NaN]),
    codec: random.pick(["lpcm", "lpcm", "lpcm", "ulaw", "alaw", "alac"]),
    flags: random.mostly(random.pick([0, 2]), 2),
    channels: random.mostly(channels, 32),
    bits: random.mostly(bits, 32),
    width,
  });
  const labels = Array.from(
    { length: channels },
    () => bytesOf(be(random.size(35)), new Uint8Array(16)),
  );
  const kind = random.pick([0, 1, random.between(100, 145)]);
  const layout = bytesOf(be(kind << 16), be(random.edge(20)), be(channels), ...labels);
  const keys = random.some(
    4,
    () => bytesOf(random.pick(["title", "track", "a=b"]), [0], random.bytes(random.size(9)), [0]),
  );
  const others: [string, Uint8Array][] = [
    ["chan", layout],
    ["info", bytesOf(be(keys.length), ...keys)],
    ["free", random.bytes(random.size(40))],
  ];
  const other = (): Uint8Array[] => random.some(2, () => cafChunk(...random.pick(others)));
  const data = bytesOf(be(0), randomAudio(random, width * channels));
  const size = random.oneIn(4) ? -1 : declaredSize(random, data.length, 64);
  const chunks = [format, ...other(), cafChunk("data", data, size), ...other()];
  return caf(...random.oneIn(6) ? mutateList(chunks, random) : chunks);
}
