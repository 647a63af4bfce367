import type { WarningHandler } from "../format/warning.ts";
import type { PcmFormat } from "../pcm/pcm_format.ts";
import {
  type AudioContext,
  type AudioNode,
  type AudioTrack,
  browser,
  type RecorderStream,
  type WorkletNode,
} from "./platform.ts";
import type { CaptureSetUp, Command, Report } from "./threads/capture_worklet.ts";
import { CAPTURE_WORKLET_SCRIPT } from "./threads/generated/capture_worklet_script.ts";

/** The most samples in a message: 21 ms at 48 kHz. */
const MAX_BATCH_LENGTH = 1024;
/** How long a browser may take to start its audio, before that counts as a refusal. */
const START_MS = 10_000;
/** How often to look for what no event tells of. */
const WATCH_MS = 100;

let scriptUrl: string | undefined;

interface CaptureOptions {
  /** The encoder's, if it was chosen. A small block should not wait for a large message. */
  blockSize?: number;
  onWarning?: WarningHandler;
  /** Hears that the worklet is running, and so needs nothing more of the page's thread. */
  onStarted(): void;
  /** Hears that the audio will end, though nobody has asked for that. */
  onLost(): void;
}

/** The samples of a stream's audio track, by way of threads/capture_worklet.ts. */
export class Capture {
  readonly format: PcmFormat;
  /** The first read sets it going. A microphone cannot wait, so what is not read queues up here. */
  readonly samples: ReadableStream<Float32Array>;
  readonly #stream: RecorderStream;
  readonly #track: AudioTrack;
  readonly #options: CaptureOptions;
  readonly #context: AudioContext;
  #output!: ReadableStreamDefaultController<Float32Array>;
  /** The source is held too, since a browser may otherwise collect it. */
  #nodes: { source: AudioNode; worklet: WorkletNode } | undefined;
  #watch: ReturnType<typeof setInterval> | undefined;
  #latest: Command = "resume";
  #isClosed = false;

  /** The browser may allow audio only if this is called from a click or a key press. */
  constructor(stream: RecorderStream, options: CaptureOptions) {
    this.#stream = stream;
    this.#options = options;
    this.#track = onlyTrackOf(stream);
    if (!browser.AudioContext) {
      throw new DOMException("Cannot record here: use a page in a browser", "NotSupportedError");
    }
    // At any other rate than the track's, the browser would resample.
    const { sampleRate, channelCount } = this.#track.getSettings();
    this.#context = new browser.AudioContext({ sampleRate: sampleRate || undefined });
    this.format = {
      sampleRate: this.#context.sampleRate,
      channels: channelCount || 2,
      bitsPerSample: 32,
      encoding: "float",
    };
    const ready = Promise.all([run(this.#context), loadWorklet(this.#context)]);
    ready.catch((error) => this.#fail(error));
    this.samples = new ReadableStream({
      start: (controller) => void (this.#output = controller),
      pull: () => this.#nodes ? undefined : ready.then(() => this.#connect()),
      cancel: () => this.close(),
    }, { highWaterMark: 0 });
  }

  /** After "stop", `samples` ends as soon as the worklet has handed over all that it has. */
  send(command: Command): void {
    if (this.#latest === "stop") return;
    this.#latest = command;
    this.#nodes?.worklet.port.postMessage(command);
  }

  /** Lets go of the browser's audio at once. The track is its owner's to stop. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    clearInterval(this.#watch);
    this.#context.onstatechange = null;
    this.#nodes?.source.disconnect();
    this.#nodes?.worklet.port.close();
    this.#context.close().catch(() => {});
  }

  #connect(): void {
    if (this.#isClosed) return;
    const context = this.#context, { channels } = this.format;
    const batchLength = Math.min(this.#options.blockSize ?? Infinity, MAX_BATCH_LENGTH);
    const worklet = new browser.AudioWorkletNode(context, "capture", {
      channelCount: channels,
      channelCountMode: "explicit",
      outputChannelCount: [1],
      processorOptions: { channels, batchLength, first: this.#latest } satisfies CaptureSetUp,
    });
    worklet.port.onmessage = ({ data }: MessageEvent<Report>) => this.#hear(data);
    worklet.onprocessorerror = () => this.#fail(new Error("The recorder's worklet failed"));
    this.#nodes = { source: context.createMediaStreamSource(this.#stream), worklet };
    // The output is silent. It is there because a browser need not run a node that leads nowhere.
    this.#nodes.source.connect(worklet).connect(context.destination);

    // A track that the page itself stops fires no event.
    this.#watch = setInterval(() => this.#checkTrack(), WATCH_MS);
    context.onstatechange = () => this.#checkContext();
  }

  #hear(report: Report): void {
    if (this.#isClosed) return;
    if (report === "started") return this.#options.onStarted();
    if (report !== "stopped") return this.#output.enqueue(report);
    this.#output.close();
    this.close();
  }

  #checkTrack(): void {
    if (this.#track.readyState === "live" || this.#latest === "stop") return;
    this.send("stop");
    this.#options.onLost();
    this.#warn("The audio track has ended, so the take ends here");
  }

  /** A phone call, for one, suspends all of a page's audio. */
  #checkContext(): void {
    if (this.#context.state === "running") return;
    this.#context.resume().catch(() => {});
    this.#warn("The browser has held up the audio, so the take lacks the time until it goes on");
  }

  #warn(message: string): void {
    try {
      this.#options.onWarning?.({ code: "input_lost", message });
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(reason: unknown): void {
    this.#output.error(reason);
    this.close();
  }
}

function onlyTrackOf(stream: RecorderStream): AudioTrack {
  const tracks = stream.getAudioTracks() as AudioTrack[];
  if (tracks.length > 1) {
    const message = `The stream has ${tracks.length} audio tracks: mix them, or pass only one`;
    throw new DOMException(message, "NotSupportedError");
  }
  if (tracks[0]?.readyState === "live") return tracks[0];
  const message = "The stream has no live audio track: get one from getUserMedia({ audio: true })";
  throw new DOMException(message, "NotSupportedError");
}

/** A browser that will not play leaves `resume` waiting for ever. */
function run(context: AudioContext): Promise<void> {
  return new Promise((resolve, reject) => {
    const message =
      "The browser does not start its audio: call start() from a click or a key press";
    const refuse = (): void => reject(new DOMException(message, "NotAllowedError"));
    const timer = setTimeout(() => context.state === "running" ? resolve() : refuse(), START_MS);
    context.resume().then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

async function loadWorklet({ audioWorklet }: AudioContext): Promise<void> {
  if (!audioWorklet) {
    const message = "Cannot record without AudioWorklet: serve the page by HTTPS or from localhost";
    throw new DOMException(message, "NotSupportedError");
  }
  scriptUrl ??= URL.createObjectURL(
    new Blob([CAPTURE_WORKLET_SCRIPT], { type: "text/javascript" }),
  );
  await audioWorklet.addModule(scriptUrl).catch(() => {
    const message =
      "Cannot load the recorder's worklet: allow script-src blob: in the Content-Security-Policy";
    throw new DOMException(message, "NotSupportedError");
  });
}
