/** Runs on the audio thread, and posts a copy of each block of samples to the page. */
class Tap extends AudioWorkletProcessor {
  process([[samples]]) {
    if (samples) this.port.postMessage(samples);
    return true;
  }
}

registerProcessor("tap", Tap);
