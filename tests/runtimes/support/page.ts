/** The example page, as its tests use it. */
import { Buffer } from "node:buffer";
import { ROOT, run } from "../../support/tools.ts";
import type { openUrl } from "./chromium.ts";
import type { Project } from "./project.ts";

export type Page = Awaited<ReturnType<typeof openUrl>>["page"];

/** Does what `deno task page` does for the page's media reader. */
export function bundleMedia(project: Project) {
  run(Deno.execPath(), ["task", "build:page"], { cwd: ROOT });
  Deno.mkdirSync(project.file("dist"), { recursive: true });
  Deno.copyFileSync(`${ROOT}dist/media.js`, project.file("dist/media.js"));
}

/** A card of the list, from the top. */
export const card = (page: Page, index = 0) => page.locator("article").nth(index);

export const button = (within: Page, name: string) =>
  within.getByRole("button", { name, exact: true });

export function choose(page: Page, name: string, contents: Uint8Array) {
  return page.setInputFiles("#file", { name, mimeType: "", buffer: Buffer.from(contents) });
}

export async function download(page: Page, index = 0) {
  const link = card(page, index).getByRole("link", { name: "Download" });
  const [saved] = await Promise.all([page.waitForEvent("download"), link.click()]);
  return { name: saved.suggestedFilename(), flac: Deno.readFileSync(await saved.path()) };
}

/** Waits until the recorder's clock has reached so many seconds, fewer than ten. */
export function recorded(page: Page, seconds: number) {
  return page.waitForFunction(`elapsed.textContent.localeCompare("0:0${seconds}") >= 0`);
}
