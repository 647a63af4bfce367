/** Numbers and the library's messages, as the page words them. */

/** Seconds as m:ss. */
export function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

/** One line about so many samples in so many bytes of FLAC. */
export function describe({ sampleRate, channels, bitsPerSample }, { samples, bytes }) {
  const [unit, scale] = bytes < 1e6 ? ["kB", 1e3] : ["MB", 1e6];
  const percent = 800 * bytes / (samples * channels * bitsPerSample);
  return [
    clock(samples / sampleRate),
    `${sampleRate / 1000} kHz`,
    `${bitsPerSample}-bit`,
    ["mono", "stereo"][channels - 1] ?? `${channels} channels`,
    `${(bytes / scale).toFixed(1)} ${unit}`,
    ...samples > 0 ? [`${percent.toFixed(0)}% of the plain audio`] : [],
  ].join(" · ");
}

/** A message says what happened and then, after a colon, what a programmer can do about it. */
export function factOf({ message }) {
  return `${message.replace(/: [^:]*$/, "").replace(/: convert .*/, "")}.`;
}

/** Only a warning that names an option ends in such advice. */
export function noteOf(warning) {
  return warning.option ? factOf(warning) : `${warning.message}.`;
}
