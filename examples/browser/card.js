import { FrameChart } from "./frame_chart.js";

const list = document.getElementById("list");

/** A take or a file in the list. Names and messages come from files, so they go in only as text. */
export class Card {
  #element = document.getElementById("card").content.firstElementChild.cloneNode(true);
  #part = (selector) => this.#element.querySelector(selector);
  chart = new FrameChart(this.#part("canvas"), (text) => this.say("readout", text));

  constructor(title) {
    const player = this.#part("audio");
    player.ontimeupdate = () => this.chart.setPlayhead(player.currentTime);
    this.#part("h2").textContent = title;
    list.prepend(this.#element);
  }

  /** Sets the text of "facts", "status", "error" or "readout". */
  say(part, text) {
    this.#part(`.${part}`).textContent = text;
  }

  addNote(text) {
    this.#part(".notes").appendChild(document.createElement("li")).textContent = text;
  }

  /** Shows a fraction of the work, or `NaN` for work of unknown length. With none, hides the bar. */
  setProgress(fraction) {
    const bar = this.#part("progress");
    bar.hidden = fraction === undefined;
    if (Number.isFinite(fraction)) bar.value = fraction;
    else bar.removeAttribute("value");
  }

  /** Shows a button for each label in `actions`, in place of those before. */
  setActions(actions) {
    const row = this.#part(".actions"), old = [...row.querySelectorAll("button")];
    if (old.includes(document.activeElement)) this.#element.focus({ preventScroll: true });
    for (const button of old) button.remove();
    for (const [label, act] of Object.entries(actions)) {
      const button = document.createElement("button");
      button.textContent = label;
      // After the first click of a double click, another button may lie here.
      button.onclick = ({ detail }) => detail > 1 || act();
      this.#part(".download").before(button);
    }
  }

  /** Offers a FLAC file for playing and downloading. */
  offer(file) {
    const player = this.#part("audio"), link = this.#part(".download");
    player.src = link.href = URL.createObjectURL(file);
    player.hidden = link.hidden = false;
    link.download = file.name;
  }

  /** Takes back all but the title. */
  clear() {
    const player = this.#part("audio");
    player.pause();
    URL.revokeObjectURL(player.src);
    player.hidden = this.#part(".download").hidden = true;
    for (const part of ["facts", "status", "error", "notes"]) this.say(part, "");
    this.chart.clear();
  }

  /** Brings the card's heading into sight, with its chart open. */
  reveal() {
    this.#part("details").open = true;
    this.#part(".heading").scrollIntoView({ block: "nearest" });
  }

  onChartOpened(listener) {
    this.#part("details").addEventListener("toggle", listener, { once: true });
  }

  remove() {
    this.clear();
    list.focus({ preventScroll: true });
    this.#element.remove();
  }
}
