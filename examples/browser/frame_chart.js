const AXIS_WIDTH = 40;
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600];
const NAMES = { lpc: "linear", fixed: "fixed", constant: "constant", verbatim: "verbatim" };

/** Seconds as m:ss. */
export function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

/** The least multiple of `step` that is at least `value`, and above 0. */
function roundUp(value, step) {
  return Math.max(1, Math.ceil(value / step)) * step;
}

/** Each frame's bitrate, above the order of its first channel's predictor. Colour tells the kind. */
export class FrameChart {
  #canvas;
  #onReadout;
  #frames = [];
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
    this.#frames = [];
    this.setPlayhead(0);
  }

  /** Takes a frame from a `FlacInspectorStream`. */
  add({ firstSample, byteLength, header: { blockSize, sampleRate }, subframes: [first] }) {
    this.#frames.push({
      start: firstSample / sampleRate,
      end: (firstSample + blockSize) / sampleRate,
      bitrate: byteLength * sampleRate / blockSize / 125,
      type: first.type,
      order: first.coefficients?.length ?? first.order ?? 0,
    });
    this.#schedule();
  }

  setPlayhead(seconds) {
    this.#playhead = seconds;
    this.#schedule();
  }

  #schedule() {
    if (!this.#scheduled) requestAnimationFrame(() => this.#draw());
    this.#scheduled = true;
  }

  #draw() {
    this.#scheduled = false;
    const canvas = this.#canvas, frames = this.#frames;
    const { clientWidth: width, clientHeight: height } = canvas;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const pen = canvas.getContext("2d"), style = getComputedStyle(canvas);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `12px ${style.fontFamily}`;
    const colors = {};
    const ink = (name) => pen.fillStyle = colors[name] ??= style.getPropertyValue(`--${name}`);
    const duration = frames.at(-1)?.end ?? 1;
    const x = (seconds) => AXIS_WIDTH + (width - AXIS_WIDTH) * seconds / duration;

    // A last frame of a few samples is mostly header, and its bitrate would dwarf the rest.
    const scaled = frames.length > 1 ? frames.slice(0, -1) : frames;
    const peak = (key) => scaled.reduce((most, frame) => Math.max(most, frame[key]), 0);
    const bitrates = { key: "bitrate", max: roundUp(peak("bitrate"), 200), top: 24 };
    const orders = { key: "order", max: roundUp(peak("order"), 4), top: height - 76 };
    const view = { pen, ink, x, width };
    this.#drawPanel(view, { ...bitrates, title: "Bitrate, kbit/s", bottom: height - 112 });
    this.#drawPanel(view, { ...orders, title: "Predictor order", bottom: height - 22 });

    ink("muted");
    const step = TIME_STEPS.find((step) => x(step) - x(0) > 70) ?? duration;
    for (let at = 0; x(at) < width - 30; at += step) pen.fillText(clock(at), x(at), height - 4);

    const pointed = frames.find(({ end }) => x(end) > this.#pointer);
    const marked = pointed ? (pointed.start + pointed.end) / 2 : this.#playhead;
    ink("ink");
    if (marked > 0) pen.fillRect(x(marked), 24, 1, height - 46);
    this.#onReadout(
      pointed
        ? `${pointed.start.toFixed(2)} s · ${Math.round(pointed.bitrate)} kbit/s · ` +
          `${NAMES[pointed.type]}, order ${pointed.order}`
        : `${frames.length} frames`,
    );
  }

  #drawPanel({ pen, ink, x, width }, { key, max, title, top, bottom }) {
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

    for (const frame of this.#frames) {
      const [left, right] = [x(frame.start), x(frame.end)].map(Math.round);
      const size = Math.max(2, bottom - y(frame[key]));
      ink(frame.type);
      pen.fillRect(left, bottom - size, right - left > 4 ? right - left - 1 : right - left, size);
    }
  }
}
