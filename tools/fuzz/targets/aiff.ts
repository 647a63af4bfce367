import { be, bytesOf, chunk, form } from "../../../tests/support/containers.ts";
import { checkPcmFile } from "../check_pcm_file.ts";
import { amongOthers, declaredSize, randomAudio } from "../inputs/random_pcm.ts";
import type { Random } from "../random.ts";
import type { Trial } from "../trial.ts";

const COMPRESSIONS = Object.entries({
  "NONE": 16,
  "twos": 24,
  "sowt": 16,
  "raw ": 8,
  "in24": 24,
  "23ni": 32,
  "ulaw": 8,
  "alaw": 8,
  "fl32": 32,
  "fl64": 64,
  "ima4": 16,
});

/** AIFF and AIFF-C, and their foreign metadata. */
export function fuzz(trial: Trial): Promise<void> {
  return checkPcmFile(trial, () => randomAiff(trial.random));
}

function randomAiff(random: Random): Uint8Array {
  const [type, bits] = random.oneIn(2)
    ? random.pick(COMPRESSIONS)
    : ["", random.pick([8, 16, 24, 32, random.between(1, 33)])];
  const channels = random.pick([1, 2, 2, random.between(1, 9)]);
  const stride = channels * Math.ceil(bits / 8), audio = randomAudio(random, stride);
  const common = bytesOf(
    be(random.mostly(channels, 16), 2),
    be(declaredSize(random, Math.floor(audio.length / stride))),
    be(random.mostly(bits, 16), 2),
    // The rate is an 80-bit float: an exponent, then a mantissa.
    be(random.mostly(0x400e, 16), 2),
    be(random.mostly(0xac440000, 32)),
    be(random.mostly(0, 32)),
    type && `${type}\0\0`,
  );
  const gap = random.oneIn(6) ? random.size(20) : 0;
  const sound = bytesOf(
    be(random.mostly(gap, 32)),
    be(random.mostly(0, 32)),
    "x".repeat(gap),
    audio,
  );
  const body = bytesOf(
    ...amongOthers(random, [["COMM", common], ["SSND", sound]]).map(([id, body]) => {
      const pad = random.oneIn(16) ? [] : undefined;
      return chunk(id, body, { big: true, size: declaredSize(random, body.length), pad });
    }),
  );
  return form(type ? "AIFC" : "AIFF", [body], declaredSize(random, 4 + body.length));
}
