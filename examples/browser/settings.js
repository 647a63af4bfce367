const form = document.getElementById("settings");

/** The encoder's options, as the form has them. Each menu is named for a field of `to`. */
export function settings() {
  const chosen = [...form.querySelectorAll("select")].filter(({ value }) => value);
  return {
    level: form.elements.level.valueAsNumber,
    to: Object.fromEntries(chosen.map(({ id, value }) => [id, Number(value)])),
  };
}

export function onSettingsChange(listener, signal) {
  form.addEventListener("change", listener, { signal });
}
