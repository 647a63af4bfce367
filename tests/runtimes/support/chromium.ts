import { createRequire } from "node:module";
import { cpSync } from "node:fs";
import { wav } from "../../support/containers.ts";
import { startServer } from "../../support/server.ts";
import { CD, music } from "../../support/signals.ts";
import { tempDir } from "../../support/tools.ts";
import { toolPath } from "./npm_tools.ts";
import { output, type Project } from "./project.ts";

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  "--use-fake-device-for-media-stream",
  "--use-fake-ui-for-media-stream",
  "--autoplay-policy=no-user-gesture-required",
];

/** Starts the example page's own server. */
export function servePage(project: Project) {
  cpSync(project.installed("dist"), project.file("dist"), { recursive: true });
  for (const guest of ["probe.js", "recorder_cases.js", "worklet_spy.js"]) {
    cpSync(project.file(guest), project.file(`examples/browser/${guest}`));
  }
  const serve = ["run", "--allow-net=127.0.0.1", "--allow-read", "examples/browser/serve.ts", "0"];
  return startServer(Deno.execPath(), serve, project.path);
}

/** Opens the example page, as its own server sends it. */
export async function openPage(project: Project, profile?: string) {
  await using stack = new AsyncDisposableStack();
  const server = stack.use(await servePage(project));
  const { page, errors } = stack.use(await openUrl(server.url, profile));

  const opened = stack.move();
  return { page, errors, [Symbol.asyncDispose]: () => opened.disposeAsync() };
}

/** Opens a page in the `chromium` that is on PATH. With no `profile`, it stores nothing on disk. */
export async function openUrl(url: string, profile?: string) {
  await using stack = new AsyncDisposableStack();
  const microphone = stack.use(tempDir()).file("microphone.wav");
  // Left to itself, the fake microphone gives beeps and silence, in which a fault could hide.
  Deno.writeFileSync(microphone, wav(music(CD, 441000), { rate: 44100, channels: 2 }));
  const { chromium } = createRequire(import.meta.url)(toolPath("playwright-core"));
  const options = {
    executablePath: output("sh", ["-c", "command -v chromium"], ".").trim(),
    chromiumSandbox: Deno.uid() !== 0,
    args: [...FLAGS, `--use-file-for-fake-audio-capture=${microphone}`],
  };
  const viewport = { width: 1100, height: 980 };
  const browser = profile
    ? await chromium.launchPersistentContext(profile, { ...options, viewport })
    : await chromium.launch(options);
  stack.defer(() => browser.close());
  const page = await browser.newPage({ viewport });
  page.setDefaultTimeout(120_000);
  const errors: Error[] = [];
  page.on("pageerror", (error: Error) => errors.push(error));
  await page.goto(url);

  const opened = stack.move();
  return { page, errors, [Symbol.asyncDispose]: () => opened.disposeAsync() };
}
