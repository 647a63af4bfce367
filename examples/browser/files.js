/** Encodes the files that are chosen or dropped, one after another. */
import { encodeTo } from "@flacstream/flacstream";
import { Card } from "./card.js";
import { inspectingSink } from "./inspecting_sink.js";
import { onSettingsChange, settings } from "./settings.js";
import { describe, factOf, noteOf } from "./words.js";

/** For an option that an error recommends: the buttons to offer, and the value that each gives it. */
const REMEDIES = {
  allowTruncated: { "Keep what there is": true },
  ignoreDeclaredLength: { "Keep what there is": true },
  lax: { "Encode it anyway": true },
  validBits: { "Read the high bits": "high", "Read the low bits": "low" },
  textEncoding: { "Read its tags as Western": "windows-1252" },
};

let queue = Promise.resolve();

export function addFiles(files) {
  // A new card goes on top, so the first file's is made last.
  const jobs = [...files].reverse().map((file) => new Job(file)).reverse();
  for (const job of jobs) job.start();
  jobs[0]?.card.reveal();
}

/** A file and its card. It can be started again, with other settings or with a remedy. */
class Job {
  #file;
  /** The options that this file has turned out to need. */
  #needs = {};
  #settings;
  #phase = new AbortController();

  constructor(file) {
    this.#file = file;
    this.card = new Card(file.name);
  }

  start(remedy) {
    // Whether floats need a depth depends on the settings, so that is found out anew.
    this.#needs = { ...this.#needs, floatToBits: undefined, ...remedy };
    const signal = this.#nextPhase();
    this.#settings = settings();
    this.card.clear();
    this.card.say("status", "Waiting…");
    this.card.setProgress(NaN);
    this.card.setActions({ Cancel: () => this.#cancel() });
    queue = queue.then(() => this.#encode({ ...this.#settings, signal }))
      .catch((error) => signal.aborted || this.#fail(error));
  }

  /** Stops the encoding, or the waiting for a change of settings, and gives a signal for the next. */
  #nextPhase() {
    this.#phase.abort();
    this.#phase = new AbortController();
    return this.#phase.signal;
  }

  async #encode(options) {
    const { card } = this, { signal } = options, started = performance.now();
    signal.throwIfAborted();
    card.clear();
    card.say("status", "Encoding…");
    const sink = inspectingSink((frame) => signal.aborted || card.chart.add(frame));
    let format;
    try {
      await encodeTo(this.#file, sink, {
        ...options,
        ...this.#needs,
        tagsFromInput: true,
        threads: Math.min(navigator.hardwareConcurrency, 4),
        metadata: (audio) => (format = audio).metadata,
        onProgress({ sampleCount, totalSamples, outputBytes }) {
          if (signal.aborted) return;
          card.say("facts", describe(format, { samples: sampleCount, bytes: outputBytes }));
          card.setProgress(sampleCount / totalSamples);
        },
        onWarning: (warning) => card.addNote(noteOf(warning)),
      });
    } catch (error) {
      if (!await this.#meetNeed(error)) throw error;
      return await this.#encode(options);
    }
    if (this.#needs.floatToBits) {
      card.addNote("FLAC holds whole numbers, so the float samples were rounded to 24 bits.");
    }
    card.offer(sink.file(`${this.#file.name.replace(/\.\w+$/, "")}.flac`));
    this.#end(`Encoded in ${((performance.now() - started) / 1000).toFixed(2)} s`);
  }

  /** Adds an option that needs no asking, and tells whether there was one. */
  async #meetNeed({ code, option }) {
    const needs = this.#needs;
    if (option === "floatToBits" && !needs.floatToBits) needs.floatToBits = 24;
    else if (code === "unsupported" && !option && !needs.media) {
      needs.media = (await import("./dist/media.js")).media;
    } else return false;
    return true;
  }

  #cancel() {
    this.card.clear();
    this.#end("Cancelled", { "Start again": () => this.start() });
  }

  #fail(error) {
    const remedies = Object.entries(REMEDIES[error.option] ?? {})
      .map(([label, value]) => [label, () => this.start({ [error.option]: value })]);
    const step = remedies.length > 0 ? "" : " Choose another file, such as a WAV, FLAC or MP3.";
    this.card.clear();
    const fact = error.code === "unknown_format"
      ? "This file holds no known audio."
      : factOf(error);
    this.card.say("error", fact + step);
    this.#end("", Object.fromEntries(remedies));
  }

  #end(status, actions = {}) {
    const { card } = this;
    const Remove = () => {
      this.#phase.abort();
      card.remove();
    };
    card.say("status", status);
    card.setProgress();
    const showActions = () => {
      const isStale = JSON.stringify(settings()) !== JSON.stringify(this.#settings);
      card.setActions({
        ...isStale && { "Apply settings": () => this.start() },
        ...actions,
        Remove,
      });
    };
    showActions();
    onSettingsChange(showActions, this.#nextPhase());
  }
}
