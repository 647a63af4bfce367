import { clock } from "./words.js";

const AXIS_WIDTH = 40;
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600];
const NAMES = { lpc: "linear", fixed: "fixed", constant: "constant", verbatim: "verbatim" };
/** Past this, neighbours are joined, so that a long file costs no more to draw than a short one. */
const MAX_BARS = 1024;
/** While frames come in, the time between two drawings. */
const REDRAW_MS = 250;

/** The least multiple of `step` that is at least `value`, and above 0. */
function roundUp(value, step) {
  return Math.max(1, Math.ceil(value / step)) * step;
}

/** Makes `bar` stand for the frames of `next` too. It keeps the predictor of its first frame. */
function join(bar, next) {
  return Object.assign(bar, { end: next.end, bytes: bar.bytes + next.bytes });
}

const bitrateOf = ({ start, end, bytes }) => bytes / (end - start) / 125;
const orderOf = ({ order }) => order;

/** The frames' bitrate, above the order of their first channel's predictor. Colour tells the kind. */
export class FrameChart {
  #canvas;
  #onReadout;
  #bars = [];
  #frames = 0;
  #framesPerBar = 1;
  #playhead = 0;
  #pointer;
  #scheduled = false;

  /** `onReadout` is given a line about the frame under the pointer, or about all of them. */
  constructor(canvas, onReadout) {
    this.#canvas = canvas;
    this.#onReadout = onReadout;
    canvas.onpointermove = canvas.onpointerleave = ({ type, offsetX }) => {
      this.#pointer = type === "pointermove" ? offsetX : undefined;
      this.#schedule();
    };
    new ResizeObserver(() => this.#schedule()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.#schedule();
  }

  clear() {
    this.#bars = [];
    this.#frames = 0;
    this.#framesPerBar = 1;
    this.setPlayhead(0);
  }

  /** Takes a frame from a `FlacInspectorStream`. */
  add({ firstSample, byteLength, header: { blockSize, sampleRate }, subframes: [first] }) {
    const bars = this.#bars,
      bar = {
        start: firstSample / sampleRate,
        end: (firstSample + blockSize) / sampleRate,
        bytes: byteLength,
        type: first.type,
        order: first.coefficients?.length ?? first.order ?? 0,
      };
    if (this.#frames++ % this.#framesPerBar === 0) bars.push(bar);
    else join(bars.at(-1), bar);
    if (this.#frames === MAX_BARS * this.#framesPerBar) {
      this.#bars = bars.flatMap((bar, i) => i % 2 ? [] : join(bar, bars[i + 1]));
      this.#framesPerBar *= 2;
    }
    this.#schedule(REDRAW_MS);
  }

  setPlayhead(seconds) {
    this.#playhead = seconds;
    this.#schedule();
  }

  #schedule(delay = 0) {
    if (!this.#scheduled) setTimeout(() => requestAnimationFrame(() => this.#draw()), delay);
    this.#scheduled = true;
  }

  #draw() {
    this.#scheduled = false;
    const canvas = this.#canvas, bars = this.#bars;
    const { clientWidth: width, clientHeight: height } = canvas;
    if (width === 0) return;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const pen = canvas.getContext("2d"), style = getComputedStyle(canvas);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `12px ${style.fontFamily}`;
    const colors = {};
    const ink = (name) => pen.fillStyle = colors[name] ??= style.getPropertyValue(`--${name}`);
    const duration = bars.at(-1)?.end ?? 1;
    const x = (seconds) => AXIS_WIDTH + (width - AXIS_WIDTH) * seconds / duration;

    // A last frame of a few samples is mostly header, and its bitrate would dwarf the rest.
    const scaled = bars.length > 1 ? bars.slice(0, -1) : bars;
    const peak = (measure) => Math.max(0, ...scaled.map(measure));
    const bitrates = { measure: bitrateOf, max: roundUp(peak(bitrateOf), 200), top: 24 };
    const orders = { measure: orderOf, max: roundUp(peak(orderOf), 4), top: height - 76 };
    const view = { pen, ink, x, width };
    this.#drawPanel(view, { ...bitrates, title: "Bitrate, kbit/s", bottom: height - 112 });
    this.#drawPanel(view, { ...orders, title: "Predictor order", bottom: height - 22 });

    ink("muted");
    const step = TIME_STEPS.find((step) => x(step) - x(0) > 70) ?? duration;
    for (let at = 0; x(at) < width - 30; at += step) pen.fillText(clock(at), x(at), height - 4);

    const pointed = bars.find(({ end }) => x(end) > this.#pointer);
    const marked = pointed ? (pointed.start + pointed.end) / 2 : this.#playhead;
    ink("ink");
    if (marked > 0) pen.fillRect(x(marked), 24, 1, height - 46);
    this.#onReadout(
      pointed
        ? `${pointed.start.toFixed(2)} s · ${Math.round(bitrateOf(pointed))} kbit/s · ` +
          `${NAMES[pointed.type]}, order ${pointed.order}`
        : this.#frames
        ? `${this.#frames} in all`
        : "",
    );
  }

  #drawPanel({ pen, ink, x, width }, { measure, max, title, top, bottom }) {
    const y = (value) => bottom - (bottom - top) * Math.min(1, value / max);
    pen.textAlign = "right";
    for (const value of [0, max / 2, max]) {
      ink("line");
      pen.fillRect(AXIS_WIDTH, Math.round(y(value)), width, 1);
      ink("muted");
      pen.fillText(value, AXIS_WIDTH - 8, y(value) + 4);
    }
    pen.textAlign = "left";
    pen.fillText(title, AXIS_WIDTH, top - 8);

    for (const bar of this.#bars) {
      const [left, right] = [x(bar.start), x(bar.end)].map(Math.round);
      const size = Math.max(2, bottom - y(measure(bar)));
      ink(bar.type);
      pen.fillRect(left, bottom - size, right - left > 4 ? right - left - 1 : right - left, size);
    }
  }
}
