/** Draws size against speed, as SVG. */

export interface Point {
  label: string;
  /** Seconds of audio encoded in a second. */
  speed: number;
  /** Frames, as a percentage of the PCM. */
  size: number;
}

/** Points that a line joins. */
export interface Series {
  name: string;
  colour: string;
  points: Point[];
}

const WIDTH = 760, HEIGHT = 420;
const PLOT = { left: 64, right: WIDTH - 24, top: 48, bottom: HEIGHT - 56 };
const LABEL_WIDTH = 8;
const SPEED_TICKS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000];

function text(words: string, x: number, y: number, attributes: string = ""): string {
  const escaped = words.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${attributes}>${escaped}</text>`;
}

export function drawChart(title: string, series: Series[]): string {
  const points = series.flatMap((each) => each.points);
  const speeds = points.map((point) => Math.log(point.speed)),
    sizes = points.map((point) => point.size);
  const slowest = Math.min(...speeds) - 0.3, fastest = Math.max(...speeds) + 0.3;
  const least = Math.floor(Math.min(...sizes) - 0.4), most = Math.ceil(Math.max(...sizes) + 0.2);
  const x = (speed: number): number =>
    PLOT.left + (Math.log(speed) - slowest) / (fastest - slowest) * (PLOT.right - PLOT.left);
  const y = (size: number): number =>
    PLOT.bottom - (size - least) / (most - least) * (PLOT.bottom - PLOT.top);
  const at = ({ speed, size }: Point): string => `${x(speed).toFixed(1)},${y(size).toFixed(1)}`;

  const middle = 'text-anchor="middle"';
  const parts = [
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(title, PLOT.left, 28, 'font-size="15" font-weight="600"'),
    text("Encoding speed, as a multiple of real time (faster →)", WIDTH / 2, HEIGHT - 14, middle),
    text("(← smaller) Size, as % of the PCM", -HEIGHT / 2, 18, `${middle} transform="rotate(-90)"`),
  ];
  for (const speed of SPEED_TICKS.filter((tick) => x(tick) >= PLOT.left && x(tick) <= PLOT.right)) {
    parts.push(`<path d="M${x(speed).toFixed(1)},${PLOT.top}V${PLOT.bottom}" stroke="#e5e7eb"/>`);
    parts.push(text(`${speed}×`, x(speed), PLOT.bottom + 18, middle));
  }
  for (let size = least; size <= most; size++) {
    parts.push(`<path d="M${PLOT.left},${y(size).toFixed(1)}H${PLOT.right}" stroke="#e5e7eb"/>`);
    parts.push(text(`${size}%`, PLOT.left - 8, y(size) + 4, 'text-anchor="end"'));
  }
  for (const [index, { name, colour, points }] of series.entries()) {
    const fill = `fill="${colour}"`;
    parts.push(`<polyline points="${points.map(at).join(" ")}" fill="none" stroke="${colour}"/>`);
    for (const [i, point] of points.entries()) {
      const [px, py] = [x(point.speed), y(point.size)], last = points[i - 1];
      const crowded = last && Math.hypot(px - x(last.speed), py - y(last.size)) < LABEL_WIDTH;
      // The first series is labelled below its line and the others above, unless there is no room.
      const [dx, dy] = index === 0 && !crowded ? [6, 14] : [-6, -7];
      parts.push(`<circle r="3.5" transform="translate(${at(point)})" ${fill}/>`);
      parts.push(text(point.label, px + dx, py + dy, `${middle} ${fill}`));
    }
    parts.push(text(`● ${name}`, PLOT.left + 14, PLOT.top + 22 + 18 * index, fill));
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" ` +
    `font-family="sans-serif" font-size="12" fill="#111827">\n${parts.join("\n")}\n</svg>\n`;
}
