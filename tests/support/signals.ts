/** Seeded audio for tests. */

/** The format of `wav()` by default. */
export const MONO = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
export const CD = { sampleRate: 44100, channels: 2, bitsPerSample: 16 };

/** A generator of numbers in [0, 1) that always gives the same ones for a seed. */
export function random(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

type Format = { channels: number; bitsPerSample: number };

/** Canonical PCM (signed, little-endian, interleaved) of `sample(index, channel)`. */
export function pcmOf(format: Format, length: number, sample: (i: number, c: number) => number) {
  const width = Math.ceil(format.bitsPerSample / 8);
  const bytes = new Uint8Array(length * format.channels * width);
  let at = 0;
  for (let i = 0; i < length; i++) {
    for (let channel = 0; channel < format.channels; channel++) {
      const value = sample(i, channel);
      for (let byte = 0; byte < width; byte++) bytes[at++] = value >> 8 * byte;
    }
  }
  return bytes;
}

/** Two tones and a little noise, alike but not equal between channels, as canonical PCM. */
export function music(format: Format, length: number, seed = 1) {
  const next = random(seed);
  const peak = 2 ** (format.bitsPerSample - 1) - 1;
  const pitch = 0.02 + 0.05 * next();
  return pcmOf(format, length, (i, channel) => {
    const tones = 0.5 * Math.sin(i * pitch) + 0.2 * Math.sin(i * pitch * 2.7 + channel);
    return Math.round(peak * (tones + 0.01 * (next() - 0.5)));
  });
}
