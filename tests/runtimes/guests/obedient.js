/** Runs what support/browsers.ts orders, and sends back what came of it. */
const uncaught = [];
addEventListener("error", ({ message }) => uncaught.push(message));
addEventListener("unhandledrejection", ({ reason }) => uncaught.push(reason));

for (let answer = {};;) {
  const job = await (await fetch("/next", { method: "POST", body: JSON.stringify(answer) })).json();
  try {
    answer = { value: await (await import(`/job/${job}.js`)).run() };
  } catch (error) {
    answer = { error: `${error}\n${error.stack}` };
  }
  if (uncaught.length > 0) answer.error ??= `uncaught: ${uncaught.splice(0)}`;
}
