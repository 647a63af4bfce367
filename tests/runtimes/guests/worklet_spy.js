/**
 * Runs on the audio thread before the recorder's worklet, and stands between it and the browser. It
 * keeps all that the browser hands over. Told to `feed` samples, it hands over those instead.
 */
const register = registerProcessor, seen = [];
let due, seed = 1;

const left = new Float32Array(128), stereo = [[left, left]];

function noise() {
  for (let i = 0; i < left.length; i++) {
    seed = Math.imul(seed, 1664525) + 1013904223 | 0;
    left[i] = (seed >> 28) / 32768;
  }
  return stereo;
}

globalThis.registerProcessor = (name, Processor) =>
  register(
    name,
    class extends Processor {
      process([input], outputs) {
        const [[output]] = outputs;
        if (due === undefined) {
          const goesOn = super.process([input], outputs);
          if (goesOn) seen.push([0, 1].map((c) => input[c]?.slice() ?? output.slice()));
          return goesOn;
        }
        // A call with no samples lets the recorder know that it runs.
        super.process([[]], [[[]]]);
        for (; due > 0; due -= left.length) super.process(noise(), outputs);
        return true;
      }
    },
  );

register(
  "spy",
  class extends AudioWorkletProcessor {
    constructor({ processorOptions: { feeds } }) {
      super();
      due = feeds ? 0 : undefined;
      this.port.onmessage = ({ data: { feed } }) =>
        feed ? due += feed : this.port.postMessage(seen);
    }
    process = () => true;
  },
);
