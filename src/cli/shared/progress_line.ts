/** How far a file has come. */
export interface FileProgress {
  /** From 0 to 1, if the length is known. */
  fraction?: number;
  /** The duration of the audio that is done, if the work is on one recording. */
  seconds?: number;
  /** The size of the output over that of the input, if that is known. */
  ratio?: number;
}

interface LineOptions {
  name: string;
  /** Seconds since the file was started. */
  elapsed: number;
  columns: number;
  hasColor: boolean;
}

const BAR_WIDTH = { least: 8, most: 30 };
const LEAST_NAME_WIDTH = 10;

/** A line that fits the screen. As that narrows, the name shrinks, and then parts are left out. */
export function progressLine(progress: FileProgress, options: LineOptions): string {
  const { fraction, seconds, ratio } = progress, { elapsed, hasColor } = options;
  // The last column stays empty, since some terminals move to the next line once it is written.
  const columns = options.columns - 1;
  const parts = [
    fraction === undefined
      ? clock(seconds ?? elapsed)
      : `${Math.floor(100 * fraction)}%`.padStart(4),
    fraction ? `${clock(Math.ceil(elapsed * (1 - fraction) / fraction))} left` : "",
    ratio === undefined ? "" : `ratio ${ratio.toFixed(3)}`,
    seconds === undefined ? "" : `${Math.round(seconds / elapsed)}x`.padStart(5),
  ].filter(Boolean);
  while (parts.length > 1 && LEAST_NAME_WIDTH + 2 + parts.join("  ").length > columns) parts.pop();
  const figures = parts.join("  ");

  const room = columns - figures.length - 2;
  if (room < 2) return figures.trimStart().slice(0, columns);
  const hasBar = fraction !== undefined && room >= LEAST_NAME_WIDTH + 2 + BAR_WIDTH.least;
  const name = shorten(options.name, hasBar ? room - 2 - BAR_WIDTH.least : room);
  if (!hasBar) return `${name}  ${figures}`;
  const width = Math.min(room - 2 - widthOf(name), BAR_WIDTH.most);
  const done = "█".repeat(Math.round(fraction * width));
  const bar = (hasColor ? `\x1b[36m${done}\x1b[0m` : done) + "░".repeat(width - done.length);
  return `${name}  ${bar}  ${figures}`;
}

/** Progress in the words of `flac`, which front ends look for. */
export function percentLine(
  name: string,
  { percent, ratio }: { percent: number; ratio?: number },
): string {
  return `${name}: ${percent}% complete${ratio === undefined ? "" : `, ratio=${ratio.toFixed(3)}`}`;
}

function clock(seconds: number): string {
  const [h, m, s] = [seconds / 3600, seconds / 60 % 60, seconds % 60].map(Math.floor);
  const two = (number: number): string => String(number).padStart(2, "0");
  return h > 0 ? `${h}:${two(m)}:${two(s)}` : `${m}:${two(s)}`;
}

/** Never too small: wide characters all lie above U+1100, and take two columns. */
function widthOf(text: string): number {
  return [...text].reduce((sum, char) => sum + (char >= "\u1100" && char !== "…" ? 2 : 1), 0);
}

/** Keeps the end of a path, which is what tells files apart. */
function shorten(name: string, width: number): string {
  if (widthOf(name) <= width) return name;
  const kept = [...name].slice(-width);
  while (widthOf(kept.join("")) >= width) kept.shift();
  return `…${kept.join("")}`;
}
