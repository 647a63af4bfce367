/** Joins the page's controls to takes.js, which records, and files.js, which encodes. */
import { addFiles } from "./files.js";
import { showStoredTakes, togglePause, toggleRecording } from "./takes.js";

const $ = (id) => document.getElementById(id);

// The second click of a double click would undo the first.
$("record").onclick = ({ detail }) => detail > 1 || toggleRecording();
$("pause").onclick = togglePause;
$("level").oninput = () => $("level-value").value = $("level").value;
$("file").onchange = () => {
  addFiles($("file").files);
  $("file").value = ""; // So that the same file can be chosen again.
};
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") addFiles(event.dataTransfer.files);
  });
}

await showStoredTakes();
