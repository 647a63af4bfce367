/** What the recorder's tests do inside a page. Each case reports as JSON, with files in base64. */
import { AudioMeter, MemorySink } from "@flacstream/flacstream";
import { FlacRecorder, recoverRecordings } from "@flacstream/flacstream/recorder";

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const failureOf = (promise) => promise.then(() => "none", (e) => `${e.name}: ${e.message}`);

function base64(...parts) {
  const reader = new FileReader();
  reader.readAsDataURL(new Blob(parts));
  return new Promise((resolve) => reader.onload = () => resolve(reader.result.split(",")[1]));
}

const describe = async (take) => ({ ...take, flac: await base64(take.file) });

/** Held, so that no browser collects a source that is in use. */
const sources = [];

/** Stereo noise, or the browser's fake microphone. WebKitGTK would ask a person before it gave that. */
async function openStream(microphone = false) {
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  if (microphone) return await navigator.mediaDevices.getUserMedia({ audio });
  for (const { context } of sources.splice(0)) await context.close();
  const context = new AudioContext({ sampleRate: 48000 });
  const buffer = context.createBuffer(2, 480000, 48000);
  for (const channel of [0, 1]) {
    buffer.getChannelData(channel).forEach((_, i, all) => all[i] = Math.random() - 0.5);
  }
  const source = new AudioBufferSourceNode(context, { buffer, loop: true });
  const output = new MediaStreamAudioDestinationNode(context);
  source.connect(output);
  source.start();
  sources.push(source);
  return output.stream;
}

/** A recorder, its warnings, and a way to wait for audio that does not go by the clock. */
function watched(stream, options = {}) {
  const warnings = [], state = { samples: 0 };
  const recorder = new FlacRecorder(stream, {
    onWarning: (warning) => warning.code === "clipped" || warnings.push(warning),
    onProgress: ({ sampleCount }) => state.samples = sampleCount,
    ...options,
  });
  const more = async (count) => {
    for (const goal = state.samples + count; state.samples < goal; await sleep(10)) {
      if (recorder.state !== "recording") throw new Error(`The recorder is ${recorder.state}`);
    }
  };
  return { recorder, warnings, state, more };
}

/** Puts worklet_spy.js in the next recorder's audio thread. */
function spyOnWorklet({ feeds = false } = {}) {
  const { AudioWorkletNode: Node } = globalThis, spy = {}, { addModule } = Worklet.prototype;
  Worklet.prototype.addModule = async function (url) {
    Worklet.prototype.addModule = addModule;
    await this.addModule("/worklet_spy.js");
    await this.addModule(url);
  };
  globalThis.AudioWorkletNode = function (context, ...rest) {
    globalThis.AudioWorkletNode = Node;
    spy.context = context;
    spy.node = new Node(context, "spy", { processorOptions: { feeds } });
    spy.seen = new Promise((resolve) => spy.node.port.onmessage = ({ data }) => resolve(data));
    context.close = async () => {
      spy.node.port.postMessage({});
      await spy.seen;
      await AudioContext.prototype.close.call(context);
    };
    return new Node(context, ...rest);
  };
  return spy;
}

/** Records, has `disturb` act as soon as that has started, and reports what the worklet saw too. */
async function recordSpied(microphone, disturb) {
  const stream = await openStream(microphone), spy = spyOnWorklet();
  const { recorder, more } = watched(stream);
  await recorder.start();
  const during = await disturb({ recorder, more, context: spy.context });
  await more(24000);
  const take = await recorder.stop(), quanta = await spy.seen, report = await describe(take);
  await take.delete();
  stream.getTracks()[0].stop();
  const seen = await Promise.all([0, 1].map((c) => base64(...quanta.map((quantum) => quantum[c]))));
  return { ...report, seen, during };
}

export const blocked = (microphone) =>
  recordSpied(microphone, () => {
    for (const end = performance.now() + 3000; performance.now() < end;);
  });

export const paused = () =>
  recordSpied(false, async ({ recorder, more, context }) => {
    await more(24000);
    const states = [recorder.state, (recorder.pause(), recorder.state)];
    for (const end = context.currentTime + 1; context.currentTime < end;) await sleep(10);
    return [...states, (recorder.resume(), recorder.state)];
  });

export async function trackEnds() {
  const stream = await openStream(), { recorder, warnings, more } = watched(stream);
  await recorder.start();
  await more(24000);
  stream.getTracks()[0].stop();
  const take = await recorder.result, report = await describe(take);
  const isSame = await recorder.stop() === take;
  await take.delete();
  return { ...report, warnings, state: recorder.state, isSame };
}

/** The browser suspends the audio and will not resume it, as in a phone call. */
export async function heldUp() {
  const stream = await openStream(), spy = spyOnWorklet();
  const { recorder, warnings, more } = watched(stream, { sink: new MemorySink() });
  await recorder.start();
  await more(8192);
  await spy.context.suspend();
  await more(24000);
  spy.context.resume = () => new Promise(() => {});
  await spy.context.suspend();
  const { streamInfo } = await recorder.stop();
  return { warnings, length: streamInfo.totalSamples };
}

export async function ownSink() {
  const sink = new MemorySink(), meter = new AudioMeter();
  const to = { sampleRate: 16000, channels: 1, bitsPerSample: 16 }, tags = { TITLE: "Talk" };
  const options = { sink, meter, to, tags, blockSize: 320, end: (input) => input.sampleRate };
  const { recorder, warnings } = watched(await openStream(), options);
  await recorder.start();
  const { finalized } = await recorder.result, { samplePeak } = meter.result;
  const kept = (await recoverRecordings()).length;
  return { flac: await base64(sink.bytes()), finalized, samplePeak, warnings, kept };
}

export async function stoppedAtOnce() {
  const { recorder } = watched(await openStream());
  const [, take] = await Promise.all([recorder.start(), recorder.stop()]);
  const report = await describe(take);
  await take.delete();
  return report;
}

export async function refusals() {
  const stream = await openStream(), start = (...args) => new FlacRecorder(...args).start();
  const two = new MediaStream([...stream.getTracks(), ...stream.clone().getTracks()]);
  const used = new FlacRecorder(stream, { sink: new MemorySink() });
  const early = await failureOf(used.stop());
  await used.start();
  await used.stop();
  const attempts = [
    used.start(),
    start(new MediaStream()),
    start(two),
    start(stream, { sink: {} }),
    start(stream, { to: { channels: 5 } }),
  ];
  const failures = [early, ...await Promise.all(attempts.map(failureOf))];
  return { failures, kept: (await recoverRecordings()).length };
}

/** Aborts a take, which must still be there. */
export async function aborted({ hasStorage }) {
  if (!hasStorage) Object.defineProperty(navigator, "storage", { value: undefined });
  const stop = new AbortController();
  const { recorder, warnings, more } = watched(await openStream(), { signal: stop.signal });
  await recorder.start();
  await more(24000);
  stop.abort(new Error("enough"));
  return { failure: await failureOf(recorder.result), warnings };
}

/** Begins a take that nobody stops, and tells how long it is by now. */
export async function begin() {
  const { recorder, warnings, state, more } = watched(await openStream());
  globalThis.unfinished = recorder;
  await recorder.start();
  await more(144000);
  return { samples: state.samples, warnings };
}

export async function recover({ deletes = false } = {}) {
  const warnings = [], takes = await recoverRecordings({ onWarning: (w) => warnings.push(w) });
  const reports = await Promise.all(takes.map(describe));
  if (deletes) await Promise.all(takes.flatMap((take) => [take.delete(), take.delete()]));
  return { takes: reports, warnings };
}

/** Leaves files in storage as a crash or a bad disk might. */
export async function plant(files) {
  const root = await navigator.storage.getDirectory();
  const folder = await root.getDirectoryHandle("flacstream-recordings", { create: true });
  for (const [name, bytes] of Object.entries(files)) {
    const file = await (await folder.getFileHandle(name, { create: true })).createWritable();
    await file.write(Uint8Array.from(bytes));
    await file.close();
  }
}

export async function briefTake() {
  const { recorder, warnings, more } = watched(await openStream());
  const failure = await failureOf(recorder.start());
  if (failure !== "none") return { failure };
  await more(8192);
  await (await recorder.stop()).delete();
  return { warnings };
}

/** Runs each module, and gives what it logs. */
export async function runSamples(samples) {
  const logs = [];
  for (const code of samples) {
    logs.push([]);
    console.log = (...values) => logs.at(-1).push(values);
    await import(URL.createObjectURL(new Blob([code], { type: "text/javascript" })));
  }
  return logs;
}

/** A recorder whose worklet hears only what `feed` gives it, as fast as it can take that. */
export async function fedRecorder(options) {
  const stream = await openStream(), spy = spyOnWorklet({ feeds: true });
  const { recorder, state } = watched(stream, { ...options, meter: new AudioMeter() });
  const failure = failureOf(recorder.result);
  await recorder.start();
  let fed = 0;
  const feed = async (seconds) => {
    for (let done = 0; done < seconds && recorder.state === "recording"; done += 20) {
      spy.node.port.postMessage({ feed: 960000 });
      // It stays one step ahead of the encoder, until the last.
      const goal = (fed += 960000) - (done + 20 < seconds ? 960000 : 0) - 8192;
      while (state.samples < goal && recorder.state === "recording") await sleep(2);
    }
  };
  return { recorder, feed, failure };
}
