/** Records the microphone, and lists the takes that the browser holds. */
import { AudioMeter, FlacInspectorStream, readMetadata } from "@flacstream/flacstream";
import { FlacRecorder, recoverRecordings } from "@flacstream/flacstream/recorder";
import { Card } from "./card.js";
import { settings } from "./settings.js";
import { clock, describe, noteOf } from "./words.js";

const $ = (id) => document.getElementById(id);
const tell = (text) => $("recorder-notice").append(`${text} `);

/** What helps a call would alter a recording. */
const UNTOUCHED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

const TROUBLES = {
  NotAllowedError: "The microphone was refused. Allow it in the site's settings, and try again.",
  NotFoundError: "There is no microphone. Connect one, and try again.",
  QuotaExceededError: "The browser's storage is full. Download and delete takes to make room.",
};
const WARNINGS = {
  input_lost: "The microphone went away or was held up. What it gave until then is kept.",
  no_storage: "This browser cannot store the take. Download it before you leave the page.",
};

/** The ids of the takes that have a card. */
const shown = new Set();
let recorder, isBusy = false;

export function toggleRecording() {
  if (recorder) recorder.stop();
  else if (!isBusy) record();
}

export function togglePause() {
  if (recorder.state === "paused") recorder.resume();
  else recorder.pause();
  showState();
}

async function record() {
  isBusy = true;
  $("recorder-notice").textContent = "";
  let microphone;
  try {
    microphone = await navigator.mediaDevices.getUserMedia({ audio: UNTOUCHED });
    recorder = createRecorder(microphone);
    await recorder.start();
    showState();
    await showTake(await recorder.result);
  } catch (error) {
    tell(TROUBLES[error.name] ?? `Cannot record: ${error.message}.`);
    showStoredTakes(); // What was recorded before the error is among them.
  } finally {
    for (const track of microphone?.getTracks() ?? []) track.stop();
    recorder = undefined;
    isBusy = false;
    showState();
  }
}

function createRecorder(microphone) {
  const meter = new AudioMeter({ truePeak: false });
  let sampleRate;
  return new FlacRecorder(microphone, {
    ...settings(),
    meter,
    onPcm: (_, format) => sampleRate = format.sampleRate,
    onProgress({ sampleCount }) {
      $("elapsed").textContent = clock(sampleCount / sampleRate);
      $("loudness").value = Math.max($("loudness").min, meter.momentary);
    },
    onWarning: (warning) => tell(WARNINGS[warning.code] ?? noteOf(warning)),
  });
}

/** Record is never disabled or replaced, since that would take the keyboard's focus from it. */
function showState() {
  const state = $("recorder").dataset.state = recorder?.state ?? "inactive";
  $("record").textContent = state === "inactive" ? "Record" : "Stop";
  $("pause").textContent = state === "paused" ? "Resume" : "Pause";
  $("pause").disabled = state === "inactive";
  if (state === "inactive") $("elapsed").textContent = clock(0);
  $("loudness").value = $("loudness").min;
}

/** Lists the takes of earlier visits, and those that a crash or an error cut short. */
export async function showStoredTakes() {
  const takes = await recoverRecordings({ onWarning: (warning) => tell(noteOf(warning)) });
  for (const take of takes) await showTake(take);
}

async function showTake(take) {
  if (shown.has(take.id)) return;
  shown.add(take.id);
  const when = take.startedAt.toLocaleString([], { dateStyle: "short", timeStyle: "medium" });
  const { file } = take, card = new Card(`Take of ${when}`);
  card.offer(file);
  card.setActions({
    async Delete() {
      if (!confirm(`Delete the take of ${when} for good?`)) return;
      await take.delete();
      card.remove();
    },
  });
  if (Number.isNaN(take.duration)) return card.say("error", "This take is damaged.");
  if (take.interrupted) card.say("status", "Recovered after an interruption");

  const { streamInfo } = await readMetadata(file);
  card.say("facts", describe(streamInfo, { samples: streamInfo.totalSamples, bytes: file.size }));
  card.onChartOpened(() => {
    const chart = new WritableStream({ write: (frame) => card.chart.add(frame) });
    file.stream().pipeThrough(new FlacInspectorStream()).pipeTo(chart);
  });
}
